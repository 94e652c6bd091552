/* A sum of finite doubles that is never rounded until it is read. So it does not depend on the order of its terms, and
 * one can be taken out again. It holds up to 2^30 terms at a time. */
#ifndef BASE_EXACT_SUM_H
#define BASE_EXACT_SUM_H

#include <stdint.h>

enum { BASE_SUM_DIGITS = 68 };

typedef struct {
    int64_t digits[BASE_SUM_DIGITS]; /* to the base 2^32, in units of the least double; carries wait for a reading */
} base_exact_sum;                    /* starts as {0} */

/* `sign` is 1 or -1. */
void base_exact_sum_add(base_exact_sum *sum, double term, int sign);
/* The nearest finite double. */
double base_exact_sum_read(const base_exact_sum *sum);

#endif
