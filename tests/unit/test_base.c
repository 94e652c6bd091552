#include "unit.h"

#include <math.h>

#include <remo/word.h>

#include "base/error.h"
#include "base/hash.h"
#include "base/spelling.h"

static void mixing_can_be_undone(void **state) {
    (void)state;
    uint64_t random = 1;
    for (int i = 0; i < 1000; i++) {
        uint64_t x = base_random(&random) >> i % 64;
        assert_int_equal(base_unmix(base_mix(x)), x);
    }
    assert_int_equal(base_mix(0), 0);
}

static void words_keep_the_order_of_their_values(void **state) {
    (void)state;
    const double rising[] = {-INFINITY, -1e300, -1, -5e-324, 0, 5e-324, 0.1, 1, 1e300, INFINITY};
    for (size_t i = 0; i < BASE_COUNT(rising); i++) {
        assert_true(remo_word_to_f64(remo_word_of_f64(rising[i])) == rising[i]);
        if (i) assert_true(remo_word_of_f64(rising[i - 1]) < remo_word_of_f64(rising[i]));
    }
    assert_int_equal(remo_word_of_f64(-0.0), remo_word_of_f64(0.0));
    assert_true(remo_word_of_i64(INT64_MIN) < remo_word_of_i64(-1) && remo_word_of_i64(-1) < remo_word_of_i64(0));
}

static void a_region_keeps_its_contents_and_gains_zeros(void **state) {
    (void)state;
    size_t bytes = 0;
    unsigned char *region = NULL;
    for (size_t grown = 1000; grown < 40 << 20; bytes = grown, grown *= 3) {
        region = base_region_grow(region, bytes, grown);
        assert_int_equal((uintptr_t)region % 64, 0);
        for (size_t at = 0; at < grown; at += 997) {
            assert_int_equal(region[at], at < bytes ? at % 251 : 0);
            region[at] = (unsigned char)(at % 251);
        }
    }
    base_region_free(region, bytes);
}

static void an_error_holds_no_control_characters(void **state) {
    (void)state;
    base_error error;
    assert_int_equal(base_fail(&error, REMO_WRONG_CALL, "bad name %s", "a\033[2J\nb"), REMO_WRONG_CALL);
    assert_string_equal(error.message, "bad name a?[2J?b");
}

static const char *guessed(const char *written) {
    base_guess guess = base_guess_for((base_text){written, strlen(written)});
    const char *known[] = {"--verify", "--version", "--directed", "cc"};
    for (size_t i = 0; i < BASE_COUNT(known); i++) base_guess_try(&guess, known[i]);
    return guess.best;
}

static void a_slip_finds_its_word_and_nonsense_does_not(void **state) {
    (void)state;
    assert_string_equal(guessed("--verfiy"), "--verify");
    assert_string_equal(guessed("--Direct"), "--directed");
    assert_null(guessed("--partitions"));
    assert_null(guessed("xy"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mixing_can_be_undone),
        cmocka_unit_test(words_keep_the_order_of_their_values),
        cmocka_unit_test(a_region_keeps_its_contents_and_gains_zeros),
        cmocka_unit_test(an_error_holds_no_control_characters),
        cmocka_unit_test(a_slip_finds_its_word_and_nonsense_does_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
