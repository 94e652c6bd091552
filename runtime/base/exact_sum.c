#include "base/exact_sum.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { DIGIT_BITS = 32, FRACTION_BITS = DBL_MANT_DIG - 1, LEAST_EXPONENT = DBL_MIN_EXP - DBL_MANT_DIG };
__extension__ typedef unsigned __int128 wide;

void base_exact_sum_add(base_exact_sum *sum, double term, int sign) {
    uint64_t bits;
    memcpy(&bits, &term, sizeof bits);
    uint64_t exponent = bits << 1 >> (FRACTION_BITS + 1), is_normal = exponent != 0, place = exponent - is_normal;
    wide mantissa = (wide)((bits & ((UINT64_C(1) << FRACTION_BITS) - 1)) | is_normal << FRACTION_BITS)
                    << place % DIGIT_BITS;
    for (int64_t *digit = sum->digits + place / DIGIT_BITS; mantissa; mantissa >>= DIGIT_BITS)
        *digit++ += (term < 0 ? -sign : sign) * (int64_t)(uint32_t)mantissa;
}

/* False if `sign` times the sum is negative. */
static bool carry(const base_exact_sum *sum, int sign, int low, int high, uint32_t *digits) {
    int64_t carried = 0;
    for (int i = low; i <= high; i++, carried >>= DIGIT_BITS) digits[i] = (uint32_t)(carried += sign * sum->digits[i]);
    return carried >= 0;
}

double base_exact_sum_read(const base_exact_sum *sum) {
    int low = 0, high = BASE_SUM_DIGITS - 1, sign = 1;
    while (low < high && !sum->digits[low]) low++;
    while (high > low + 1 && !sum->digits[high - 1]) high--;
    uint32_t digits[BASE_SUM_DIGITS];
    if (!carry(sum, sign, low, high, digits)) carry(sum, sign = -1, low, high, digits);
    wide leading = 0;
    for (; high >= low && !(leading >> 2 * DIGIT_BITS); high--) leading = leading << DIGIT_BITS | digits[high];
    for (int i = low; i <= high; i++) leading |= digits[i] != 0; /* breaks what would look like a tie */
    return sign * fmin(ldexp((double)leading, (high + 1) * DIGIT_BITS + LEAST_EXPONENT), DBL_MAX);
}
