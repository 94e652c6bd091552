#include "compiler/value.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <remo/arithmetic.h>
#include <remo/word.h>

const char *const value_type_names[] = {"u32", "u64", "i64", "f64", "bool", "vertex", "set", NULL};

remo_word value_lowest(remo_type type) { return type == REMO_F64 ? remo_word_of_f64(-REMO_F64_INF) : 0; }

remo_word value_highest(remo_type type) {
    switch (type) {
    case REMO_U32: return UINT32_MAX;
    case REMO_F64: return remo_word_of_f64(REMO_F64_INF);
    case REMO_BOOL: return true;
    default: return UINT64_MAX;
    }
}

remo_word value_of_double(remo_type type, double number) {
    return value_convert(REMO_F64, type, remo_word_of_f64(number));
}

static bool is_negative_zero(remo_type type, remo_word value) {
    return type == REMO_F64 && value == REMO_WORD_SIGN - 1;
}

remo_word value_at_least(remo_type type, remo_word value) { return value + is_negative_zero(type, value); }
remo_word value_at_most(remo_type type, remo_word value) { return value - is_negative_zero(type, value); }

#define CONVERSION(FROM, from_name, TO, to_name) \
    if (from == (FROM) && to == (TO))            \
    return remo_word_of_##to_name(remo_##to_name##_of_##from_name(remo_word_to_##from_name(value)))

remo_word value_convert(remo_type from, remo_type to, remo_word value) {
    CONVERSION(REMO_U32, u32, REMO_U64, u64);
    CONVERSION(REMO_U32, u32, REMO_I64, i64);
    CONVERSION(REMO_U32, u32, REMO_F64, f64);
    CONVERSION(REMO_U64, u64, REMO_U32, u32);
    CONVERSION(REMO_U64, u64, REMO_I64, i64);
    CONVERSION(REMO_U64, u64, REMO_F64, f64);
    CONVERSION(REMO_I64, i64, REMO_U32, u32);
    CONVERSION(REMO_I64, i64, REMO_U64, u64);
    CONVERSION(REMO_I64, i64, REMO_F64, f64);
    CONVERSION(REMO_F64, f64, REMO_U32, u32);
    CONVERSION(REMO_F64, f64, REMO_U64, u64);
    CONVERSION(REMO_F64, f64, REMO_I64, i64);
    return from == REMO_BOOL && to != REMO_BOOL ? value_convert(REMO_U32, to, value) : value;
}

#define ARITHMETIC(name, verb) \
    remo_word_of_##name(remo_##name##_##verb(remo_word_to_##name(left), remo_word_to_##name(right)))
#define IN_TYPE(verb)                           \
    (type == REMO_U32   ? ARITHMETIC(u32, verb) \
     : type == REMO_U64 ? ARITHMETIC(u64, verb) \
     : type == REMO_I64 ? ARITHMETIC(i64, verb) \
                        : ARITHMETIC(f64, verb))

remo_word value_apply(term_op op, remo_type type, remo_word left, remo_word right) {
    switch (op) {
    case OP_NOT: return !left;
    case OP_ADD: return IN_TYPE(add);
    case OP_SUBTRACT: return IN_TYPE(subtract);
    case OP_MULTIPLY: return IN_TYPE(multiply);
    case OP_DIVIDE: return IN_TYPE(divide);
    case OP_MIN: return remo_u64_min(left, right);
    case OP_MAX: return remo_u64_max(left, right);
    case OP_LESS: return left < right;
    case OP_LESS_EQUAL: return left <= right;
    case OP_EQUAL: return left == right;
    default: abort();
    }
}

static void spell_double(value_spelling *spelling, double number) {
    bool plain = number == trunc(number) && fabs(number) < 1e15;
    for (int digits = plain ? 17 : 1; digits <= 17; digits++) {
        snprintf(spelling->text, sizeof spelling->text, "%.*g", digits, number);
        if (strtod(spelling->text, NULL) == number) return;
    }
}

value_spelling value_spell(remo_type type, remo_word value) {
    value_spelling spelling;
    if (type == REMO_BOOL) return value ? (value_spelling){"true"} : (value_spelling){"false"};
    if (value == value_highest(type)) return type == REMO_VERTEX ? (value_spelling){"none"} : (value_spelling){"inf"};
    if (type == REMO_F64)
        spell_double(&spelling, remo_word_to_f64(value));
    else if (type == REMO_I64)
        snprintf(spelling.text, sizeof spelling.text, "%" PRId64, remo_word_to_i64(value));
    else
        snprintf(spelling.text, sizeof spelling.text, type == REMO_VERTEX ? "v%" PRIu64 : "%" PRIu64, value);
    return spelling;
}
