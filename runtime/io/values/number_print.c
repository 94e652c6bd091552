#include "io/values/number.h"

#include <endian.h>
#include <math.h>
#include <stdio.h>

__extension__ typedef unsigned __int128 wide;

/* digits * 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal;

enum { EIGHT_DIGITS = 100000000 };

/* The eight digits of a number, a value in each byte and the first digit lowest. Each step halves every lane at once:
 * into fours, twos and single digits, dividing by 100 and by 10 with a multiplication and a shift. */
BASE_INLINE uint64_t spread_digits(uint32_t number) {
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007f0000007f);
    uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens = twos * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return tens | (twos - 10 * tens) << 8;
}

static char *put_digits(char *out, uint64_t digits, int dropped) {
    uint64_t text = htole64((digits | UINT64_C(0x3030303030303030)) >> 8 * dropped);
    memcpy(out, &text, sizeof text);
    return out + 8 - dropped;
}

static __attribute__((noinline)) char *print_long(char *out, uint64_t number) {
    return put_digits(io_print_u64(out, number / EIGHT_DIGITS), spread_digits(number % EIGHT_DIGITS), 0);
}

char *io_print_u64(char *out, uint64_t number) {
    if (number >= EIGHT_DIGITS) return print_long(out, number);
    uint64_t digits = spread_digits((uint32_t)number);
    return put_digits(out, digits, __builtin_ctzll(digits | UINT64_C(1) << 56) / 8);
}

char *io_print_i64(char *out, int64_t number) {
    if (number < 0) *out++ = '-';
    return io_print_u64(out, number < 0 ? -(uint64_t)number : (uint64_t)number);
}

static wide power_of_five(int exponent) {
    static const uint32_t small[] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    static const uint64_t large[] = {1, 390625, UINT64_C(152587890625), UINT64_C(59604644775390625)};
    return (wide)small[exponent % 8] * large[exponent / 8];
}

/* Drops digits for as long as some whole number remains in (low, high]. */
BASE_INLINE void drop_digits(uint64_t *low, uint64_t *high, uint64_t *unit, int *exponent, uint64_t by, int digits) {
    for (; *low / by < *high / by; *exponent += digits) {
        *low /= by;
        *high /= by;
        *unit *= by;
    }
}

/* For 1e-14 <= value < 1e15. There the interval that rounds to the value, scaled to 17 or 18 digits, is exact in 128
 * bits and its bounds are never whole. */
static decimal shortest_in_range(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t hidden = UINT64_C(1) << 52;
    uint64_t mantissa = (bits & (hidden - 1)) | hidden;
    int binary = (int)(bits >> 52) - 1023;
    int scale = 16 - (binary * 78913 >> 18); /* 78913 / 2^18 is log10(2) */
    int shift = 54 - binary - scale;
    wide five = power_of_five(scale), middle = five * 4 * mantissa;
    uint64_t low = (uint64_t)((middle - (mantissa == hidden ? five : 2 * five)) >> shift);
    uint64_t high = (uint64_t)((middle + 2 * five) >> shift), unit = 1;
    int exponent = -scale;
    drop_digits(&low, &high, &unit, &exponent, 10000, 4);
    drop_digits(&low, &high, &unit, &exponent, 10, 1);
    if (low + 1 == high) return (decimal){high, exponent};

    uint64_t doubled = (uint64_t)(middle >> (shift - 1)), nearest = (doubled + unit) / (2 * unit);
    bool tie = (doubled + unit) % (2 * unit) == 0 && (wide)doubled << (shift - 1) == middle;
    if (tie) nearest &= ~UINT64_C(1);
    return (decimal){BASE_MIN(BASE_MAX(nearest, low + 1), high), exponent};
}

static bool reads_back(decimal candidate, double value) {
    char text[2 * IO_NUMBER_BYTES], *end = io_print_u64(text, candidate.digits);
    *end++ = 'e';
    *io_print_i64(end, candidate.exponent) = '\0';
    return strtod(text, NULL) == value;
}

static decimal shortest_by_trial(double value) {
    for (int precision = isnormal(value) ? 14 : 0;; precision++) {
        char text[IO_NUMBER_BYTES];
        snprintf(text, sizeof text, "%.*e", precision, value);
        decimal result = {0};
        const char *at = text;
        for (; *at != 'e'; at++)
            if (io_is_digit(*at)) result.digits = result.digits * 10 + (uint64_t)(*at - '0');
        result.exponent = (int)strtol(at + 1, NULL, 10) - precision;
        /* Above a power of two the interval is wider, so the next decimal up may fit where the nearest does not. */
        if (!reads_back(result, value)) result.digits++;
        if (!reads_back(result, value)) continue;
        for (; result.digits % 10 == 0; result.digits /= 10) result.exponent++;
        return result;
    }
}

static char *put(char *out, const char *text, int length) { return mempcpy(out, text, (size_t)length); }

static char *print_decimal(char *out, decimal number) {
    static const char zeros[] = "0000000000000000";
    char digits[IO_NUMBER_BYTES];
    int count = (int)(io_print_u64(digits, number.digits) - digits), point = count + number.exponent;
    if (point > 16 || point < -3) {
        *out++ = digits[0];
        if (count > 1) out = put(put(out, ".", 1), digits + 1, count - 1);
        return io_print_i64(put(out, "e", 1), point - 1);
    }
    if (point <= 0) return put(put(put(out, "0.", 2), zeros, -point), digits, count);
    if (point >= count) return put(put(out, digits, count), zeros, point - count);
    return put(put(put(out, digits, point), ".", 1), digits + point, count - point);
}

/* NULL unless the value has at most eight decimals. No two texts of 15 digits read as the same value, so one that reads
 * back is the shortest. */
static char *print_short_fraction(char *out, double value) {
    if (value < 1e-4 || value >= 1e7) return NULL;
    int64_t scaled = (int64_t)(value * (2 * EIGHT_DIGITS) + 1) / 2;
    if ((double)scaled / EIGHT_DIGITS != value) return NULL;
    uint64_t decimals = spread_digits((uint32_t)(scaled % EIGHT_DIGITS));
    out = io_print_u64(out, (uint64_t)value);
    *out++ = '.';
    return put_digits(out, decimals, 0) - __builtin_clzll(decimals) / 8;
}

char *io_print_f64(char *out, double value) {
    if (isnan(value)) return put(out, "nan", 3);
    if (signbit(value)) *out++ = '-';
    value = fabs(value);
    if (isinf(value)) return put(out, "inf", 3);
    if (value < 1e15 && value == (double)(int64_t)value) return io_print_u64(out, (uint64_t)(int64_t)value);
    char *end = print_short_fraction(out, value);
    if (end) return end;
    return print_decimal(out, value >= 1e-14 && value < 1e15 ? shortest_in_range(value) : shortest_by_trial(value));
}

void io_write_fraction(base_bytes *out, uint64_t fraction, int decimals) {
    for (; fraction && fraction % 10 == 0; fraction /= 10) decimals--;
    if (fraction) base_bytes_printf(out, ".%0*llu", decimals, (unsigned long long)fraction);
    *base_bytes_room(out, 0) = '\0';
}
