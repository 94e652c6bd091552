/* A job that has loaded its stream is asked for one more rank. */
#include <inttypes.h>

#include "base/clock.h"
#include "perf/measure/live.h"
#include "perf/measure/trial_remo.h"

static perf_outcome take_move(perf_trial *trial, const json_t *stats) {
    const json_t *ends_per_rank = json_object_get(stats, "edges_per_rank");
    double ends = 0, newcomer_ends = 0, moved = perf_json_number(stats, "moved_edge_ends");
    for (size_t rank = 0; rank < json_array_size(ends_per_rank); rank++) {
        newcomer_ends = json_number_value(json_array_get(ends_per_rank, rank));
        ends += newcomer_ends;
    }
    trial->figures[PERF_MOVED_SHARE] = moved / ends;
    trial->figures[PERF_PAUSE_SECONDS] = perf_json_number(stats, "last_pause_seconds");
    /* Moving nothing, or counting too little, would meet the target. */
    if (newcomer_ends > 0 && moved >= newcomer_ends) return PERF_UNCHECKED;
    base_fail(&trial->note, REMO_FAILED, "the new rank holds %.0f edge ends, and %.0f are said to have moved",
              newcomer_ends, moved);
    return PERF_WRONG;
}

static perf_outcome grow(perf_live *live, void *context) {
    (void)context;
    perf_trial *trial = live->run->trial;
    if (perf_live_await_settled(live)) return PERF_FAILED;
    trial->figures[PERF_LOAD_SECONDS] = perf_live_load_seconds(live);

    char *body = base_format("{\"ranks\": %" PRIu64 "}", ++live->run->ranks);
    uint64_t start = base_nanoseconds();
    remo_status status = perf_live_ask(live, "/v1/scale", body, NULL);
    trial->figures[PERF_SCALE_SECONDS] = (double)(base_nanoseconds() - start) / 1e9;
    free(body);

    json_t *stats;
    if (status || perf_live_ask(live, "/v1/stats", NULL, &stats)) return PERF_FAILED;
    perf_outcome outcome = take_move(trial, stats);
    json_decref(stats);
    return outcome;
}

perf_outcome perf_trial_scale(perf_job *run) { return perf_live_run(run, NULL, grow, NULL); }
