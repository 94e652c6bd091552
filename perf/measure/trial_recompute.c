/* What a static tool would pay for the same answers: at each settle, build the rows from an edge list and solve.
 * Reading the stream and keeping the edge list are left out, in its favour. */
#include "base/clock.h"
#include "perf/measure/child.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial.h"

/* A long stream is timed at a few evenly spaced settles, which stand for the rest. */
enum { FEWEST_SAMPLES = 3, MOST_SAMPLES = 100, SAMPLED_EVENTS = 64000000 };

static double seconds_at(const perf_case *measured, const baseline_log *log, uint64_t events) {
    uint32_t sources[BASELINE_MOST_SOURCES];
    perf_reference_sources(measured->stream, log, sources);
    baseline_edges edges = baseline_edges_at(log, events);
    uint64_t start = base_nanoseconds();
    free(baseline_solve(baseline_algorithm_named(measured->algorithm), &edges, sources,
                        measured->stream->sources.count));
    double seconds = (double)(base_nanoseconds() - start) / 1e9;
    baseline_edges_free(&edges);
    return seconds;
}

perf_outcome perf_trial_recompute(perf_trial *trial) {
    const perf_stream *stream = trial->measured->stream;
    baseline_log log = {0};
    remo_status status = perf_stream_load(stream, &log, &trial->note);
    if (!status && log.ends.count != stream->events)
        status = base_fail(&trial->note, REMO_FAILED, "%s has changed", stream->whole);

    uint64_t settle = trial->settings->settle, timed = stream->events - stream->first;
    uint64_t settles = (timed + settle - 1) / settle;
    uint64_t affordable = BASE_MAX(FEWEST_SAMPLES, SAMPLED_EVENTS / stream->events);
    uint64_t samples = BASE_MIN(settles, BASE_MIN(affordable, MOST_SAMPLES));
    double seconds = 0;
    for (uint64_t i = 0; !status && i < samples && !perf_interrupted(); i++) {
        uint64_t middle = (2 * i + 1) * settles / (2 * samples) + 1;
        seconds += seconds_at(trial->measured, &log, BASE_MIN(stream->first + middle * settle, stream->events));
    }
    baseline_log_free(&log);
    if (status) return PERF_FAILED;
    trial->figures[PERF_EVENTS_PER_SECOND] = (double)timed / (seconds / (double)samples * (double)settles);
    return PERF_UNCHECKED;
}
