/* The arithmetic of the language. Every operation has an answer for all operands and none gives NaN:
 *
 *   integers stop at the ends of their type, and the largest value is `inf`
 *   inf + x, inf - x   inf, whatever x is
 *   0 * inf, 0 / 0     0
 *   x / 0, inf / x     inf, or the lowest value when the signs differ
 *
 * So each operation is monotone in one operand while the signs of both stay the same. remoc's proofs rest on that. */
#ifndef REMO_ARITHMETIC_H
#define REMO_ARITHMETIC_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define REMO_F64_INF ((double)INFINITY)

static inline uint32_t remo_u32_of_u64(uint64_t a) { return a < UINT32_MAX ? (uint32_t)a : UINT32_MAX; }
static inline uint32_t remo_u32_of_i64(int64_t a) { return a < 0 ? 0 : remo_u32_of_u64((uint64_t)a); }
static inline uint32_t remo_u32_of_f64(double a) { return a <= 0 ? 0 : a < 0x1p32 ? (uint32_t)a : UINT32_MAX; }
static inline uint32_t remo_u32_of_bool(bool a) { return a; }

static inline uint64_t remo_u64_of_u32(uint32_t a) { return a == UINT32_MAX ? UINT64_MAX : a; }
static inline uint64_t remo_u64_of_i64(int64_t a) { return a < 0 ? 0 : a == INT64_MAX ? UINT64_MAX : (uint64_t)a; }
static inline uint64_t remo_u64_of_f64(double a) { return a <= 0 ? 0 : a < 0x1p64 ? (uint64_t)a : UINT64_MAX; }
static inline uint64_t remo_u64_of_bool(bool a) { return a; }

static inline int64_t remo_i64_of_u32(uint32_t a) { return a == UINT32_MAX ? INT64_MAX : a; }
static inline int64_t remo_i64_of_u64(uint64_t a) { return a < INT64_MAX ? (int64_t)a : INT64_MAX; }
static inline int64_t remo_i64_of_f64(double a) {
    return a <= -0x1p63 ? INT64_MIN : a < 0x1p63 ? (int64_t)a : INT64_MAX;
}
static inline int64_t remo_i64_of_bool(bool a) { return a; }

static inline double remo_f64_of_u32(uint32_t a) { return a == UINT32_MAX ? REMO_F64_INF : (double)a; }
static inline double remo_f64_of_u64(uint64_t a) { return a == UINT64_MAX ? REMO_F64_INF : (double)a; }
static inline double remo_f64_of_i64(int64_t a) {
    return a == INT64_MAX ? REMO_F64_INF : a == INT64_MIN ? -REMO_F64_INF : (double)a;
}
static inline double remo_f64_of_bool(bool a) { return a; }

static inline uint32_t remo_u32_add(uint32_t a, uint32_t b) { return remo_u32_of_u64((uint64_t)a + b); }
static inline uint32_t remo_u32_subtract(uint32_t a, uint32_t b) { return a == UINT32_MAX ? a : a > b ? a - b : 0; }
static inline uint32_t remo_u32_multiply(uint32_t a, uint32_t b) { return remo_u32_of_u64((uint64_t)a * b); }
static inline uint32_t remo_u32_divide(uint32_t a, uint32_t b) {
    return a == 0 ? 0 : a == UINT32_MAX || b == 0 ? UINT32_MAX : a / b;
}

static inline uint64_t remo_u64_add(uint64_t a, uint64_t b) { return a + b < a ? UINT64_MAX : a + b; }
static inline uint64_t remo_u64_subtract(uint64_t a, uint64_t b) { return a == UINT64_MAX ? a : a > b ? a - b : 0; }
static inline uint64_t remo_u64_multiply(uint64_t a, uint64_t b) {
    uint64_t product;
    return __builtin_mul_overflow(a, b, &product) ? UINT64_MAX : product;
}
static inline uint64_t remo_u64_divide(uint64_t a, uint64_t b) {
    return a == 0 ? 0 : a == UINT64_MAX || b == 0 ? UINT64_MAX : a / b;
}

static inline int64_t remo_i64_end(bool negative) { return negative ? INT64_MIN : INT64_MAX; }

static inline int64_t remo_i64_add(int64_t a, int64_t b) {
    int64_t sum;
    if (a == INT64_MAX || b == INT64_MAX) return INT64_MAX;
    return __builtin_add_overflow(a, b, &sum) ? remo_i64_end(a < 0) : sum;
}

static inline int64_t remo_i64_subtract(int64_t a, int64_t b) {
    int64_t difference;
    if (a == INT64_MAX || b == INT64_MAX) return remo_i64_end(a != INT64_MAX);
    return __builtin_sub_overflow(a, b, &difference) ? remo_i64_end(a < 0) : difference;
}

static inline int64_t remo_i64_multiply(int64_t a, int64_t b) {
    int64_t product;
    if (a == 0 || b == 0) return 0;
    if (a == INT64_MAX || b == INT64_MAX || __builtin_mul_overflow(a, b, &product))
        return remo_i64_end((a < 0) != (b < 0));
    return product;
}

static inline int64_t remo_i64_divide(int64_t a, int64_t b) {
    if (a == 0) return 0;
    if (a == INT64_MAX || b == 0 || (a == INT64_MIN && b == -1)) return remo_i64_end((a < 0) != (b < 0));
    return a / b;
}

static inline double remo_f64_add(double a, double b) { return isnan(a + b) ? REMO_F64_INF : a + b; }
static inline double remo_f64_subtract(double a, double b) { return isnan(a - b) ? REMO_F64_INF : a - b; }
static inline double remo_f64_multiply(double a, double b) { return isnan(a * b) ? 0 : a * b; }

static inline double remo_f64_divide(double a, double b) {
    if (a == 0) return 0;
    if (b == 0 || isinf(a)) return (a < 0) != (b < 0) ? -REMO_F64_INF : REMO_F64_INF;
    return a / b;
}

#define REMO_DEFINE_MIN_MAX(name, type)                                            \
    static inline type remo_##name##_min(type a, type b) { return a < b ? a : b; } \
    static inline type remo_##name##_max(type a, type b) { return a < b ? b : a; }

REMO_DEFINE_MIN_MAX(u32, uint32_t)
REMO_DEFINE_MIN_MAX(u64, uint64_t)
REMO_DEFINE_MIN_MAX(i64, int64_t)
REMO_DEFINE_MIN_MAX(f64, double)
REMO_DEFINE_MIN_MAX(bool, bool)
REMO_DEFINE_MIN_MAX(vertex, uint64_t)

#endif
