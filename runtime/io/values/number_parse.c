#include "io/values/number.h"

#include <math.h>

enum { MAX_DIGITS = 800, MAX_EXPONENT = 10000, EXACT_DIGITS = 15, EXACT_POWER = 22 };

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

bool io_parse_decimal(base_text text, char point, io_decimal *decimal) {
    *decimal = (io_decimal){.negative = io_take_one_of(&text, "+-") == '-', .fraction = {"", 0}};
    decimal->whole = io_take_digits(&text, SIZE_MAX);
    if (io_take_one_of(&text, (char[]){point, 0})) decimal->fraction = io_take_digits(&text, SIZE_MAX);
    if (!decimal->whole.length && !decimal->fraction.length) return false;
    if (!io_take_one_of(&text, "eE")) return !text.length;
    int sign = io_take_one_of(&text, "+-") == '-' ? -1 : 1;
    uint64_t size;
    if (!io_parse_u64(text, &size)) return false;
    decimal->exponent = sign * (int)BASE_MIN(size, MAX_EXPONENT);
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
    io_decimal parts;
    if (text.length > MAX_DIGITS || !io_parse_decimal(text, point, &parts)) return false;
    char digits[MAX_DIGITS + 1 + IO_NUMBER_BYTES];
    memcpy(mempcpy(digits, parts.whole.bytes, parts.whole.length), parts.fraction.bytes, parts.fraction.length);
    double size =
        scale(digits, parts.whole.length + parts.fraction.length, parts.exponent - (int)parts.fraction.length);
    *value = parts.negative && size != 0 ? -size : size;
    return isfinite(size);
}

bool io_may_group_thousands(base_text number, char mark) {
    io_take_one_of(&number, "+-");
    const char *at = number.bytes;
    size_t length = number.length;
    return length >= 5 && length <= 7 && *at != '0' && *at != mark && at[length - 4] == mark &&
           !memchr(at, 'e', length);
}
