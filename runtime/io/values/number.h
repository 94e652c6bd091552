/* Numbers to and from decimal text, exactly and whatever the locale. */
#ifndef IO_VALUES_NUMBER_H
#define IO_VALUES_NUMBER_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

static inline bool io_is_digit(char c) { return c >= '0' && c <= '9'; }

/* Takes the digits at the front of `rest` off it, up to `most` of them. */
static inline base_text io_take_digits(base_text *rest, size_t most) {
    base_text digits = {rest->bytes, 0};
    while (digits.length < BASE_MIN(most, rest->length) && io_is_digit(digits.bytes[digits.length])) digits.length++;
    *rest = (base_text){rest->bytes + digits.length, rest->length - digits.length};
    return digits;
}

/* Digits only; leading zeros are allowed. */
bool io_parse_u64(base_text text, uint64_t *number);
/* `-1`, `.5`, `1e-3` and the like, with `point` as the decimal mark. False unless the value is finite. */
bool io_parse_f64(base_text text, char point, double *value);
/* For a number like 1,200 or 1.200, which is either 1200 or 1.2. */
bool io_may_group_thousands(base_text number, char mark);

/* Each may write to all of IO_NUMBER_BYTES, and returns the end of its text. */
enum { IO_NUMBER_BYTES = 48 };
char *io_print_u64(char *out, uint64_t number);
char *io_print_i64(char *out, int64_t number);
/* The fewest digits that read back as `value`; or `inf`, `-inf`, `nan`. */
char *io_print_f64(char *out, double value);

/* Appends a point and `fraction` / 10^decimals without the zeros at its end; nothing for 0. Leaves a terminator. */
void io_write_fraction(base_bytes *out, uint64_t fraction, int decimals);

#endif
