/* Times, in the unit of their column; a date is so many of those units since 1970 in UTC.
 *
 * A time is one word that compares as its value does. Small values keep more decimals than large ones, so that both
 * seconds with a fraction and whole nanoseconds are exact. Arithmetic is done on io_span.
 *
 *   value t            step    word
 *   0    <= t < 2^32   1e-9    t * 1e9
 *   2^32 <= t < 2^43   1e-4    2^32 * 1e9 + (t - 2^32) * 1e4
 *   2^43 <= t          1       2^32 * 1e9 + (2^43 - 2^32) * 1e4 + (t - 2^43), up to INT64_MAX - 1
 *   t < 0                      minus the word of -t
 *
 * Text is rounded to the nearest step, and a half away from zero. Words are stored on disk, so this encoding is fixed.
 */
#ifndef IO_VALUES_TIME_H
#define IO_VALUES_TIME_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"
#include "base/error.h"

typedef int64_t io_time;
#define IO_NO_TIME INT64_MIN /* also earlier than any */
#define IO_END_OF_TIME INT64_MAX

/* Billionths of the unit. */
__extension__ typedef __int128 io_span;

typedef struct {
    const char *format;        /* --time-format, or NULL */
    uint64_t unit_nanoseconds; /* --time-unit; 0 for seconds */
} io_time_options;

#define IO_SPAN_UNIT INT64_C(1000000000)
/* Whole numbers below this have a word of IO_SPAN_UNIT times their value. */
#define IO_FINE_TIMES (INT64_C(1) << 32)

io_span io_time_value(io_time time);
/* IO_END_OF_TIME if it is out of range. */
io_time io_time_of_whole(uint64_t number);
/* The latest time that is not after the value; IO_NO_TIME or IO_END_OF_TIME if it is out of range. */
io_time io_time_floor(io_span value);
/* `tenths` has one more decimal than a span, and is cut off behind it, so that this is the only rounding. IO_NO_TIME or
 * IO_END_OF_TIME if it is out of range. */
io_time io_time_nearest(io_span tenths);
double io_time_to_f64(io_time time);

/* Tries the format, if there is one, then a number, then ISO 8601. On failure the error is a clause such as "day and
 * month could be either way round; give --time-format". */
remo_status io_time_parse(base_text text, const io_time_options *options, io_time *time, bool *is_date,
                          base_error *error);
/* A number above 0 in the column's unit, or one with a unit of its own such as 90s, 1h or 7d. */
remo_status io_span_parse(base_text text, const io_time_options *options, io_span *span, base_error *error);
/* True for a duration of zero, such as `0` or `0s`, which io_span_parse refuses. */
bool io_span_is_zero(base_text text);
remo_status io_time_unit_parse(base_text text, uint64_t *unit_nanoseconds, base_error *error);
/* REMO_WRONG_CALL for a --time-format that has an unknown directive, or could never give a whole date. */
remo_status io_time_format_check(const char *format, base_error *error);

/* The shortest decimal, or else ISO 8601 in UTC; io_time_parse reads either back exactly. Leaves a terminator. */
void io_time_write(base_bytes *out, io_time time, bool as_date, const io_time_options *options);

#endif
