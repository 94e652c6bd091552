/* Carries out a plan: prepares the streams, then takes one trial of every case in turn, so many times over. */
#ifndef PERF_MEASURE_RUN_H
#define PERF_MEASURE_RUN_H

#include "perf/measure/plan.h"

/* Either may be NULL. */
typedef struct {
    void (*preparing)(const perf_stream *stream);
    void (*measured)(const perf_case *measured, size_t done, size_t total);
} perf_progress;

/* Fails only if nothing could be measured. A failed trial is recorded in its case, and an interrupt ends it early. */
remo_status perf_run(perf_plan *plan, perf_progress progress, base_error *error);

#endif
