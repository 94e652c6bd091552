/* What --verify makes of the events of one pair. */
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "engine/output/verify/reference_pair.h"

enum { MOST = 8 };

/* The numbers are both the weights and the one property, whose figure goes to `property`. */
static double combine(remo_repeats repeats, const double *numbers, size_t count, double *property) {
    engine_logged_event records[MOST];
    for (size_t i = 0; i < count; i++)
        records[i] = (engine_logged_event){.weight = isnan(numbers[i]) ? 1 : numbers[i], .arrival = i};
    engine_logged_events log = {.numbers = numbers, .reading = &(io_options){.property_count = 1}, .repeats = repeats};
    return engine_reference_combine(&log, records, count, property);
}

#define NUMBERS(...) (const double[]){__VA_ARGS__}, sizeof(const double[]){__VA_ARGS__} / sizeof(double)
#define SUM(...) combine(REMO_REPEATS_SUM, NUMBERS(__VA_ARGS__), &(double){0})

static void a_sum_is_rounded_once(void **state) {
    (void)state;
    assert_true(SUM(0.1, 0.2, 0.3) == 0.6);
    assert_true(SUM(-0.1, -0.2, -0.3) == -0.6);
    assert_true(SUM(1e300, 1e-300, -1e300) == 1e-300);
    assert_true(SUM(0x1p53, 1) == 0x1p53);
    assert_true(SUM(0x1p53, 1, DBL_TRUE_MIN) == 0x1p53 + 2);
    assert_true(SUM(0x1p53, 3, -DBL_TRUE_MIN) == 0x1p53 + 2);
    assert_true(SUM(DBL_TRUE_MIN, DBL_TRUE_MIN) == 2 * DBL_TRUE_MIN);
    assert_true(SUM(DBL_MAX, DBL_MAX, -DBL_MAX) == DBL_MAX);
    assert_true(SUM(-DBL_MAX, -DBL_MAX) == -DBL_MAX);
    assert_true(SUM(5, -5) == 0);
}

static void a_figure_is_over_the_records_that_give_a_value(void **state) {
    (void)state;
    static const struct {
        remo_repeats repeats;
        double weight, property;
    } rules[] = {{REMO_REPEATS_LAST, 1, 3},
                 {REMO_REPEATS_SUM, 13, 12},
                 {REMO_REPEATS_MIN, 1, 2},
                 {REMO_REPEATS_MAX, 7, 7},
                 {REMO_REPEATS_COUNT, 4, 3}};
    for (size_t i = 0; i < BASE_COUNT(rules); i++) {
        double property;
        assert_true(combine(rules[i].repeats, NUMBERS(2, 7, 3, NAN), &property) == rules[i].weight);
        assert_true(property == rules[i].property);
        combine(rules[i].repeats, NUMBERS(NAN, NAN), &property);
        assert_true(property == 0);
    }
}

static void a_key_undoes_only_its_own_record(void **state) {
    (void)state;
    engine_logged_event events[] = {{.key = 9}, {.key = 0}, {.key = 4}, {.key = 5, .removes = true},
                                    {.key = 9}, {.key = 0}, {.key = 5}, {.key = 4, .removes = true}};
    for (size_t i = 0; i < BASE_COUNT(events); i++) events[i].position = i;
    static const uint64_t left[] = {1, 4, 5, 6};
    assert_int_equal(engine_reference_keep_records(events, BASE_COUNT(events)), BASE_COUNT(left));
    for (size_t i = 0; i < BASE_COUNT(left); i++) assert_int_equal(events[i].position, left[i]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_sum_is_rounded_once),
                                       cmocka_unit_test(a_figure_is_over_the_records_that_give_a_value),
                                       cmocka_unit_test(a_key_undoes_only_its_own_record)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
