/* Times, in the unit of their column; a date is so many of those units since 1970 in UTC.
 *
 * A time is one word that compares as its value does. Small values keep more decimals than large ones, so that both
 * seconds with a fraction and whole nanoseconds are exact. Arithmetic is done on io_span. */
#ifndef IO_TIME_H
#define IO_TIME_H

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

io_span io_time_value(io_time time);
/* The latest time that is not after the value; IO_NO_TIME or IO_END_OF_TIME if it is out of range. */
io_time io_time_floor(io_span value);
double io_time_to_f64(io_time time);

/* On failure the error is a clause such as "day and month could be either way round; give --time-format". */
remo_status io_time_parse(base_text text, const io_time_options *options, io_time *time, bool *is_date,
                          base_error *error);
/* A number above 0 in the column's unit, or one with a unit of its own such as 90s, 1h or 7d. */
remo_status io_span_parse(base_text text, const io_time_options *options, io_span *span, base_error *error);
remo_status io_time_unit_parse(base_text text, uint64_t *unit_nanoseconds, base_error *error);

/* The shortest decimal, or else ISO 8601 in UTC; io_time_parse reads either back exactly. Leaves a terminator. */
void io_time_write(base_bytes *out, io_time time, bool as_date, const io_time_options *options);

#endif
