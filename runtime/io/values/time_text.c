/* Times, durations and units, to and from text. */
#include "io/values/time.h"

#include "io/values/date.h"
#include "io/values/number.h"

enum { SPAN_DECIMALS = 9 };

/* Tenths of a span: past any time, and far from overflow. */
#define TOO_LARGE ((io_span)INT64_MAX * IO_SPAN_UNIT * 100)
#define SECOND UINT64_C(1000000000)

static const struct {
    const char *name;
    uint64_t nanoseconds;
} UNITS[] = {{"ns", 1},          {"us", 1000},         {"ms", 1000000},       {"s", SECOND},
             {"m", 60 * SECOND}, {"h", 3600 * SECOND}, {"d", 86400 * SECOND}, {"w", 604800 * SECOND}};

/* 0 for an unknown name. Case matters, since M could be months. */
static uint64_t unit_named(base_text name) {
    for (size_t i = 0; i < BASE_COUNT(UNITS); i++)
        if (io_text_identical(name, io_text_of(UNITS[i].name))) return UNITS[i].nanoseconds;
    return 0;
}

static uint64_t unit_of(const io_time_options *options) {
    return options->unit_nanoseconds ? options->unit_nanoseconds : SECOND;
}

/* In tenths of a span, cut off behind that digit. Going through a double would lose nanoseconds. */
static bool parse_decimal(base_text text, io_span *tenths) {
    io_decimal parts;
    if (!io_parse_decimal(text, '.', &parts) &&
        !(io_parse_decimal(text, ',', &parts) && parts.whole.length && parts.fraction.length))
        return false;
    base_text whole = parts.whole, fraction = parts.fraction;
    io_span size = 0;
    for (int64_t i = 0; i < (int64_t)whole.length + parts.exponent + SPAN_DECIMALS + 1 && size < TOO_LARGE; i++) {
        size_t at = (size_t)i;
        size *= 10;
        if (at < whole.length)
            size += whole.bytes[at] - '0';
        else if (at - whole.length < fraction.length)
            size += fraction.bytes[at - whole.length] - '0';
    }
    *tenths = parts.negative ? -size : size;
    return true;
}

static io_time time_of_instant(io_instant instant, const io_time_options *options) {
    return io_time_nearest(instant * 10 / unit_of(options));
}

/* Like 03/04/2024 or 3.4.24. */
static bool starts_with_day_and_month(base_text text) {
    for (int part = 0; part < 2; part++)
        if (!io_take_digits(&text, 2).length || !io_take_one_of(&text, "/.-")) return false;
    return io_take_digits(&text, 4).length;
}

static remo_status explain_unknown_form(base_text text, const char *format, base_error *error) {
    if (format) return base_fail(error, REMO_FAILED, "it does not fit --time-format '%s'", format);
    if (starts_with_day_and_month(text))
        return base_fail(error, REMO_FAILED,
                         "day and month could be either way round; give --time-format, such as '%%d/%%m/%%Y %%H:%%M'");
    return base_fail(error, REMO_FAILED,
                     "it is neither a number nor a date like 2024-03-01T09:00:00Z; give --time-format");
}

remo_status io_time_parse(base_text text, const io_time_options *options, io_time *time, bool *is_date,
                          base_error *error) {
    io_date date;
    io_span tenths;
    text = io_text_trim(text);
    bool fits_format = options->format && io_date_parse_format(text, options->format, &date);
    *is_date = fits_format || !parse_decimal(text, &tenths);
    if (*is_date) {
        io_instant instant;
        if (!fits_format && !io_date_parse_iso(text, &date)) return explain_unknown_form(text, options->format, error);
        if (io_date_instant(&date, &instant, error)) return error->status;
        *time = time_of_instant(instant, options);
    } else if (io_may_group_thousands(text, ',')) {
        return base_fail(error, REMO_FAILED, "its comma could mark decimals or thousands; write a point or no mark");
    } else {
        *time = io_time_nearest(tenths);
    }
    if (*time != IO_NO_TIME && *time != IO_END_OF_TIME) return REMO_OK;
    return base_fail(error, REMO_FAILED, "it is past the limit of 4.8e18 either side of 0; use a coarser unit");
}

/* Leaves `unit` alone if the text names none. */
static bool parse_duration(base_text text, io_span *tenths, uint64_t *unit) {
    base_text number = text = io_text_trim(text);
    while (number.length && io_is_letter(number.bytes[number.length - 1])) number.length--;
    if (number.length < text.length) *unit = unit_named(io_text_after(text, number.length));
    number = io_text_trim(number);
    return *unit && parse_decimal(number, tenths) && !io_may_group_thousands(number, ',');
}

bool io_span_is_zero(base_text text) {
    io_span tenths;
    return parse_duration(text, &tenths, &(uint64_t){SECOND}) && !tenths;
}

remo_status io_span_parse(base_text text, const io_time_options *options, io_span *span, base_error *error) {
    uint64_t column_unit = unit_of(options), unit = column_unit;
    io_span tenths;
    if (!parse_duration(text, &tenths, &unit))
        return base_fail(error, REMO_FAILED,
                         "a duration is a number, alone or with one of the units ns, us, ms, s, m, h, d and w");
    bool overflows = tenths >= TOO_LARGE;
    if (unit != column_unit && tenths > 0) {
        overflows |= __builtin_mul_overflow(tenths, (io_span)unit, &tenths);
        tenths /= column_unit;
    }
    *span = (tenths + 5) / 10;
    if (overflows || *span >= io_time_value(IO_END_OF_TIME))
        return base_fail(error, REMO_FAILED, "it is past the limit of 4.8e18 of the times' unit");
    if (*span <= 0)
        return base_fail(error, REMO_FAILED, "a duration must be above 0: at least 1e-9 of the times' unit");
    return REMO_OK;
}

remo_status io_time_unit_parse(base_text text, uint64_t *unit_nanoseconds, base_error *error) {
    *unit_nanoseconds = io_text_is(text, "w") ? 0 : unit_named(text);
    return *unit_nanoseconds ? REMO_OK : base_fail(error, REMO_FAILED, "the units are ns, us, ms, s, m, h and d");
}

/* With the fewest decimals that read back as the time. False if no date does. */
static bool write_date(base_bytes *out, io_time time, const io_time_options *options) {
    io_instant exact;
    if (__builtin_mul_overflow(io_time_value(time), (io_span)unit_of(options), &exact) || !io_instant_has_date(exact))
        return false;
    for (io_instant step = IO_INSTANT_SECOND; step; step /= 10) {
        io_instant rounded = (exact + (exact < 0 ? -step : step) / 2) / step * step;
        if (time_of_instant(rounded, options) != time || !io_instant_has_date(rounded)) continue;
        io_date_write_iso(out, rounded);
        return true;
    }
    return false;
}

void io_time_write(base_bytes *out, io_time time, bool as_date, const io_time_options *options) {
    if (as_date && write_date(out, time, options)) return;
    io_span size = time < 0 ? -io_time_value(time) : io_time_value(time);
    base_bytes_printf(out, "%s%llu", time < 0 ? "-" : "", (unsigned long long)(size / IO_SPAN_UNIT));
    io_write_fraction(out, (uint64_t)(size % IO_SPAN_UNIT), SPAN_DECIMALS);
}
