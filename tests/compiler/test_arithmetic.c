/* The laws of remo/arithmetic.h that the proofs rest on, over the awkward values of each type. */
#include "unit.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include <remo/word.h>

#include "base/memory.h"
#include "compiler/value.h"

enum { MAX_SAMPLES = 128 };

typedef struct {
    remo_word words[MAX_SAMPLES]; /* rising */
    size_t count;
} samples;

static int compare_words(const void *a, const void *b) {
    return (*(const remo_word *)a > *(const remo_word *)b) - (*(const remo_word *)a < *(const remo_word *)b);
}

static samples samples_of(remo_type type) {
    static const double sizes[] = {0, 0.5, 1, 3, 0x1p16, 0x1p31, 0x1p32, 0x1p53, 0x1p63, 0x1p64, DBL_MAX, INFINITY};
    samples list = {.count = 0};
    for (size_t i = 0; i < 2 * BASE_COUNT(sizes); i++) {
        remo_word word = value_of_double(type, i % 2 ? -sizes[i / 2] : sizes[i / 2]);
        list.words[list.count++] = word;
        if (word > value_lowest(type)) list.words[list.count++] = value_at_most(type, word - 1);
        if (word < value_highest(type)) list.words[list.count++] = value_at_least(type, word + 1);
    }
    qsort(list.words, list.count, sizeof *list.words, compare_words);
    return list;
}

static void assert_ordered(remo_word first, remo_word second, bool rising) {
    assert_true(rising ? first <= second : first >= second);
}

static void check_step(remo_type type, remo_word low, remo_word high, remo_word other) {
    remo_word zero = value_of_double(type, 0);
    for (term_op op = OP_ADD; op <= OP_DIVIDE; op++) {
        remo_word result = value_apply(op, type, low, other);
        assert_true(result >= value_lowest(type) && result <= value_highest(type));
        assert_ordered(result, value_apply(op, type, high, other), op <= OP_SUBTRACT || other >= zero);

        bool rising = op == OP_ADD || (op == OP_MULTIPLY && other >= zero) || (op == OP_DIVIDE && other < zero);
        if (op != OP_DIVIDE || low >= zero || high < zero)
            assert_ordered(value_apply(op, type, other, low), value_apply(op, type, other, high), rising);
    }
}

static void operations_are_monotone_and_never_nan(void **state) {
    (void)state;
    for (remo_type type = REMO_U32; type <= REMO_F64; type++) {
        samples list = samples_of(type);
        for (size_t i = 0; i + 1 < list.count; i++)
            for (size_t j = 0; j < list.count; j++) check_step(type, list.words[i], list.words[i + 1], list.words[j]);
    }
}

static void zero_and_one_are_neutral_and_inf_absorbs(void **state) {
    (void)state;
    for (remo_type type = REMO_U32; type <= REMO_F64; type++) {
        samples list = samples_of(type);
        remo_word zero = value_of_double(type, 0), one = value_of_double(type, 1), inf = value_highest(type);
        for (const remo_word *word = list.words; word < list.words + list.count; word++) {
            for (term_op op = OP_ADD; op <= OP_DIVIDE; op++)
                assert_int_equal(value_apply(op, type, *word, op <= OP_SUBTRACT ? zero : one), *word);
            assert_int_equal(value_apply(OP_ADD, type, *word, inf), inf);
            assert_int_equal(value_apply(OP_SUBTRACT, type, inf, *word), inf);
            assert_int_equal(value_apply(OP_MULTIPLY, type, zero, *word), zero);
            assert_int_equal(value_apply(OP_DIVIDE, type, zero, *word), zero);
        }
    }
}

static void conversions_are_monotone_and_keep_inf(void **state) {
    (void)state;
    for (remo_type from = REMO_U32; from <= REMO_F64; from++) {
        samples list = samples_of(from);
        for (remo_type to = REMO_U32; to <= REMO_F64; to++) {
            assert_int_equal(value_convert(from, to, value_highest(from)), value_highest(to));
            for (size_t i = 0; i + 1 < list.count; i++) {
                remo_word converted = value_convert(from, to, list.words[i]);
                assert_ordered(converted, value_convert(from, to, list.words[i + 1]), true);
                if (from == REMO_U32) assert_int_equal(value_convert(to, from, converted), list.words[i]);
            }
        }
    }
}

static void a_spelt_f64_reads_back_exactly(void **state) {
    (void)state;
    samples list = samples_of(REMO_F64);
    for (size_t i = 0; i < list.count; i++)
        assert_int_equal(remo_word_of_f64(strtod(value_spell(REMO_F64, list.words[i]).text, NULL)), list.words[i]);
    assert_string_equal(value_spell(REMO_F64, remo_word_of_f64(0.1)).text, "0.1");
    assert_string_equal(value_spell(REMO_F64, remo_word_of_f64(100)).text, "100");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_are_monotone_and_never_nan),
        cmocka_unit_test(zero_and_one_are_neutral_and_inf_absorbs),
        cmocka_unit_test(conversions_are_monotone_and_keep_inf),
        cmocka_unit_test(a_spelt_f64_reads_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
