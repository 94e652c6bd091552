/* sim-seeds KIND FIRST COUNT: runs the scenario of each seed. `sim-seeds KIND SEED 1` replays one exactly. */
#include <inttypes.h>
#include <stdio.h>

#include "sim/oracle.h"
#include "sim/trial.h"

enum { MOST_FAILURES = 10 };

static const char *const kinds[SIM_KINDS] = {"fixed", "timed", "live", "durable", "attaching", "repeats"};
static const char *const happenings[SIM_HAPPENINGS] = {"answers",
                                                       "rows read through pointers",
                                                       "posts",
                                                       "posts acknowledged during a change",
                                                       "changes of algorithms",
                                                       "changes of ranks",
                                                       "newcomers killed",
                                                       "jobs lost with a rank",
                                                       "crashes",
                                                       "crashes during a checkpoint",
                                                       "crashes while resuming"};

static void add_up(sim_figures *sum, const sim_figures *more) {
    sum->snapshots += more->snapshots;
    sum->hubs += more->hubs;
    sum->late_events += more->late_events;
    sum->totals.withdrawn += more->totals.withdrawn;
    for (size_t i = 0; i < SIM_HAPPENINGS; i++) sum->tally.counts[i] += more->tally.counts[i];
}

static void print_count(uint64_t count, const char *name) {
    if (count) printf("%10" PRIu64 " %s\n", count, name);
}

/* Of the runs, and of the views that they ended with. */
typedef struct {
    uint64_t under[REMO_REPEATS_COUNT + 1], keyed, choosy, dozens, hundreds, replaced_by_key, removed_by_key;
} repeat_counts;

static void count_repeats(repeat_counts *counts, const sim_scenario *scenario) {
    sim_oracle *oracle = sim_oracle_create(scenario);
    sim_oracle_build_graph(oracle, scenario->events.count, SIM_PRESENT);
    counts->under[scenario->repeats]++;
    counts->keyed += scenario->keyed;
    counts->choosy += !(scenario->algorithms & ~SIM_ADMITTING);
    counts->dozens += oracle->most_records >= 24;
    counts->hundreds += oracle->most_records >= 200;
    counts->replaced_by_key += oracle->replaced_by_key;
    counts->removed_by_key += oracle->removed_by_key;
    sim_oracle_destroy(oracle);
}

static void print_repeats(const repeat_counts *counts) {
    for (remo_repeats rule = REMO_REPEATS_LAST; rule <= REMO_REPEATS_COUNT; rule++)
        if (counts->under[rule])
            printf("%10" PRIu64 " runs under %s\n", counts->under[rule], engine_repeats_name(rule));
    print_count(counts->keyed, "runs with keys");
    print_count(counts->choosy, "runs that start with only algorithms that refuse some records");
    print_count(counts->dozens, "runs that end with a pair of 24 records or more");
    print_count(counts->hundreds, "runs that end with a pair of 200 records or more");
    print_count(counts->replaced_by_key, "records replaced by key");
    print_count(counts->removed_by_key, "records removed by key");
}

int main(int argc, char **argv) {
    sim_kind kind = 0;
    while (argc == 4 && kind < SIM_KINDS && strcmp(argv[1], kinds[kind]) != 0) kind++;
    if (argc != 4 || kind == SIM_KINDS)
        return fputs("usage: sim-seeds fixed|timed|live|durable|attaching|repeats FIRST COUNT\n", stderr),
               REMO_WRONG_CALL;
    uint64_t first = strtoull(argv[2], NULL, 10), count = strtoull(argv[3], NULL, 10), passed = 0, failed = 0,
             large = 0;
    sim_figures sum = {0};
    repeat_counts repeats = {0};
    for (uint64_t seed = first; seed < first + count && failed < MOST_FAILURES; seed++) {
        sim_scenario scenario = sim_scenario_of_kind(kind, seed);
        sim_figures figures = {0};
        base_error error;
        if (sim_trial(&scenario, &figures, &error)) {
            printf("seed %" PRIu64 ", %u ranks: %s\n  replay: %s %s %" PRIu64 " 1\n", seed, scenario.network.ranks,
                   error.message, argv[0], argv[1], seed);
            fflush(stdout);
            failed++;
        } else {
            passed++;
        }
        large += scenario.network.ranks >= 64;
        add_up(&sum, &figures);
        if (kind == SIM_REPEATS) count_repeats(&repeats, &scenario);
        sim_scenario_free(&scenario);
    }
    print_repeats(&repeats);
    print_count(large, "runs on 64 ranks or more");
    print_count(sum.snapshots, "snapshots");
    print_count(sum.hubs, "hubs");
    print_count(sum.totals.withdrawn, "values withdrawn");
    print_count(sum.late_events, "late events");
    for (size_t i = 0; i < SIM_HAPPENINGS; i++) print_count(sum.tally.counts[i], happenings[i]);
    printf("%" PRIu64 " passed, %" PRIu64 " failed\n", passed, failed);
    return failed || !passed;
}
