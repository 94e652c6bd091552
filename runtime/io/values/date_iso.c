/* ISO 8601, and the near forms that can be read in only one way: a space for the T, and slashes behind the year. */
#include "io/values/date.h"

bool io_date_take_number(base_text *rest, size_t least_digits, size_t most_digits, int *number) {
    base_text digits = io_take_digits(rest, most_digits);
    *number = 0;
    for (size_t i = 0; i < digits.length; i++) *number = *number * 10 + digits.bytes[i] - '0';
    return digits.length >= least_digits;
}

bool io_date_take_fraction(base_text *rest, io_date *date) {
    base_text digits = io_take_digits(rest, SIZE_MAX);
    date->attoseconds = 0;
    for (size_t i = 0; i < IO_INSTANT_DECIMALS; i++)
        date->attoseconds = date->attoseconds * 10 + (i < digits.length ? digits.bytes[i] - '0' : 0);
    return digits.length;
}

static bool digit_follows(base_text rest) { return rest.length && io_is_digit(rest.bytes[0]); }

bool io_date_take_zone(base_text *rest, io_date *date) {
    if (io_take_one_of(rest, "Zz")) return true;
    bool is_named = io_take_start(rest, "utc") || io_take_start(rest, "gmt");
    char sign = io_take_one_of(rest, "+-");
    if (!sign) return is_named;
    int hours, minutes = 0;
    if (!io_date_take_number(rest, 2, 2, &hours)) return false;
    if ((io_take_one_of(rest, ":") || digit_follows(*rest)) && !io_date_take_number(rest, 2, 2, &minutes)) return false;
    date->minutes_east = (sign == '-' ? -1 : 1) * (hours * 60 + minutes);
    return hours < 24 && minutes < 60;
}

static bool take_day(base_text *rest, io_date *date) {
    if (!io_date_take_number(rest, 4, 4, &date->year)) return false;
    const char mark[] = {io_take_one_of(rest, "-/"), 0};
    size_t least_digits = mark[0] ? 1 : 2;
    return io_date_take_number(rest, least_digits, 2, &date->month) && io_take_one_of(rest, mark) == mark[0] &&
           io_date_take_number(rest, least_digits, 2, &date->day);
}

static bool take_clock(base_text *rest, io_date *date) {
    if (!io_date_take_number(rest, 1, 2, &date->hour)) return false;
    bool has_colons = io_take_one_of(rest, ":");
    if (!has_colons && !digit_follows(*rest)) return true;
    if (!io_date_take_number(rest, 2, 2, &date->minute)) return false;
    if (has_colons ? !io_take_one_of(rest, ":") : !digit_follows(*rest)) return true;
    return io_date_take_number(rest, 2, 2, &date->second) &&
           (!io_take_one_of(rest, ".,") || io_date_take_fraction(rest, date));
}

bool io_date_parse_iso(base_text text, io_date *date) {
    *date = (io_date){0};
    if (!take_day(&text, date)) return false;
    if (!text.length) return true;
    if (!io_take_one_of(&text, "Tt \t")) return false;
    text = io_text_trim(text);
    if (!take_clock(&text, date)) return false;
    text = io_text_trim(text);
    return !text.length || (io_date_take_zone(&text, date) && !text.length);
}

void io_date_write_iso(base_bytes *out, io_instant instant) {
    io_date date = io_date_of(instant);
    base_bytes_printf(out, "%04d-%02d-%02dT%02d:%02d:%02d", date.year, date.month, date.day, date.hour, date.minute,
                      date.second);
    io_write_fraction(out, (uint64_t)date.attoseconds, IO_INSTANT_DECIMALS);
    base_bytes_printf(out, "Z");
}
