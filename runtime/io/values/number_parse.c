#include "io/values/number.h"

#include <math.h>

enum { MAX_DIGITS = 800, MAX_EXPONENT = 100000, EXACT_DIGITS = 15, EXACT_POWER = 22 };

bool io_parse_u64(base_text text, uint64_t *number) {
    uint64_t value = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (!io_is_digit(text.bytes[i]) || __builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, (uint64_t)(text.bytes[i] - '0'), &value))
            return false;
    }
    *number = value;
    return text.length > 0;
}

static bool take_minus(const char **at, const char *end) {
    return *at < end && (**at == '-' || **at == '+') && *(*at)++ == '-';
}

static bool parse_exponent(const char *at, const char *end, int *exponent) {
    if (*at != 'e' && *at != 'E') return false;
    at++;
    bool negative = take_minus(&at, end);
    uint64_t size;
    if (!io_parse_u64((base_text){at, (size_t)(end - at)}, &size)) return false;
    size = BASE_MIN(size, MAX_EXPONENT);
    *exponent += negative ? -(int)size : (int)size;
    return true;
}

/* `digits` has room for an exponent behind it. */
static double scale(char *digits, size_t count, int exponent) {
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    uint64_t whole;
    /* Both operands are exact, so the one rounding is the right one. */
    if (count <= EXACT_DIGITS && exponent >= -EXACT_POWER && exponent <= EXACT_POWER &&
        io_parse_u64((base_text){digits, count}, &whole))
        return exponent < 0 ? (double)whole / powers[-exponent] : (double)whole * powers[exponent];
    /* With no decimal mark in the text, the locale has no say. */
    digits[count] = 'e';
    *io_print_i64(digits + count + 1, exponent) = '\0';
    return strtod(digits, NULL);
}

bool io_parse_f64(base_text text, char point, double *value) {
    if (!text.length || text.length > MAX_DIGITS) return false;
    const char *at = text.bytes, *end = at + text.length;
    char digits[MAX_DIGITS + 1 + IO_NUMBER_BYTES];
    size_t count = 0;
    int exponent = 0;
    bool negative = take_minus(&at, end);
    while (at < end && io_is_digit(*at)) digits[count++] = *at++;
    if (at < end && *at == point)
        for (at++; at < end && io_is_digit(*at); exponent--) digits[count++] = *at++;
    if (!count || (at < end && !parse_exponent(at, end, &exponent))) return false;
    double size = scale(digits, count, exponent);
    *value = negative && size != 0 ? -size : size;
    return isfinite(size);
}

bool io_may_group_thousands(base_text number, char mark) {
    const char *at = number.bytes, *end = at + number.length;
    take_minus(&at, end);
    size_t length = (size_t)(end - at);
    return length >= 5 && length <= 7 && *at != '0' && *at != mark && end[-4] == mark && !memchr(at, 'e', length);
}
