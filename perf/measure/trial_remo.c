#include "perf/measure/trial_remo.h"

static perf_outcome try_at_its_pace(perf_job *run) {
    switch (run->measured->pace) {
    case PERF_LISTENING:
    case PERF_QUERIED: return perf_trial_serve(run);
    case PERF_WITH_STATE: return perf_trial_state(run);
    case PERF_IN_WINDOWS: return perf_trial_window(run);
    case PERF_GROWING: return perf_trial_scale(run);
    case PERF_AUTOSCALED: return perf_trial_autoscale(run);
    case PERF_ALERTING:
    case PERF_ALERTING_WITH_STATE: return perf_trial_payments(run);
    default: return perf_trial_stream(run);
    }
}

perf_outcome perf_trial_remo(perf_trial *trial) {
    perf_job run = perf_job_for(trial);
    perf_outcome outcome = try_at_its_pace(&run);
    perf_job_free(&run);
    return outcome;
}
