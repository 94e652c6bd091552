/* Sums that do not depend on the order of their terms, and from which a term can be taken again without a trace.
 * Integers are kept as they are; an f64 as a multiple of 2^-63, shifted left by 64, which leaves the lowest bit 0. */
#ifndef ENGINE_CORE_FIXED_H
#define ENGINE_CORE_FIXED_H

#include <math.h>

#include <remo/word.h>

#include "base/memory.h"

__extension__ typedef __int128 engine_fixed;

#define ENGINE_FIXED_LIMIT 0x1p62
/* Factors that add up to no more than this count as adding up to 1 or less, whatever their rounding. */
#define ENGINE_LOSSLESS_GAIN (1 + 1e-9)

BASE_INLINE bool engine_fixed_holds(double value) { return fabs(value) < ENGINE_FIXED_LIMIT; }

BASE_INLINE engine_fixed engine_fixed_of(double value) {
    int64_t whole = (int64_t)value, fraction = (int64_t)((value - (double)whole) * 0x1p63);
    return (engine_fixed)whole * ((engine_fixed)1 << 64) + (engine_fixed)fraction * 2;
}

BASE_INLINE double engine_fixed_value(engine_fixed sum) { return (double)sum * 0x1p-64; }

/* Quicker, and at most two units in the last place off. */
BASE_INLINE double engine_fixed_estimate(engine_fixed sum) {
    int64_t fraction = (int64_t)sum, whole = (int64_t)(sum >> 64) + (fraction < 0);
    return (double)whole + (double)fraction * 0x1p-64;
}

/* Each is false, and leaves the sum meaningless, past the limit. */
BASE_INLINE bool engine_fixed_add(engine_fixed *sum, engine_fixed term) {
    return !__builtin_add_overflow(*sum, term, sum);
}

static inline bool engine_fixed_add_word(engine_fixed *sum, remo_type type, remo_word word, int sign) {
    if (type != REMO_F64)
        return engine_fixed_add(sum,
                                sign * (type == REMO_I64 ? (engine_fixed)remo_word_to_i64(word) : (engine_fixed)word));
    double value = remo_word_to_f64(word);
    return engine_fixed_holds(value) && engine_fixed_add(sum, sign * engine_fixed_of(value));
}

/* An integer stops at the ends of its type. */
static inline remo_word engine_fixed_to_word(engine_fixed sum, remo_type type) {
    if (type == REMO_F64) return remo_word_of_f64(engine_fixed_value(sum));
    engine_fixed least = type == REMO_I64 ? INT64_MIN : 0, most = type == REMO_I64   ? INT64_MAX
                                                                  : type == REMO_U32 ? UINT32_MAX
                                                                                     : UINT64_MAX;
    sum = BASE_MIN(BASE_MAX(sum, least), most);
    return type == REMO_I64 ? remo_word_of_i64((int64_t)sum) : (remo_word)sum;
}

/* Records are aligned to words only. */
BASE_INLINE void engine_fixed_write(uint64_t *words, engine_fixed value) { memcpy(words, &value, sizeof value); }

BASE_INLINE engine_fixed engine_fixed_read(const uint64_t *words) {
    engine_fixed value;
    memcpy(&value, words, sizeof value);
    return value;
}

#endif
