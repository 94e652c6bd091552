/* Everything that a run found, for other programs. docs/benchmarking.md describes the keys. */
#ifndef PERF_REPORT_JSON_H
#define PERF_REPORT_JSON_H

#include <jansson.h>

#include "perf/measure/plan.h"

/* Where and how it was measured: a flat object of strings and integers. */
json_t *report_circumstances(const perf_plan *plan);
json_t *report_json(const perf_plan *plan, json_t *circumstances);

#endif
