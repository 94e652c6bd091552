/* Numbers in their usual forms, eight digits at a time, for the fast paths. The text must be followed by padding.
 *
 * Each io_take_ function moves `*at` past a number. It is false for a form that it leaves to the general path. */
#ifndef IO_FORMATS_DIGITS_H
#define IO_FORMATS_DIGITS_H

#include <endian.h>

#include "io/values/time.h"

enum { IO_ID_DIGITS = 18, IO_TIME_DIGITS = 19, IO_FINE_DECIMALS = 9 };

#define IO_EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

static const uint64_t IO_POWERS_OF_TEN[] = {
    1,         10,         100,         1000,         10000,         100000,         1000000,         10000000,
    100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000, 1000000000000000};

/* Eight characters, the first lowest, with digits turned to their values. */
BASE_INLINE uint64_t io_load_digits(const char *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return le64toh(word) ^ IO_EACH_BYTE('0');
}

/* The top bit of the first byte that is no digit is the lowest bit set. */
BASE_INLINE uint64_t io_non_digits(uint64_t values) {
    return ((values + IO_EACH_BYTE(0x76)) | values) & IO_EACH_BYTE(0x80);
}

/* Joins eight digits in three steps: into twos, fours, and the whole. */
BASE_INLINE uint64_t io_join_digits(uint64_t values) {
    values = values * (10 << 8 | 1) >> 8 & UINT64_C(0x00ff00ff00ff00ff);
    values = values * (100 << 16 | 1) >> 16 & UINT64_C(0x0000ffff0000ffff);
    return values * (UINT64_C(10000) << 32 | 1) >> 32;
}

/* The number of digits at `at`, counting no further than 24. `number` is right for up to 19. */
BASE_INLINE size_t io_scan_digits(const char *at, uint64_t *number) {
    uint64_t values = io_load_digits(at), stops = io_non_digits(values);
    if (__builtin_expect(stops != 0, 1)) {
        unsigned bit = (unsigned)__builtin_ctzll(stops);
        *number = io_join_digits(values << 8 << (63 - bit));
        return bit / 8;
    }
    *number = io_join_digits(values);
    for (size_t count = 8; count < 24; count += 8) {
        values = io_load_digits(at + count);
        stops = io_non_digits(values);
        if (stops) {
            unsigned bit = (unsigned)__builtin_ctzll(stops);
            *number = *number * IO_POWERS_OF_TEN[bit / 8] + io_join_digits(values << 8 << (63 - bit));
            return count + bit / 8;
        }
        *number = *number * IO_POWERS_OF_TEN[8] + io_join_digits(values);
    }
    return 24;
}

BASE_INLINE bool io_take_id(const char **at, uint64_t *id) {
    size_t count = io_scan_digits(*at, id);
    if (BASE_UNLIKELY(count - 1 >= IO_ID_DIGITS)) return false;
    if (BASE_UNLIKELY(**at == '0') && count > 1) return false;
    *at += count;
    return true;
}

/* Adds the decimals behind the point at `*at` to a time below IO_FINE_TIMES. */
BASE_INLINE bool io_take_time_fraction(const char **at, io_time *time) {
    uint64_t fraction;
    size_t decimals = io_scan_digits(*at + 1, &fraction);
    if (BASE_UNLIKELY(decimals > IO_FINE_DECIMALS)) return false;
    *at += 1 + decimals;
    *time += (io_time)(fraction * IO_POWERS_OF_TEN[IO_FINE_DECIMALS - decimals]);
    return true;
}

BASE_INLINE bool io_take_time(const char **at, io_time *time) {
    uint64_t whole;
    size_t count = io_scan_digits(*at, &whole);
    if (BASE_UNLIKELY(count - 1 >= IO_TIME_DIGITS)) return false;
    *at += count;
    if (BASE_UNLIKELY(whole >= IO_FINE_TIMES)) return (*time = io_time_of_whole(whole)) != IO_END_OF_TIME;
    *time = (io_time)whole * IO_SPAN_UNIT;
    return **at != '.' || io_take_time_fraction(at, time);
}

#endif
