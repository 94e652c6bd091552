/* Numbers to and from decimal text, exactly and whatever the locale. */
#ifndef IO_VALUES_NUMBER_H
#define IO_VALUES_NUMBER_H

#include <stdint.h>

#include "io/values/text.h"

/* Digits only; leading zeros are allowed. */
bool io_parse_u64(base_text text, uint64_t *number);

/* The parts of a number such as `-1`, `.5` or `1e-3`. */
typedef struct {
    bool negative;
    base_text whole, fraction;
    int exponent; /* capped, far outside the range of a double */
} io_decimal;

bool io_parse_decimal(base_text text, char point, io_decimal *decimal);
/* A decimal, with `point` as the decimal mark. False unless the value is finite. */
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
