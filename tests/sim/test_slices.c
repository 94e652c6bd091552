/* A change that is cut into slices lets events through. They are posted while its first plan holds the stream. */
#include "unit.h"

#include "sim/trial.h"

enum { POSTED = 200 };

/* Frees the scenario. */
static remo_status post_during(sim_scenario *scenario, sim_step change, uint64_t *served, base_error *error) {
    scenario->posted = POSTED;
    change.cue = SIM_AT_REST;
    BASE_PUSH(scenario->script, change);
    BASE_PUSH(scenario->script, (sim_step){.deed = SIM_POST, .number = POSTED, .cue = SIM_WHILE_HELD});
    BASE_PUSH(scenario->script, (sim_step){.deed = SIM_ASK_SNAPSHOT});
    BASE_PUSH(scenario->script, (sim_step){.deed = SIM_STOP, .cue = SIM_AT_REST});
    sim_figures figures = {0};
    remo_status status = sim_trial(scenario, &figures, error);
    sim_scenario_free(scenario);
    *served = figures.tally.counts[SIM_POSTS_DURING_CHANGES];
    return status;
}

static uint64_t posts_served_during(sim_scenario scenario, sim_step change) {
    uint64_t served;
    base_error error;
    if (post_during(&scenario, change, &served, &error)) fail_msg("change %d: %s", change.number, error.message);
    return served;
}

static sim_scenario job_that_moves_in(uint32_t slices) {
    sim_scenario scenario = sim_scenario_of_live_job(SIM_CC, 0, 4);
    scenario.move_slices = slices;
    return scenario;
}

static sim_scenario job_that_is_offered(sim_algorithm algorithm, uint32_t budget) {
    sim_scenario scenario = sim_scenario_of_live_job(algorithm == SIM_CC ? SIM_BFS : SIM_CC, algorithm, 3);
    scenario.offered = scenario.algorithms | 1U << algorithm;
    scenario.catch_up_budget = budget;
    return scenario;
}

static void events_are_served_while_partitions_move(void **state) {
    (void)state;
    for (sim_step change = {.deed = SIM_SCALE, .number = 2}; change.number <= 5; change.number += 3) {
        assert_int_equal(posts_served_during(job_that_moves_in(1), change), 0);
        assert_int_equal(posts_served_during(job_that_moves_in(3), change), 1);
    }
}

static void events_are_served_while_an_algorithm_catches_up(void **state) {
    (void)state;
    for (sim_algorithm algorithm = 0; algorithm < SIM_ARRIVAL; algorithm++) {
        sim_step change = {.deed = SIM_TOGGLE, .number = algorithm};
        assert_int_equal(posts_served_during(job_that_is_offered(algorithm, 0), change), algorithm >= SIM_COLOR);
        assert_int_equal(posts_served_during(job_that_is_offered(algorithm, 16), change), 1);
    }
}

/* The change waits for the checkpoint that a first post sets off, and a second post must not wait with it. */
static void a_change_that_awaits_a_checkpoint_holds_no_event(void **state) {
    (void)state;
    sim_scenario scenario = job_that_moves_in(1);
    scenario.posted = 2;
    scenario.checkpoint_every = scenario.events.count - 1;
    scenario.walk_stride = 1;
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_POST, .number = 1, .cue = SIM_AT_REST});
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_SCALE, .number = 2, .cue = SIM_WHILE_SAVING});
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_POST, .number = 2});
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_STOP, .cue = SIM_AT_REST});
    sim_figures figures = {0};
    base_error error;
    if (sim_trial(&scenario, &figures, &error)) fail_msg("%s", error.message);
    sim_scenario_free(&scenario);
    assert_int_equal(figures.tally.counts[SIM_POSTS_DURING_CHANGES], 1);
}

static void an_algorithm_that_is_catching_up_has_its_requirements_met(void **state) {
    (void)state;
    sim_scenario scenario = job_that_is_offered(SIM_SSSP, 16);
    scenario.events.items[scenario.events.count - 1] = (sim_event){.src = 1, .dst = 2, .weight = -1};
    scenario.is_meant_to_fail = true;
    uint64_t served;
    base_error error;
    assert_true(post_during(&scenario, (sim_step){.deed = SIM_TOGGLE, .number = SIM_SSSP}, &served, &error));
    assert_non_null(strstr(error.message, "was refused: the weight -1 breaks `require"));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(events_are_served_while_partitions_move),
                                       cmocka_unit_test(events_are_served_while_an_algorithm_catches_up),
                                       cmocka_unit_test(a_change_that_awaits_a_checkpoint_holds_no_event),
                                       cmocka_unit_test(an_algorithm_that_is_catching_up_has_its_requirements_met)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
