/* The ways in which deletion goes wrong, each as the smallest stream that shows it, under many timings. */
#include "unit.h"

#include "sim/trial.h"

enum { TIMINGS = 60 };

#define ADD(u, v, w) \
    { .src = (u), .dst = (v), .weight = (w) }
#define REMOVE(u, v) \
    { .removes = true, .src = (u), .dst = (v) }
#define DROP(u) \
    { .removes = true, .src = (u), .dst = SIM_NO_VERTEX }
#define BIT(algorithm) (1U << SIM_##algorithm)

typedef struct {
    unsigned algorithms;
    const sim_event *events;
    size_t count;
    uint64_t settle_every;
    bool directed_only;
} trap;

#define EVENTS(...) \
    .events = (const sim_event[]){__VA_ARGS__}, .count = sizeof(const sim_event[]){__VA_ARGS__} / sizeof(sim_event)

static sim_scenario scenario_of(trap setting, uint64_t seed) {
    sim_scenario scenario = sim_scenario_of_seed(seed);
    scenario.network.ranks = 1 + seed % 6;
    scenario.network.most_ticks = 20000000;
    scenario.vertices = SIM_MOST_VERTICES;
    scenario.sources = 2;
    scenario.algorithms = setting.algorithms;
    scenario.directed |= setting.directed_only;
    scenario.settle_every = setting.settle_every;
    scenario.snapshot_every = scenario.snapshot_nanoseconds = scenario.hub_edges = 0;
    scenario.files = 1;
    scenario.when = scenario.changes = true;
    for (size_t i = 0; i < setting.count; i++) BASE_PUSH(scenario.events, setting.events[i]);
    return scenario;
}

static sim_figures pass(sim_scenario scenario) {
    sim_figures figures = {0};
    base_error error;
    remo_status status = sim_trial(&scenario, &figures, &error);
    free(scenario.events.items);
    if (status) fail_msg("timing %d: %s", (int)scenario.network.seed, error.message);
    return figures;
}

/* Returns the most values that any timing withdrew. */
static uint64_t survive(trap setting) {
    uint64_t withdrawn = 0;
    for (uint64_t seed = 0; seed < TIMINGS; seed++) {
        sim_figures figures = pass(scenario_of(setting, seed));
        withdrawn = BASE_MAX(withdrawn, figures.totals.withdrawn);
    }
    return withdrawn;
}

static void a_cycle_does_not_keep_a_dead_value_alive(void **state) {
    (void)state;
    survive((trap){.algorithms = BIT(CC) | BIT(WIDEST) | BIT(SSSP) | BIT(REACH) | BIT(NEAREST),
                   EVENTS(ADD(0, 2, 0.5), ADD(2, 3, 0), ADD(3, 4, 0), ADD(4, 2, 0), REMOVE(0, 2)),
                   .settle_every = 1});
    survive((trap){.algorithms = BIT(WIDEST) | BIT(TAINT),
                   EVENTS(ADD(0, 2, 1), ADD(2, 3, 9), ADD(3, 4, 9), ADD(4, 2, 9), ADD(0, 2, 0.5)),
                   .settle_every = 1});
}

static void a_value_does_not_hang_from_its_own_descendants(void **state) {
    (void)state;
    survive((trap){.algorithms = BIT(LIGHTEST),
                   EVENTS(ADD(0, 2, 9), ADD(2, 3, 5), ADD(3, 2, 1), ADD(3, 4, 7), REMOVE(0, 2)),
                   .settle_every = 1,
                   .directed_only = true});
}

static void an_offer_over_a_removed_edge_does_not_count(void **state) {
    (void)state;
    unsigned algorithms = BIT(BFS) | BIT(SSSP) | BIT(CC) | BIT(REACH) | BIT(UPSTREAM);
    survive((trap){.algorithms = algorithms,
                   EVENTS(ADD(0, 2, 1), ADD(3, 0, 1), ADD(0, 4, 1), ADD(5, 0, 1), REMOVE(0, 2), REMOVE(3, 0),
                          REMOVE(0, 4), REMOVE(5, 0))});
    survive((trap){.algorithms = algorithms,
                   EVENTS(ADD(0, 2, 1), ADD(3, 0, 1), ADD(0, 4, 1), REMOVE(0, 2), REMOVE(3, 0), ADD(0, 2, 5),
                          ADD(3, 0, 5), ADD(0, 4, 5))});
}

static void a_vertex_removal_takes_the_edges_before_it_and_no_others(void **state) {
    (void)state;
    survive((trap){.algorithms = BIT(BFS) | BIT(CC),
                   EVENTS(ADD(0, 2, 1), ADD(3, 2, 1), ADD(2, 4, 1), ADD(5, 2, 1), DROP(2), ADD(6, 2, 1), ADD(2, 4, 1),
                          ADD(0, 6, 1), DROP(4), DROP(4), REMOVE(2, 4), ADD(4, 7, 1), DROP(3))});
}

static void add_at(sim_scenario *scenario, sim_event event, int time) {
    event.has_time = true;
    event.time = time;
    BASE_PUSH(scenario->events, event);
}

/* Each spoke's removal takes one of its two contacts. A solver hears of that as the edge going and coming back, and the
 * centre must not look for its edges in between. */
static void a_vertex_removal_takes_an_edge_that_is_being_revised(void **state) {
    (void)state;
    enum { SPOKES = 200 };
    for (uint64_t seed = 0; seed < TIMINGS; seed++) {
        sim_scenario scenario = scenario_of((trap){.algorithms = BIT(ARRIVAL) | BIT(DEGREE),
                                                   .settle_every = 2 * (uint64_t)SPOKES,
                                                   .directed_only = true},
                                            seed);
        scenario.timed = true;
        scenario.changes = false;
        for (int i = 0; i < 2 * SPOKES; i++) add_at(&scenario, (sim_event)ADD(1 + i / 2, 0, 1), 1 + i % 2 * 2);
        for (int v = 0; v <= SPOKES; v++) add_at(&scenario, (sim_event)DROP(v), v ? 2 : 4);
        pass(scenario);
    }
}

/* With labels in the order of ids, each new vertex would relabel the whole path: some 32,000 records. */
static void a_descending_path_is_not_quadratic(void **state) {
    (void)state;
    for (int rises = 0; rises < 2; rises++) {
        sim_scenario scenario = scenario_of((trap){.algorithms = BIT(CC), .settle_every = 1}, 1);
        scenario.ids = SIM_SMALL_IDS;
        scenario.changes = false;
        for (int i = 1; i < SIM_MOST_VERTICES; i++) {
            int v = rises ? i : SIM_MOST_VERTICES - i;
            BASE_PUSH(scenario.events, (sim_event)ADD(v, v - 1, 1));
        }
        assert_in_range(pass(scenario).totals.records, SIM_MOST_VERTICES, 12 * SIM_MOST_VERTICES);
    }
}

/* Vertex 2 goes from (2, 1 hop) to (1, 3 hops). Beside 2^55 the gain is lost, so vertex 5 only gains hops. */
static void rounding_leaves_no_stale_field(void **state) {
    (void)state;
    survive((trap){.algorithms = BIT(PATHS),
                   EVENTS(ADD(0, 2, 2), ADD(2, 5, 0x1p55), ADD(5, 6, 8), ADD(0, 3, 0), ADD(3, 4, 0), ADD(4, 2, 1)),
                   .settle_every = 1});
}

static void a_trigger_sees_no_passing_value(void **state) {
    (void)state;
    /* 3 is near only while the edge 0-2, removed, and the edge 2-3, added after, seem to be there together. */
    survive((trap){
        .algorithms = BIT(BFS), EVENTS(ADD(0, 2, 1), ADD(7, 8, 1), REMOVE(0, 2), ADD(2, 3, 1)), .settle_every = 2});
    /* 2 is withdrawn, and refilled by way of 4, without ever ceasing to be near. */
    assert_true(survive((trap){.algorithms = BIT(BFS),
                               EVENTS(ADD(0, 2, 1), ADD(0, 4, 1), ADD(4, 2, 1), REMOVE(0, 2)),
                               .settle_every = 1}) > 0);
}

static void a_removal_that_supports_nothing_withdraws_nothing(void **state) {
    (void)state;
    unsigned algorithms = BIT(BFS) | BIT(SSSP) | BIT(PATHS);
    assert_int_equal(survive((trap){.algorithms = algorithms,
                                    EVENTS(ADD(0, 2, 1), ADD(0, 3, 1), ADD(2, 3, 1), REMOVE(2, 3)),
                                    .settle_every = 1}),
                     0);
}

static void an_equal_supporter_steps_in_without_a_wave(void **state) {
    (void)state;
    trap diamond = {.algorithms = BIT(BFS) | BIT(SSSP),
                    EVENTS(ADD(0, 2, 1), ADD(0, 3, 1), ADD(2, 4, 1), ADD(3, 4, 1), ADD(4, 5, 1), REMOVE(3, 4),
                           ADD(3, 4, 1), REMOVE(2, 4)),
                    .settle_every = 1};
    assert_int_equal(survive(diamond), 0);
}

static void a_seed_replays_exactly(void **state) {
    (void)state;
    uint64_t digests[3];
    for (size_t run = 0; run < BASE_COUNT(digests); run++) {
        sim_scenario scenario = sim_scenario_of_seed(7);
        sim_scenario_add_random_events(&scenario);
        scenario.network.ranks = 5;
        scenario.network.longest_delay = 300;
        scenario.network.seed += run == 2;
        digests[run] = pass(scenario).digest;
    }
    assert_int_equal(digests[0], digests[1]);
    assert_int_not_equal(digests[0], digests[2]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cycle_does_not_keep_a_dead_value_alive),
        cmocka_unit_test(a_value_does_not_hang_from_its_own_descendants),
        cmocka_unit_test(an_offer_over_a_removed_edge_does_not_count),
        cmocka_unit_test(a_vertex_removal_takes_the_edges_before_it_and_no_others),
        cmocka_unit_test(a_vertex_removal_takes_an_edge_that_is_being_revised),
        cmocka_unit_test(a_descending_path_is_not_quadratic),
        cmocka_unit_test(rounding_leaves_no_stale_field),
        cmocka_unit_test(a_trigger_sees_no_passing_value),
        cmocka_unit_test(a_removal_that_supports_nothing_withdraws_nothing),
        cmocka_unit_test(an_equal_supporter_steps_in_without_a_wave),
        cmocka_unit_test(a_seed_replays_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
