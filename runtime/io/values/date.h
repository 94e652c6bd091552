/* Dates in the Gregorian calendar, from year 0 to 9999. Nothing here asks the machine for its zone or locale. */
#ifndef IO_VALUES_DATE_H
#define IO_VALUES_DATE_H

#include "io/values/number.h"
#include "io/values/time.h"

/* Attoseconds since 1970 in UTC, which makes a nanosecond as many as a unit has spans. No day has a leap second. */
typedef io_span io_instant;
#define IO_INSTANT_SECOND INT64_C(1000000000000000000)
enum { IO_INSTANT_DECIMALS = 18 };

/* A date as it was written, which may not exist. */
typedef struct {
    int year, month, day, hour, minute, second;
    bool counts_days; /* `day` is the day of the year */
    int64_t attoseconds;
    int minutes_east;
} io_date;

/* Fails, with the reason as part of a sentence, for a date such as the 30th of February. */
remo_status io_date_instant(const io_date *date, io_instant *instant, base_error *error);
bool io_instant_has_date(io_instant instant);
io_date io_date_of(io_instant instant);

/* Each is false if the text has another shape. */
bool io_date_parse_iso(base_text text, io_date *date);
bool io_date_parse_format(base_text text, const char *format, io_date *date);
void io_date_write_iso(base_bytes *out, io_instant instant);

#endif
