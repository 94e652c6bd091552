/* Remo's speed targets: the cases that each needs, and its bound. */
#ifndef PERF_MEASURE_TARGETS_H
#define PERF_MEASURE_TARGETS_H

#include "perf/measure/plan.h"

/* Adds the rows that the settings name, or all. */
remo_status perf_plan_targets(perf_plan *plan, base_error *error);

/* From medians. NaN if a term has no figure. */
double perf_target_term(const perf_target *target, size_t term);
double perf_target_value(const perf_target *target);
/* 1 at the bound, and more when better than it. */
double perf_target_margin(const perf_target *target);

#endif
