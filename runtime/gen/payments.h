/* A stream of payments between named accounts, as CSV:
 *
 *   time,from,to,amount,type
 *   2024-03-01T00:00:02Z,AC9D21F0C48B7A3E55,AC03B6E17A52C9D8F4,106.21,card
 *
 * A day has two payments for each account, up to two seconds out of order. Half go to busy accounts, whose share falls
 * as 1 / rank; four in ten go to one of the payer's eight usual payees; the rest go to any account. One payer in five
 * is a busy account too. Amounts are close to log-normal, with a median of 55, and one in thirty reaches 1,000. */
#ifndef GEN_PAYMENTS_H
#define GEN_PAYMENTS_H

#include <stdint.h>

#include "io/output/outfile.h"

enum { GEN_PAYMENT_ACCOUNTS = 500000, GEN_PAYMENTS_PER_ACCOUNT = 8 };

typedef struct {
    uint64_t accounts, events, seed;
} gen_payments;

/* Writes the whole stream, or until the reader goes away. The caller commits the file. */
remo_status gen_payments_write(const gen_payments *spec, io_outfile *file, base_error *error);
/* Writes the accounts to flag, a name a line: the least busy one in 500. */
remo_status gen_payments_write_flagged(const gen_payments *spec, const char *path, base_error *error);

#endif
