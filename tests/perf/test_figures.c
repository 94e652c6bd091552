/* From samples and timelines to the figures of a report. */
#include <stdio.h>
#include <unistd.h>

#include "perf/measure/targets.h"
#include "perf/measure/timeline.h"
#include "perf/report/label.h"
#include "unit.h"

#define SAMPLES(...) ((perf_samples){(double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double), 0})

static void summary_of_odd_even_and_no_samples(void **state) {
    (void)state;
    perf_samples odd = SAMPLES(9, 1, 4);
    perf_summary summary = perf_summarize(&odd);
    assert_true(summary.median == 4 && summary.least == 1 && summary.most == 9 && summary.spread == 2);
    assert_true(odd.items[0] == 9);
    assert_true(perf_summarize(&SAMPLES(8, 2, 100, 4)).median == 6);
    assert_true(perf_summarize(&SAMPLES(0, 0)).spread == 0);
    assert_true(isnan(perf_summarize(&(perf_samples){0}).median));
}

static void percentiles_by_nearest_rank(void **state) {
    (void)state;
    perf_samples samples = {0};
    assert_true(isnan(perf_percentile(&samples, 0.5)));
    for (int i = 100; i > 0; i--) BASE_PUSH(samples, i);
    perf_sort(&samples);
    for (int percent = 1; percent <= 100; percent++) assert_true(perf_percentile(&samples, percent / 100.0) == percent);
    assert_true(perf_percentile(&samples, 0) == 1 && perf_percentile(&samples, 0.999) == 100);
    free(samples.items);
}

static void timeline_waits_for_whole_rows(void **state) {
    (void)state;
    char path[] = "/tmp/remo-timeline-XXXXXX";
    int file = mkstemp(path);
    perf_timeline timeline = {0};
    dprintf(file, "events\tnanoseconds\n0\t1000\n5\t20");
    perf_timeline_read(&timeline, path);
    assert_int_equal(timeline.marks.count, 1);
    assert_null(perf_timeline_covering(&timeline, 1));
    dprintf(file, "00\n");
    perf_timeline_read(&timeline, path);
    assert_int_equal(timeline.marks.count, 2);
    assert_int_equal(perf_timeline_covering(&timeline, 1)->nanoseconds, 2000);
    free(timeline.marks.items);
    close(file);
    unlink(path);
}

static void gaps_need_a_row_per_step(void **state) {
    (void)state;
    perf_mark marks[] = {{0, 0}, {10, 5000}, {11, 7000}, {12, 10000}, {14, 11000}};
    perf_timeline timeline = {.marks = {marks, BASE_COUNT(marks), 0}};
    perf_samples gaps = {0};
    assert_true(perf_timeline_gaps(&timeline, 10, 2, 1, &gaps));
    assert_true(gaps.count == 2 && gaps.items[0] == 2 && gaps.items[1] == 3);
    assert_false(perf_timeline_gaps(&timeline, 10, 4, 1, &gaps));
    gaps.count = 0;
    assert_true(perf_timeline_gaps(&timeline, 10, 4, 2, &gaps));
    assert_true(gaps.count == 2 && gaps.items[0] == 5 && gaps.items[1] == 1);
    free(gaps.items);
}

static void a_stall_delays_every_event_that_was_due(void **state) {
    (void)state;
    perf_mark marks[] = {{10, 0}, {11, 102000}, {14, 500000}};
    perf_timeline timeline = {.marks = {marks, BASE_COUNT(marks), 0}};
    perf_schedule schedule = {.first = 10, .count = 4, .rate = 100000, .start = 100000};
    perf_samples delays = {0};
    assert_true(perf_timeline_delays(&timeline, &schedule, &delays));
    assert_int_equal(delays.count, 4);
    assert_memory_equal(delays.items, ((double[]){2, 390, 380, 370}), 4 * sizeof(double));
    schedule.start = 200000; /* settled before it was due: another host's clock */
    assert_false(perf_timeline_delays(&timeline, &schedule, &delays));
    free(delays.items);
}

static void targets_compare_medians(void **state) {
    (void)state;
    perf_case ours = {.samples[0] = SAMPLES(5, 60, 6)}, theirs = {.samples[0] = SAMPLES(2)};
    perf_target target = {.term_count = 2, .terms = {&ours, &theirs, &theirs, &ours}, .bound = 6};
    assert_true(perf_target_value(&target) == 3 && perf_target_margin(&target) == 0.5);
    assert_string_equal(label_verdict(&target), "missed");
    target.at_most = true;
    assert_string_equal(label_verdict(&target), "met");
    target.term_count = 4;
    assert_true(fabs(perf_target_value(&target) - 9) < 1e-12);
    target.terms[1] = NULL;
    assert_string_equal(label_verdict(&target), "not measured");
}

static void assert_label(char *label, const char *expected) {
    assert_string_equal(label, expected);
    free(label);
}

static void labels(void **state) {
    (void)state;
    assert_label(label_number(4712345), "4.71M");
    assert_label(label_number(999.7), "1.00k");
    assert_label(label_number(9.999), "10.0");
    assert_label(label_number(0.012345), "0.0123");
    assert_label(label_number(0), "0");
    assert_label(label_number(NAN), "-");
    assert_label(label_printable("Zoë 🙂\n\xff\xc0\x80\xed\xa0\x80\xe2"), "Zoë 🙂????????");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(summary_of_odd_even_and_no_samples),
        cmocka_unit_test(percentiles_by_nearest_rank),
        cmocka_unit_test(timeline_waits_for_whole_rows),
        cmocka_unit_test(gaps_need_a_row_per_step),
        cmocka_unit_test(a_stall_delays_every_event_that_was_due),
        cmocka_unit_test(targets_compare_medians),
        cmocka_unit_test(labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
