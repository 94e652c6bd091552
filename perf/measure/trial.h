/* One repeat of a case. There is a file for each kind of system. */
#ifndef PERF_MEASURE_TRIAL_H
#define PERF_MEASURE_TRIAL_H

#include "perf/measure/plan.h"

typedef struct {
    const perf_settings *settings;
    const perf_case *measured;
    const char *folder;           /* empty, and removed afterwards */
    double figures[PERF_METRICS]; /* NaN until measured */
    perf_trace trace;
    base_error note; /* set with any outcome from PERF_SKIPPED on */
} perf_trial;

perf_outcome perf_trial_remo(perf_trial *trial);
perf_outcome perf_trial_recompute(perf_trial *trial);
perf_outcome perf_trial_outside(perf_trial *trial);

#endif
