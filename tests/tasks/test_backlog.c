/* What the stream does while the first run of an attached task algorithm is paused. */
#include "unit.h"

#include "remo/task.h"
#include "sim/dice.h"
#include "sim/trial.h"

enum { RANKS = 2, BUDGET = 8 };

static sim_scenario job_that_is_offered(sim_algorithm algorithm, bool directed) {
    sim_scenario scenario = sim_scenario_of_live_job(SIM_CC, 1, RANKS);
    scenario.directed = directed;
    scenario.offered = scenario.algorithms | 1U << algorithm;
    scenario.catch_up_budget = BUDGET;
    BASE_PUSH(scenario.script, (sim_step){.deed = SIM_TOGGLE, .number = algorithm, .cue = SIM_AT_REST});
    return scenario;
}

static void add_posted(sim_scenario *scenario, sim_event event) {
    BASE_PUSH(scenario->events, event);
    scenario->posted++;
}

/* Frees the scenario. */
static void assert_exact(sim_scenario *scenario) {
    BASE_PUSH(scenario->script, (sim_step){.deed = SIM_STOP, .cue = SIM_AT_REST});
    sim_figures figures = {0};
    base_error error;
    remo_status status = sim_trial(scenario, &figures, &error);
    sim_scenario_free(scenario);
    if (status) fail_msg("%s", error.message);
}

/* The window's end moves at any cut, so a vertex can go at the very one that begins a pass. */
static void vertices_leave_a_window_and_come_back(void **state) {
    (void)state;
    enum { EVENTS = 6000, WINDOW = 16, VERTICES = 32, DRIFT_EVERY = 30 };
    for (uint64_t seed = 0; seed < 6; seed++) {
        uint64_t random = seed;
        sim_scenario scenario = job_that_is_offered(seed % 2 ? SIM_COLOR : SIM_TRIANGLES, seed % 3 == 0);
        scenario.script.items[0].cue = SIM_AT_ONCE;
        scenario.script.items[0].pause = 20000;
        scenario.timed = true;
        scenario.time.window = WINDOW;
        scenario.block_bytes = 40;
        scenario.events.count = 0;
        for (int time = 0; time < EVENTS; time++) {
            sim_event event = {
                .src = time / DRIFT_EVERY + below(&random, VERTICES), .weight = 1, .has_time = true, .time = time};
            event.dst = time / DRIFT_EVERY + below(&random, VERTICES);
            BASE_PUSH(scenario.events, event);
        }
        assert_exact(&scenario);
    }
}

/* Posts bring more new vertices than a budget covers, and the columns are shown after however many slices. */
static void the_graph_grows_and_the_slices_run_out(void **state) {
    (void)state;
    enum { OLD_VERTICES = 32, POSTS = 40, EVENTS_PER_POST = 30 };
    for (uint32_t slices = 0; slices < 60; slices += 3) {
        uint64_t random = slices;
        sim_scenario scenario = job_that_is_offered(slices % 2 ? SIM_COLOR : SIM_TRIANGLES, slices % 4 == 0);
        scenario.most_catch_ups = slices;
        scenario.events.count = 4 * (size_t)OLD_VERTICES;
        for (sim_event *old = scenario.events.items; old < scenario.events.items + scenario.events.count; old++)
            old->src %= OLD_VERTICES, old->dst %= OLD_VERTICES;
        for (int post = 0; post < POSTS; post++) {
            for (int i = 0; i < EVENTS_PER_POST; i++) {
                int src = below(&random, SIM_MOST_VERTICES);
                add_posted(&scenario, (sim_event){.src = src, .dst = below(&random, SIM_MOST_VERTICES), .weight = 1});
            }
            BASE_PUSH(scenario.script,
                      (sim_step){SIM_POST, (int)scenario.posted, .cue = SIM_WHILE_LAGGING, .pause = 200});
        }
        assert_exact(&scenario);
    }
}

/* Frees the scenario. */
static remo_status post_in_first_pass(sim_scenario *scenario, base_error *error) {
    BASE_PUSH(scenario->script,
              (sim_step){.deed = SIM_POST, .number = (int)scenario->posted, .cue = SIM_WHILE_LAGGING});
    BASE_PUSH(scenario->script, (sim_step){.deed = SIM_STOP, .cue = SIM_AT_REST});
    sim_figures figures = {0};
    remo_status status = sim_trial(scenario, &figures, error);
    sim_scenario_free(scenario);
    if (!status) assert_int_equal(figures.tally.counts[SIM_POSTS_DURING_CHANGES], 1);
    return status;
}

static void churn_that_outgrows_the_log_loses_nothing(void **state) {
    (void)state;
    enum { EVENTS = 30000, BUSY_VERTICES = 40 };
    for (uint64_t seed = 0; seed < 2; seed++) {
        uint64_t random = seed;
        sim_scenario scenario = job_that_is_offered(SIM_TRIANGLES, seed);
        scenario.changes = false;
        for (int i = 0; i < EVENTS; i++) {
            sim_event event = {.removes = one_in(&random, 2), .weight = 1};
            event.src = below(&random, BUSY_VERTICES);
            event.dst = below(&random, BUSY_VERTICES);
            add_posted(&scenario, event);
        }
        base_error error;
        if (post_in_first_pass(&scenario, &error)) fail_msg("%s", error.message);
    }
}

static void assert_fails_with(void (*run)(remo_task *), sim_id_style ids, const char *message) {
    remo_algorithm algorithm = *sim_find_algorithm("color");
    remo_task_rules rules = *algorithm.tasks;
    rules.run = run;
    algorithm.tasks = &rules;
    sim_scenario scenario = job_that_is_offered(SIM_COLOR, false);
    scenario.stand_in = &algorithm;
    scenario.ids = ids;
    scenario.is_meant_to_fail = true;
    add_posted(&scenario, (sim_event){.removes = true, .src = 7, .dst = SIM_NO_VERTEX});
    base_error error;
    assert_true(post_in_first_pass(&scenario, &error));
    if (!strstr(error.message, message)) fail_msg("%s", error.message);
}

static void fail_when_gone(remo_task *task) {
    if (task->is_gone) remo_task_fail(task, "it left");
}

static void a_vertex_has_its_last_task_after_it_has_left_the_graph(void **state) {
    (void)state;
    assert_fails_with(fail_when_gone, SIM_SMALL_IDS, "color, at vertex 7: it left");
    assert_fails_with(fail_when_gone, SIM_NAMES, "color, at a vertex that has since been removed: it left");
}

static void read_edges_when_new(remo_task *task) {
    if (task->is_new) remo_task_read_edges(task, task->added);
}

static void the_lists_of_a_paused_run_are_not_for_rules_that_read_no_edges(void **state) {
    (void)state;
    assert_fails_with(read_edges_when_new, SIM_NAMES, "its rules do not set reads_edges");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vertices_leave_a_window_and_come_back),
        cmocka_unit_test(the_graph_grows_and_the_slices_run_out),
        cmocka_unit_test(churn_that_outgrows_the_log_loses_nothing),
        cmocka_unit_test(a_vertex_has_its_last_task_after_it_has_left_the_graph),
        cmocka_unit_test(the_lists_of_a_paused_run_are_not_for_rules_that_read_no_edges)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
