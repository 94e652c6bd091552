#ifndef PERF_REPORT_REPORT_H
#define PERF_REPORT_REPORT_H

#include "perf/measure/plan.h"

/* Tables to standard output; results.json, report.html and an SVG file per plot to the output folder. */
remo_status report_write(const perf_plan *plan, base_error *error);

#endif
