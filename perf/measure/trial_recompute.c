/* What a static tool would pay for the same answers: at each settle, build the rows from an edge list and solve.
 * Reading the stream and keeping the edge list are left out, in its favour. */
#include "base/clock.h"
#include "perf/measure/child.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial.h"

/* A long stream is timed at a few evenly spaced settles, which stand for the rest. */
enum { FEWEST_SAMPLES = 3, MOST_SAMPLES = 100, SAMPLED_EVENTS = 64000000 };

/* In seconds, by sampled settle. */
typedef struct {
    perf_samples whole, solving;
} timings;

static void time_at(const perf_case *measured, const baseline_log *log, uint64_t events, timings *taken) {
    const baseline_algorithm *algorithm = baseline_algorithm_named(measured->algorithm);
    uint32_t sources[BASELINE_MOST_SOURCES];
    perf_reference_sources(measured->stream, log, sources);
    baseline_question asked = {sources, measured->stream->sources.count, algorithm->tolerance};
    baseline_edges edges = baseline_edges_at(log, events);
    uint64_t start = base_nanoseconds();
    baseline_csr csr = baseline_rows_for(algorithm, &edges);
    uint64_t built = base_nanoseconds();
    free(baseline_solve_rows(algorithm, &csr, asked));
    uint64_t solved = base_nanoseconds();
    baseline_csr_free(&csr);
    uint64_t end = base_nanoseconds();
    BASE_PUSH(taken->whole, (double)(end - start) / 1e9);
    BASE_PUSH(taken->solving, (double)(solved - built) / 1e9);
    baseline_edges_free(&edges);
}

static void take_timings(perf_trial *trial, const timings *taken, double events_per_settle) {
    double seconds = 0;
    for (size_t i = 0; i < taken->whole.count; i++) seconds += taken->whole.items[i];
    trial->figures[PERF_EVENTS_PER_SECOND] = events_per_settle * (double)taken->whole.count / seconds;
    if (trial->measured->pace != PERF_IN_BATCHES) return;
    trial->figures[PERF_BATCH_SECONDS] = perf_summarize(&taken->whole).median;
    trial->figures[PERF_SOLVE_SECONDS] = perf_summarize(&taken->solving).median;
}

static void time_settles(perf_trial *trial, const baseline_log *log) {
    const perf_stream *stream = trial->measured->stream;
    uint64_t settle = perf_case_settle(trial->measured, trial->settings), timed = stream->events - stream->first;
    uint64_t settles = (timed + settle - 1) / settle;
    uint64_t affordable = BASE_MAX(FEWEST_SAMPLES, SAMPLED_EVENTS / stream->events);
    uint64_t samples = BASE_MIN(settles, BASE_MIN(affordable, MOST_SAMPLES));
    timings taken = {0};
    for (uint64_t i = 0; i < samples && !perf_interrupted(); i++) {
        uint64_t middle = (2 * i + 1) * settles / (2 * samples) + 1;
        time_at(trial->measured, log, BASE_MIN(stream->first + middle * settle, stream->events), &taken);
    }
    take_timings(trial, &taken, (double)timed / (double)settles);
    free(taken.whole.items);
    free(taken.solving.items);
}

static void time_windows(perf_trial *trial, const baseline_log *log) {
    const perf_stream *stream = trial->measured->stream;
    uint64_t start = base_nanoseconds();
    free(perf_reference_steps(stream, log, perf_case_baseline(trial->measured, 0)).items);
    trial->figures[PERF_EVENTS_PER_SECOND] = (double)stream->events * 1e9 / (double)(base_nanoseconds() - start);
}

perf_outcome perf_trial_recompute(perf_trial *trial) {
    const perf_stream *stream = trial->measured->stream;
    baseline_log log = {0};
    remo_status status = perf_stream_load(stream, &log, &trial->note);
    if (!status && log.ends.count != stream->events)
        status = base_fail(&trial->note, REMO_FAILED, "%s has changed", stream->whole);
    if (!status) (trial->measured->pace == PERF_IN_WINDOWS ? time_windows : time_settles)(trial, &log);
    baseline_log_free(&log);
    return status ? PERF_FAILED : PERF_UNCHECKED;
}
