/* The trials of Remo itself. There is a file for each, and the case's pace chooses among them. */
#ifndef PERF_MEASURE_TRIAL_REMO_H
#define PERF_MEASURE_TRIAL_REMO_H

#include "perf/measure/job.h"

perf_outcome perf_trial_stream(perf_job *run);
perf_outcome perf_trial_serve(perf_job *run);
perf_outcome perf_trial_state(perf_job *run);
perf_outcome perf_trial_window(perf_job *run);
perf_outcome perf_trial_scale(perf_job *run);
perf_outcome perf_trial_autoscale(perf_job *run);
perf_outcome perf_trial_payments(perf_job *run);

#endif
