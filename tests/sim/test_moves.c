/* What a change of ranks costs. A job is run twice with the same timing, once with a move at its end, when it is at
 * rest; whatever the second run does more is due to the move. */
#include "unit.h"

#include "remo/task.h"
#include "sim/trial.h"

static const remo_algorithm *original;
static uint64_t evaluations;

static void count_offers(const remo_batch *batch, remo_word *offers) {
    evaluations += batch->count;
    original->propagate(batch, offers);
}

static void count_task(remo_task *task) {
    evaluations++;
    original->tasks->run(task);
}

typedef struct {
    engine_totals totals;
    uint64_t evaluations;
} cost;

static cost cost_of(sim_algorithm algorithm, uint64_t seed, uint32_t from, int to) {
    original = sim_find_algorithm(sim_algorithm_names[algorithm]);
    remo_algorithm counting = *original;
    remo_task_rules rules;
    if (original->tasks) {
        rules = *original->tasks;
        rules.run = count_task;
        counting.tasks = &rules;
    } else {
        counting.propagate = count_offers;
    }
    sim_scenario scenario = sim_scenario_of_live_job(algorithm, seed, from);
    scenario.stand_in = &counting;
    scenario.move_slices = 1 + seed % 3;
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_SCALE, .number = to, .cue = SIM_AT_REST});
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_STOP, .cue = SIM_AT_REST});
    sim_figures figures = {0};
    base_error error;
    evaluations = 0;
    remo_status status = sim_trial(&scenario, &figures, &error);
    sim_scenario_free(&scenario);
    if (status) fail_msg("%s, timing %d: %s", original->name, (int)seed, error.message);
    return (cost){figures.totals, evaluations};
}

static void a_move_recomputes_nothing(void **state) {
    (void)state;
    for (sim_algorithm algorithm = 0; algorithm < SIM_ARRIVAL; algorithm++) {
        cost still = cost_of(algorithm, algorithm, 4, 4);
        assert_true(still.evaluations > 0);
        assert_int_equal(still.totals.moved_edge_ends, 0);
        for (int to = 2; to <= 5; to += 3) {
            cost moved = cost_of(algorithm, algorithm, 4, to);
            assert_true(moved.totals.moved_edge_ends > 0);
            if (moved.evaluations != still.evaluations || moved.totals.withdrawn != still.totals.withdrawn)
                fail_msg("%s, to %d ranks: %d more evaluations and %d more values withdrawn", original->name, to,
                         (int)(moved.evaluations - still.evaluations),
                         (int)(moved.totals.withdrawn - still.totals.withdrawn));
        }
    }
}

/* Each style of ids puts the vertices elsewhere, and together they are enough for the share to show. */
static uint64_t percent_moved(uint32_t from, int to) {
    uint64_t moved = 0, all = 0;
    for (uint64_t seed = 0; seed < SIM_ID_STYLES; seed++) {
        engine_totals totals = cost_of(SIM_CC, seed, from, to).totals;
        moved += totals.moved_edge_ends;
        all += totals.edge_ends;
    }
    return 100 * moved / BASE_MAX(all, 1);
}

static void between_four_ranks_and_five_a_fifth_moves(void **state) {
    (void)state;
    assert_in_range(percent_moved(4, 5), 15, 24);
    assert_in_range(percent_moved(5, 4), 15, 24);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_move_recomputes_nothing),
                                       cmocka_unit_test(between_four_ranks_and_five_a_fifth_moves)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
