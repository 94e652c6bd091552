/* Dates to and from text: ISO 8601 with the near forms that can be read in only one way (a space for the T, slashes
 * behind the year), and --time-format, since the C library's strptime follows the locale and has no fractions. */
#include "io/values/date.h"

static const char DIRECTIVES[] = "YymbBhdejaAHkIlpMSfzZFTRD%";
static const char MONTHS[] = "january february march april may june july august september october november december";
static const char WEEKDAYS[] = "monday tuesday wednesday thursday friday saturday sunday";

typedef struct {
    base_text rest;
    io_date date;
    bool twelve_hours, afternoon;
} scan;

static bool take_number(base_text *rest, size_t least_digits, size_t most_digits, int *number) {
    base_text digits = io_take_digits(rest, most_digits);
    *number = 0;
    for (size_t i = 0; i < digits.length; i++) *number = *number * 10 + digits.bytes[i] - '0';
    return digits.length >= least_digits;
}

static bool take_fraction(base_text *rest, io_date *date) {
    base_text digits = io_take_digits(rest, SIZE_MAX);
    date->attoseconds = 0;
    for (size_t i = 0; i < IO_INSTANT_DECIMALS; i++)
        date->attoseconds = date->attoseconds * 10 + (i < digits.length ? digits.bytes[i] - '0' : 0);
    return digits.length;
}

static bool digit_follows(base_text rest) { return rest.length && io_is_digit(rest.bytes[0]); }

static bool take_zone(base_text *rest, io_date *date) {
    if (io_take_one_of(rest, "Zz")) return true;
    bool is_named = io_take_start(rest, "utc") || io_take_start(rest, "gmt");
    char sign = io_take_one_of(rest, "+-");
    if (!sign) return is_named;
    int hours, minutes = 0;
    if (!take_number(rest, 2, 2, &hours)) return false;
    if ((io_take_one_of(rest, ":") || digit_follows(*rest)) && !take_number(rest, 2, 2, &minutes)) return false;
    date->minutes_east = (sign == '-' ? -1 : 1) * (hours * 60 + minutes);
    return hours < 24 && minutes < 60;
}

static bool take_day(base_text *rest, io_date *date) {
    if (!take_number(rest, 4, 4, &date->year)) return false;
    const char mark[] = {io_take_one_of(rest, "-/"), 0};
    size_t least_digits = mark[0] ? 1 : 2;
    return take_number(rest, least_digits, 2, &date->month) && io_take_one_of(rest, mark) == mark[0] &&
           take_number(rest, least_digits, 2, &date->day);
}

static bool take_clock(base_text *rest, io_date *date) {
    if (!take_number(rest, 1, 2, &date->hour)) return false;
    bool has_colons = io_take_one_of(rest, ":");
    if (!has_colons && !digit_follows(*rest)) return true;
    if (!take_number(rest, 2, 2, &date->minute)) return false;
    if (has_colons ? !io_take_one_of(rest, ":") : !digit_follows(*rest)) return true;
    return take_number(rest, 2, 2, &date->second) && (!io_take_one_of(rest, ".,") || take_fraction(rest, date));
}

bool io_date_parse_iso(base_text text, io_date *date) {
    *date = (io_date){0};
    if (!take_day(&text, date)) return false;
    if (!text.length) return true;
    if (!io_take_one_of(&text, "Tt \t")) return false;
    text = io_text_trim(text);
    if (!take_clock(&text, date)) return false;
    text = io_text_trim(text);
    return !text.length || (take_zone(&text, date) && !text.length);
}

void io_date_write_iso(base_bytes *out, io_instant instant) {
    io_date date = io_date_of(instant);
    base_bytes_printf(out, "%04d-%02d-%02dT%02d:%02d:%02d", date.year, date.month, date.day, date.hour, date.minute,
                      date.second);
    io_write_fraction(out, (uint64_t)date.attoseconds, IO_INSTANT_DECIMALS);
    base_bytes_printf(out, "Z");
}

/* A name in full, or its first three letters. Its place among `names`, from 1; 0 if there is none. */
static int take_name(base_text *rest, const char *names) {
    base_text list = io_text_of(names);
    for (int place = 1; list.length; place++) {
        base_text name = io_text_word(&list);
        size_t same = 0;
        while (same < name.length && same < rest->length && io_lower(rest->bytes[same]) == name.bytes[same]) same++;
        if (same < 3) continue;
        *rest = io_text_after(*rest, same == name.length ? same : 3);
        return place;
    }
    return 0;
}

static void skip_blanks(base_text *rest) {
    while (io_take_one_of(rest, " \t")) continue;
}

static bool take_literal(base_text *rest, char wanted) {
    bool fits = rest->length && io_lower(rest->bytes[0]) == io_lower(wanted);
    *rest = io_text_after(*rest, fits);
    return fits;
}

static bool take_padded(scan *s, int *number) {
    skip_blanks(&s->rest);
    return take_number(&s->rest, 1, 2, number);
}

/* As POSIX has it: 69 is 1969, and 68 is 2068. */
static bool take_short_year(scan *s) {
    if (!take_number(&s->rest, 2, 2, &s->date.year)) return false;
    s->date.year += s->date.year < 69 ? 2000 : 1900;
    return true;
}

static bool take_format(scan *s, const char *format);

static bool take_directive(scan *s, char letter) {
    io_date *date = &s->date;
    switch (letter) {
    case 'Y': return take_number(&s->rest, 4, 4, &date->year);
    case 'y': return take_short_year(s);
    case 'm': return take_padded(s, &date->month);
    case 'b':
    case 'B':
    case 'h': date->month = take_name(&s->rest, MONTHS); return date->month;
    case 'd':
    case 'e': date->counts_days = false; return take_padded(s, &date->day);
    case 'j': date->counts_days = true; return take_number(&s->rest, 1, 3, &date->day);
    case 'a':
    case 'A': return take_name(&s->rest, WEEKDAYS);
    case 'H':
    case 'k': return take_padded(s, &date->hour);
    case 'I':
    case 'l': s->twelve_hours = true; return take_padded(s, &date->hour) && date->hour >= 1 && date->hour <= 12;
    case 'p': s->afternoon = io_take_start(&s->rest, "pm"); return s->afternoon || io_take_start(&s->rest, "am");
    case 'M': return take_padded(s, &date->minute);
    case 'S': return take_padded(s, &date->second);
    case 'f': return take_fraction(&s->rest, date);
    case 'z':
    case 'Z': return take_zone(&s->rest, date);
    case 'F': return take_format(s, "%Y-%m-%d");
    case 'D': return take_format(s, "%m/%d/%y");
    case 'T': return take_format(s, "%H:%M:%S");
    case 'R': return take_format(s, "%H:%M");
    case '%': return io_take_one_of(&s->rest, "%");
    default: return false;
    }
}

static bool take_format(scan *s, const char *format) {
    for (; *format; format++) {
        if (io_is_blank(*format))
            skip_blanks(&s->rest);
        else if (*format == '%' ? !take_directive(s, *++format) : !take_literal(&s->rest, *format))
            return false;
    }
    return true;
}

bool io_date_parse_format(base_text text, const char *format, io_date *date) {
    scan s = {.rest = text, .date = {.month = 1, .day = 1}};
    if (!take_format(&s, format) || s.rest.length) return false;
    if (s.twelve_hours) s.date.hour = s.date.hour % 12 + (s.afternoon ? 12 : 0);
    *date = s.date;
    return true;
}

static bool uses_any(const char *format, const char *letters) {
    for (; (format = strchr(format, '%')); format += 2)
        if (strchr(letters, format[1])) return true;
    return false;
}

remo_status io_time_format_check(const char *format, base_error *error) {
    for (const char *at = format; (at = strchr(at, '%')); at += 2)
        if (!at[1] || !strchr(DIRECTIVES, at[1]))
            return base_fail(error, REMO_WRONG_CALL,
                             "--time-format: `%.2s` is unknown; use %%Y %%y %%m %%b %%d %%j %%a %%H %%I %%p %%M %%S "
                             "%%f %%z. Numbers need no format, and their unit is --time-unit",
                             at);
    const char *lack = !uses_any(format, "YyFD")                             ? "a year (%Y)"
                       : uses_any(format, "de") && !uses_any(format, "mbBh") ? "a month (%m; %M is the minute)"
                       : uses_any(format, "Il") && !uses_any(format, "p")    ? "AM or PM (%p) beside %I"
                       : uses_any(format, "p") && !uses_any(format, "Il")    ? "%I for the hour beside %p"
                                                                             : NULL;
    return lack ? base_fail(error, REMO_WRONG_CALL, "--time-format '%s' needs %s", format, lack) : REMO_OK;
}
