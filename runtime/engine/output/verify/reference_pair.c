#include "engine/output/verify/reference_pair.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

static int compare_positions(const void *a, const void *b) {
    const engine_logged_event *left = a, *right = b;
    return (left->position > right->position) - (left->position < right->position);
}

static int compare_keys(const void *a, const void *b) {
    const engine_logged_event *left = a, *right = b;
    return left->key != right->key ? (left->key > right->key ? 1 : -1) : compare_positions(a, b);
}

size_t engine_reference_keep_records(engine_logged_event *events, size_t count) {
    size_t kept = 0;
    qsort(events, count, sizeof *events, compare_keys);
    for (size_t i = 0; i < count; i++) {
        bool is_undone = events[i].key && i + 1 < count && events[i + 1].key == events[i].key;
        if (!is_undone && !events[i].removes) events[kept++] = events[i];
    }
    qsort(events, kept, sizeof *events, compare_positions);
    return kept;
}

/* A number in base 2^32, lowest digit first, whose unit is so small that every double is a whole number of them. */
enum { DIGIT_BITS = 32, DIGITS = 72, UNIT_EXPONENT = DBL_MIN_EXP - 2 * DBL_MANT_DIG };
__extension__ typedef __int128 digit;

static void add_exactly(digit *digits, double value) {
    int exponent;
    int64_t mantissa = (int64_t)ldexp(frexp(value, &exponent), DBL_MANT_DIG);
    int place = exponent - DBL_MANT_DIG - UNIT_EXPONENT;
    digits[place / DIGIT_BITS] += mantissa * ((digit)1 << place % DIGIT_BITS);
}

/* Leaves the sign in the highest digit. */
static void carry(digit *digits) {
    for (int i = 0; i + 1 < DIGITS; i++) {
        digits[i + 1] += digits[i] >> DIGIT_BITS;
        digits[i] &= UINT32_MAX;
    }
}

/* Spells the number in hexadecimal, so that the rounding is the C library's. */
static double nearest_double(digit *digits) {
    carry(digits);
    bool is_negative = digits[DIGITS - 1] < 0;
    for (int i = 0; i < DIGITS && is_negative; i++) digits[i] = -digits[i];
    carry(digits);
    int high = DIGITS - 1, low = 0;
    while (high && !digits[high]) high--;
    while (low < high && !digits[low]) low++;
    char text[8 * DIGITS + 16] = "0x";
    size_t length = strlen(text);
    for (int i = high; i >= low; i--)
        length += (size_t)snprintf(text + length, sizeof text - length, "%08x", (unsigned)digits[i]);
    snprintf(text + length, sizeof text - length, "p%d", low * DIGIT_BITS + UNIT_EXPONENT);
    double size = fmin(strtod(text, NULL), DBL_MAX);
    return is_negative ? -size : size;
}

/* Column 0 is the weight, and the properties follow. NaN where the record gives none. */
static double value_in(const engine_logged_events *log, const engine_logged_event *record, size_t column) {
    return column ? log->numbers[record->arrival * log->reading->property_count + column - 1] : record->weight;
}

static double sum_of(const engine_logged_events *log, const engine_logged_event *records, size_t count, size_t column) {
    digit digits[DIGITS] = {0};
    for (size_t i = 0; i < count; i++)
        if (!isnan(value_in(log, &records[i], column))) add_exactly(digits, value_in(log, &records[i], column));
    return nearest_double(digits);
}

static double figure_of(const engine_logged_events *log, const engine_logged_event *records, size_t count,
                        size_t column) {
    if (log->repeats == REMO_REPEATS_COUNT && !column) return (double)count;
    if (log->repeats == REMO_REPEATS_SUM && count > 1) return sum_of(log, records, count, column);
    double figure = NAN;
    for (const engine_logged_event *record = records; record < records + count; record++) {
        double value = value_in(log, record, column);
        bool keeps_least = log->repeats <= REMO_REPEATS_LAST && record->keeps_least && !column;
        if (log->repeats == REMO_REPEATS_MIN || keeps_least)
            figure = fmin(figure, value);
        else if (log->repeats == REMO_REPEATS_MAX)
            figure = fmax(figure, value);
        else if (!isnan(value))
            figure = value;
    }
    return isnan(figure) ? 0 : figure;
}

double engine_reference_combine(const engine_logged_events *log, const engine_logged_event *records, size_t count,
                                double *properties) {
    for (size_t i = 0; i < log->reading->property_count; i++) properties[i] = figure_of(log, records, count, 1 + i);
    return figure_of(log, records, count, 0);
}
