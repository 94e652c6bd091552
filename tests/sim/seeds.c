/* sim-seeds FIRST COUNT: runs the scenario of each seed. `sim-seeds SEED 1` replays one exactly. */
#include <inttypes.h>
#include <stdio.h>

#include "sim/trial.h"

enum { MOST_FAILURES = 10 };

int main(int argc, char **argv) {
    if (argc != 3) return fputs("usage: sim-seeds FIRST COUNT\n", stderr), REMO_WRONG_CALL;
    uint64_t first = strtoull(argv[1], NULL, 10), count = strtoull(argv[2], NULL, 10);
    uint64_t passed = 0, failed = 0, large = 0, snapshots = 0, hubs = 0, withdrawn = 0;
    for (uint64_t seed = first; seed < first + count && failed < MOST_FAILURES; seed++) {
        sim_scenario scenario = sim_scenario_of_seed(seed);
        sim_scenario_add_random_events(&scenario);
        sim_figures figures = {0};
        base_error error;
        if (sim_trial(&scenario, &figures, &error)) {
            printf("seed %" PRIu64 ", %u ranks: %s\n  replay: %s %" PRIu64 " 1\n", seed, scenario.network.ranks,
                   error.message, argv[0], seed);
            fflush(stdout);
            failed++;
        } else {
            passed++;
        }
        large += scenario.network.ranks >= 64;
        snapshots += figures.snapshots;
        hubs += figures.hubs;
        withdrawn += figures.totals.withdrawn;
        free(scenario.events.items);
    }
    printf("%" PRIu64 " runs on 64 ranks or more; %" PRIu64 " snapshots, %" PRIu64 " hubs, %" PRIu64
           " values withdrawn\n",
           large, snapshots, hubs, withdrawn);
    printf("%" PRIu64 " passed, %" PRIu64 " failed\n", passed, failed);
    return failed || !passed;
}
