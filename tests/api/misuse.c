/* api_misuse PATTERN: refusals and failures, seen from every rank. Under a launcher the pattern must pick one case,
 * since each starts a job. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <remo/job.h>

#include "unit.h"

static remo_job *job;

#define EXPECT(call, status, words)                                                   \
    do {                                                                              \
        assert_int_equal(call, status);                                               \
        if (!strstr(remo_job_error(job), words)) fail_msg("%s", remo_job_error(job)); \
    } while (0)

static const char *const from_one[] = {"-p", "source=1", NULL};
static const remo_event one_to_two = {REMO_ADD_EDGE, {.number = 1}, {.number = 2}, 1};

static remo_status start(remo_job_options options) {
    options.size = sizeof options;
    return remo_job_start(&options, &job);
}

static void start_sssp(void) {
    assert_int_equal(start((remo_job_options){.algorithms = "sssp", .arguments = from_one}), 0);
}

static bool is_last_rank(void) { return remo_job_rank(job) == remo_job_ranks(job) - 1; }

static const char *distance_to(remo_id vertex) {
    const remo_row *row;
    assert_int_equal(remo_job_read(job, &vertex, &row), REMO_OK);
    return row ? row->values[0] : "absent";
}

static remo_status feed_after_a_good_one(remo_event bad) {
    return remo_job_feed(job, (remo_event[]){one_to_two, bad}, 2);
}

static void refused_calls_change_nothing(void **state) {
    (void)state;
    static char too_long[4098];
    memset(too_long, 'n', sizeof too_long - 1);
    start_sssp();

    EXPECT(feed_after_a_good_one((remo_event){.weight = -1}), REMO_WRONG_CALL, "edge.weight >= 0");
    EXPECT(feed_after_a_good_one((remo_event){.weight = NAN}), REMO_WRONG_CALL, "event 1: the weight is not finite");
    EXPECT(feed_after_a_good_one((remo_event){.action = (remo_action)9}), REMO_WRONG_CALL, "no remo_action");
    EXPECT(feed_after_a_good_one((remo_event){.src.name = ""}), REMO_WRONG_CALL, "1 to 4096 bytes");
    EXPECT(feed_after_a_good_one((remo_event){.dst.name = too_long}), REMO_WRONG_CALL, "1 to 4096 bytes");
    EXPECT(feed_after_a_good_one((remo_event){.dst.name = "\xff"}), REMO_WRONG_CALL, "UTF-8");
    EXPECT(remo_job_feed(job, NULL, 1), REMO_WRONG_CALL, "NULL");
    EXPECT(remo_job_feed_sized(job, &one_to_two, 1, sizeof one_to_two + 8), REMO_WRONG_CALL, "later version");
    EXPECT(remo_job_snapshot(job, NULL), REMO_WRONG_CALL, "needs a path");

    /* One rank's refusal does not strand the others. */
    const remo_row *row;
    assert_int_equal(remo_job_read(job, &(remo_id){.name = is_last_rank() ? "" : "x"}, &row),
                     is_last_rank() ? REMO_WRONG_CALL : REMO_OK);
    assert_null(row);

    assert_string_equal(distance_to((remo_id){.number = 2}), "absent");
    assert_int_equal(remo_job_feed(job, NULL, 0), REMO_OK);
    assert_int_equal(remo_job_feed(job, &one_to_two, 1), REMO_OK);
    assert_string_equal(distance_to((remo_id){.name = "2"}), "1");
    assert_string_equal(remo_job_error(job), "");

    assert_int_equal(remo_job_finish(job), REMO_OK);
    EXPECT(remo_job_feed(job, &one_to_two, 1), REMO_WRONG_CALL, "has finished");
    EXPECT(remo_job_finish(job), REMO_WRONG_CALL, "has finished");
}

static void reenter(int *calls) {
    EXPECT(remo_job_settle(job), REMO_WRONG_CALL, "inside its callback");
    EXPECT(remo_job_feed(job, &one_to_two, 1), REMO_WRONG_CALL, "inside its callback");
    remo_job_free(job);
    ++*calls;
}

static void reenter_on_alert(const remo_alert *alert, void *calls) { (void)alert, reenter(calls); }

static void reenter_on_edge(remo_id src, remo_id dst, double weight, void *calls) {
    (void)src, (void)dst, (void)weight, reenter(calls);
}

static void callbacks_may_not_use_the_job(void **state) {
    (void)state;
    int alerts = 0, edges = 0;
    const char *arguments[] = {"-p", "source=1", "--when", "bfs.level <= 1", NULL};
    remo_job_options options = {.algorithms = "bfs", .arguments = arguments, .on_alert = reenter_on_alert};
    options.context = &alerts;
    assert_int_equal(start(options), REMO_OK);
    assert_int_equal(remo_job_feed(job, &one_to_two, 1), REMO_OK);
    assert_int_equal(remo_job_walk_edges(job, reenter_on_edge, &edges), REMO_OK);
    assert_string_equal(remo_job_error(job), "");
    assert_int_equal(alerts, remo_job_rank(job) ? 0 : 2);
    assert_in_range(edges, remo_job_ranks(job) == 1, 1);
    assert_int_equal(remo_job_finish(job), REMO_OK);
}

static void an_unwritable_snapshot_fails_the_job(void **state) {
    (void)state;
    start_sssp();
    assert_int_equal(remo_job_feed(job, &one_to_two, 1), REMO_OK);
    EXPECT(remo_job_snapshot(job, "absent/rows.tsv"), REMO_FAILED, "absent/rows.tsv");
    EXPECT(remo_job_settle(job), REMO_FAILED, "absent/rows.tsv");
}

static void a_missing_input_fails_the_start(void **state) {
    (void)state;
    const char *arguments[] = {"absent.txt", NULL};
    EXPECT(start((remo_job_options){.algorithms = "cc", .arguments = arguments}), REMO_FAILED, "absent.txt");
    EXPECT(remo_job_settle(job), REMO_FAILED, "absent.txt");
}

static void a_bad_line_fails_the_start(void **state) {
    (void)state;
    const char *arguments[] = {"bad.txt", "-p", "source=1", NULL};
    EXPECT(start((remo_job_options){.algorithms = "sssp", .arguments = arguments}), REMO_FAILED, "bad.txt:2");
}

static void expect_wrong_start(const char *algorithms, const char *const *arguments, const char *words) {
    EXPECT(start((remo_job_options){.algorithms = algorithms, .arguments = arguments}), REMO_WRONG_CALL, words);
    EXPECT(remo_job_finish(job), REMO_WRONG_CALL, words);
    remo_job_free(job);
}

static void alone_wrong_starts_can_be_retried(void **state) {
    (void)state;
    expect_wrong_start("bsf", from_one, "did you mean bfs?");
    expect_wrong_start("bfs", NULL, "source");
    expect_wrong_start("cc", (const char *[]){"--verfy", NULL}, "did you mean --verify?");
    expect_wrong_start("cc", (const char *[]){"--follow", NULL}, "would never return");
    expect_wrong_start("cc", (const char *[]){"--snapshot-every=1s", "--snapshot-dir=d", NULL}, "clock");
    expect_wrong_start("cc", (const char *[]){"-n", "2", NULL}, "-n 2");
    EXPECT(remo_job_start(&(remo_job_options){0}, &job), REMO_WRONG_CALL, "size");
    remo_job_free(job);
    remo_job_free(NULL);
    start_sssp();
    assert_int_equal(remo_job_finish(job), REMO_OK);
}

static void ranks_must_give_the_same_options(void **state) {
    (void)state;
    const char *rank = getenv("PMIX_RANK");
    EXPECT(start((remo_job_options){.algorithms = "cc", .keep_weights = rank && strcmp(rank, "1") == 0}),
           REMO_WRONG_CALL, "rank 1 started the job with other options");
}

static void ranks_must_make_the_same_calls(void **state) {
    (void)state;
    start_sssp();
    EXPECT(is_last_rank() ? remo_job_finish(job) : remo_job_settle(job), REMO_FAILED, "different collective calls");
}

static void ranks_hear_of_one_that_leaves_while_they_feed(void **state) {
    (void)state;
    /* The news may reach a slow rank while it is still starting. */
    remo_status status = start((remo_job_options){.algorithms = "cc"});
    if (is_last_rank()) return;
    for (uint64_t i = 0; i < 200000 && !status; i++)
        status = remo_job_feed(job, &(remo_event){REMO_ADD_EDGE, {.number = i}, {.number = i + 1}, 1}, 1);
    EXPECT(status ? status : remo_job_finish(job), REMO_FAILED, "freed the job before it had finished");
}

static void ranks_start_only_one_job(void **state) {
    (void)state;
    start_sssp();
    assert_int_equal(remo_job_finish(job), REMO_OK);
    remo_job_free(job);
    EXPECT(start((remo_job_options){.algorithms = "cc"}), REMO_WRONG_CALL, "only one job");
}

static int free_job(void **state) {
    (void)state;
    remo_job_free(job);
    return 0;
}

int main(int argc, char **argv) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(refused_calls_change_nothing, free_job),
        cmocka_unit_test_teardown(callbacks_may_not_use_the_job, free_job),
        cmocka_unit_test_teardown(an_unwritable_snapshot_fails_the_job, free_job),
        cmocka_unit_test_teardown(a_missing_input_fails_the_start, free_job),
        cmocka_unit_test_teardown(a_bad_line_fails_the_start, free_job),
        cmocka_unit_test_teardown(alone_wrong_starts_can_be_retried, free_job),
        cmocka_unit_test_teardown(ranks_must_give_the_same_options, free_job),
        cmocka_unit_test_teardown(ranks_must_make_the_same_calls, free_job),
        cmocka_unit_test_teardown(ranks_hear_of_one_that_leaves_while_they_feed, free_job),
        cmocka_unit_test_teardown(ranks_start_only_one_job, free_job),
    };
    if (argc != 2) return REMO_WRONG_CALL;
    cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
