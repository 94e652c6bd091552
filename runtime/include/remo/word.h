/* Codes a field as a word whose unsigned order is the field's own. Under `merge max` the word is then complemented,
 * so that a lower word is always the better one. */
#ifndef REMO_WORD_H
#define REMO_WORD_H

#include <string.h>

#include <remo/algorithm.h>

#define REMO_WORD_SIGN (UINT64_C(1) << 63)

static inline remo_word remo_word_of_u32(uint32_t value) { return value; }
static inline remo_word remo_word_of_u64(uint64_t value) { return value; }
static inline remo_word remo_word_of_i64(int64_t value) { return (uint64_t)value ^ REMO_WORD_SIGN; }
static inline remo_word remo_word_of_bool(bool value) { return value; }
static inline remo_word remo_word_of_vertex(remo_vertex value) { return value; }

/* Not for NaN. Adding zero turns -0 into 0, so that equal numbers have one code. */
static inline remo_word remo_word_of_f64(double value) {
    uint64_t bits;
    value += 0.0;
    memcpy(&bits, &value, sizeof bits);
    return bits ^ ((0 - (bits >> 63)) | REMO_WORD_SIGN);
}

static inline uint32_t remo_word_to_u32(remo_word word) { return (uint32_t)word; }
static inline uint64_t remo_word_to_u64(remo_word word) { return word; }
static inline int64_t remo_word_to_i64(remo_word word) { return (int64_t)(word ^ REMO_WORD_SIGN); }
static inline bool remo_word_to_bool(remo_word word) { return word != 0; }
static inline remo_vertex remo_word_to_vertex(remo_word word) { return word; }

static inline double remo_word_to_f64(remo_word word) {
    uint64_t bits = word ^ (((word >> 63) - 1) | REMO_WORD_SIGN);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
