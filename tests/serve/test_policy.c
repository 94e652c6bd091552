#include "unit.h"

#include "base/memory.h"
#include "serve/policy.h"

static const serve_policy policy = {.least_ranks = 2, .most_ranks = 12, .seconds = 2};

static uint32_t decided(uint32_t ranks, double busy, double lag_seconds, double seconds) {
    serve_decision decision = serve_policy_decide(&policy, (serve_load){busy, lag_seconds, seconds}, ranks);
    assert_int_equal(decision.reason != NULL, decision.ranks != ranks);
    return decision.ranks;
}

static void the_bounds_hold_at_once_and_under_any_load(void **state) {
    (void)state;
    assert_int_equal(decided(1, 0, 0, 0), 2);
    assert_int_equal(decided(13, 1, 9, 0), 12);
    assert_int_equal(decided(8, 1, 9, 60), 12);
    assert_int_equal(decided(12, 1, 9, 60), 12);
    assert_int_equal(decided(8, 0, 0, 60), 2);
    assert_int_equal(decided(2, 0, 0, 60), 2);
}

static void shrinking_cools_down_for_longer_than_growing(void **state) {
    (void)state;
    assert_int_equal(decided(4, 1, 0, 1.9), 4);
    assert_int_equal(decided(4, 1, 0, 2), 8);
    assert_int_equal(decided(4, 0.85, 0, 2), 6);
    assert_int_equal(decided(4, 0.1, 0, 5.9), 4);
    assert_int_equal(decided(4, 0.1, 0, 6), 2);
}

static void lag_adds_ranks_only_if_they_are_working(void **state) {
    (void)state;
    assert_int_equal(decided(4, 0.7, 0, 60), 4);
    assert_int_equal(decided(4, 0.7, 3, 60), 8);
    assert_int_equal(decided(4, 0.1, 3, 60), 4);
}

typedef struct {
    uint32_t ranks, changes;
    serve_load load;
} job;

/* `work` is in ranks that it would keep wholly busy. */
static void run(job *simulated, double work, double seconds) {
    const double step = 0.25;
    simulated->changes = 0;
    for (int i = 0; i < seconds / step; i++) {
        serve_load sample = {.busy = BASE_MIN(1, work / simulated->ranks), .seconds = step};
        simulated->load = serve_policy_average(&policy, simulated->load, sample);
        serve_decision decision = serve_policy_decide(&policy, simulated->load, simulated->ranks);
        if (decision.reason) *simulated = (job){.ranks = decision.ranks, .changes = simulated->changes + 1};
    }
}

static void a_step_is_followed_and_then_the_job_is_still(void **state) {
    (void)state;
    for (int tenths = 17; tenths < 90; tenths++) {
        double work = tenths / 10.0;
        job simulated = {.ranks = 2};
        run(&simulated, 0.2, 60);
        assert_int_equal(simulated.changes, 0);
        run(&simulated, work, 8);
        assert_true(work / simulated.ranks <= 0.81);
        run(&simulated, work, 20);
        run(&simulated, work, 200);
        assert_int_equal(simulated.changes, 0);
        run(&simulated, 0.2, 20);
        assert_int_equal(simulated.ranks, 2);
    }
}

static void a_short_burst_changes_nothing(void **state) {
    (void)state;
    job simulated = {.ranks = 2};
    run(&simulated, 0.5, 60);
    run(&simulated, 100, 0.75);
    assert_int_equal(simulated.changes, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_bounds_hold_at_once_and_under_any_load),
                                       cmocka_unit_test(shrinking_cools_down_for_longer_than_growing),
                                       cmocka_unit_test(lag_adds_ranks_only_if_they_are_working),
                                       cmocka_unit_test(a_step_is_followed_and_then_the_job_is_still),
                                       cmocka_unit_test(a_short_burst_changes_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
