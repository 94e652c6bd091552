/* sim-scale FILE source=VERTEX RANKS: runs bfs over a stream on that many simulated ranks, with the real batch sizes
 * and budgets, and prints what each rank sent and held. Counts only: simulated time says nothing about speed. */
#include <inttypes.h>
#include <stdio.h>

#include "net/tuning.h"
#include "sim/trial.h"

static void print_counts(const engine_outcome *outcome, uint32_t ranks) {
    const engine_totals *totals = &outcome->totals;
    double events = (double)outcome->events;
    uint64_t most_ends = 0;
    for (uint32_t rank = 0; rank < ranks; rank++) most_ends = BASE_MAX(most_ends, outcome->edge_ends_per_rank[rank]);
    printf("{\"ranks\": %u, \"events\": %" PRIu64 ", \"messages_per_rank\": %.0f, \"bytes_per_rank\": %.0f, "
           "\"messages_per_event\": %.4f, \"bytes_per_event\": %.1f, \"records_per_event\": %.2f, "
           "\"peak_buffer_bytes\": %" PRIu64 ", \"hubs\": %" PRIu64 ", \"balance\": %.3f}\n",
           ranks, outcome->events, (double)totals->messages / ranks, (double)totals->message_bytes / ranks,
           (double)totals->messages / events, (double)totals->message_bytes / events, (double)totals->records / events,
           totals->peak_buffer_bytes, outcome->hubs, (double)most_ends * ranks / (double)totals->edge_ends);
}

int main(int argc, char **argv) {
    if (argc != 4) return fputs("usage: sim-scale FILE source=VERTEX RANKS\n", stderr), REMO_WRONG_CALL;
    const remo_algorithm *algorithm = sim_find_algorithm("bfs");
    const char *path = argv[1], *assignment = argv[2];
    uint32_t ranks = (uint32_t)strtoul(argv[3], NULL, 10);
    if (ranks < 1 || ranks > NET_MAX_RANKS) return fputs("sim-scale: RANKS is out of range\n", stderr), REMO_WRONG_CALL;

    engine_programs programs;
    base_error error = {0};
    if (!engine_programs_bind(&programs, &algorithm, 1, &assignment, 1, &error)) {
        engine_config config = {.programs = &programs, .inputs = &path, .input_count = 1};
        /* A tick steps one rank, so a delay of a few steps of each grows with their number. */
        sim_conditions conditions = {.ranks = ranks,
                                     .batch_bytes = NET_LARGEST_BATCH_BYTES,
                                     .longest_delay = 16 * ranks,
                                     .most_ticks = UINT64_MAX};
        sim_network *network = sim_network_create(&conditions, &config);
        if (!sim_network_run(network, &error)) error = sim_network_outcome(network)->error;
        if (!error.status) print_counts(sim_network_outcome(network), ranks);
        sim_network_destroy(network);
    }
    engine_programs_free(&programs);
    if (error.status) fprintf(stderr, "sim-scale: %s\n", error.message);
    return error.status;
}
