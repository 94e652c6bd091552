/* A job under --listen: what it costs and how fast it answers once idle, or how soon it answers while it loads. */
#include <inttypes.h>

#include "base/clock.h"
#include "perf/measure/cpu.h"
#include "perf/measure/queries.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial_remo.h"

static void take_load_rate(const perf_live *live) {
    live->run->trial->figures[PERF_EVENTS_PER_SECOND] = (double)live->run->events / perf_live_load_seconds(live);
}

static remo_status watch_idle(perf_live *live, const perf_processes *ranks, uint64_t nanoseconds) {
    perf_trial *trial = live->run->trial;
    if (ranks->count != live->run->ranks)
        return base_fail(&trial->note, REMO_FAILED, "%zu processes on this host stand for %" PRIu64 " ranks",
                         ranks->count, live->run->ranks);
    double *before = base_alloc(ranks->count, sizeof *before), most = NAN;
    uint64_t start = base_nanoseconds();
    for (size_t i = 0; i < ranks->count; i++) before[i] = perf_cpu_seconds(ranks->items[i]);
    while (base_nanoseconds() < start + nanoseconds && perf_child_running(&live->child)) perf_nap();
    for (size_t i = 0; i < ranks->count; i++) most = fmax(most, perf_cpu_seconds(ranks->items[i]) - before[i]);
    trial->figures[PERF_IDLE_CPU_PERCENT] = 100 * most * 1e9 / (double)(base_nanoseconds() - start);
    free(before);
    return perf_live_check_running(live);
}

static perf_outcome visit_when_idle(perf_live *live, void *right) {
    perf_trial *trial = live->run->trial;
    uint64_t nanoseconds = trial->settings->idle_milliseconds * 1000000;
    if (perf_live_await_settled(live)) return PERF_FAILED;
    take_load_rate(live);
    perf_processes ranks = perf_cpu_ranks(live->child.id);
    remo_status status = watch_idle(live, &ranks, nanoseconds);
    free(ranks.items);
    return status ? PERF_FAILED
                  : perf_queries_flat_out(live, right, nanoseconds, &trial->figures[PERF_QUERIES_PER_SECOND]);
}

static perf_outcome visit_while_loading(perf_live *live, void *right) {
    double *figures = live->run->trial->figures;
    perf_samples latencies = {0};
    perf_outcome outcome = perf_queries_on_schedule(live, right, &latencies);
    if (outcome < PERF_SKIPPED) take_load_rate(live);
    perf_sort(&latencies);
    figures[PERF_TIMED_QUERIES] = (double)latencies.count;
    figures[PERF_QUERY_P50] = perf_percentile(&latencies, 0.5);
    figures[PERF_QUERY_P99] = perf_percentile(&latencies, 0.99);
    figures[PERF_QUERY_P999] = perf_percentile(&latencies, 0.999);
    free(latencies.items);
    return outcome;
}

perf_outcome perf_trial_serve(perf_job *run) {
    baseline_rows right;
    perf_outcome outcome = PERF_FAILED;
    if (!baseline_answer_load(perf_reference_for(run->measured, run->events)->path, &right, &run->trial->note))
        outcome = perf_live_run(run, NULL, run->measured->pace == PERF_QUERIED ? visit_while_loading : visit_when_idle,
                                &right);
    free(right.items);
    return outcome;
}
