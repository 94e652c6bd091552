#include "gen/payments.h"

#include <inttypes.h>
#include <math.h>

#include "base/hash.h"
#include "io/values/time.h"

enum { FIRST_SECOND = 1709251200, DAY_SECONDS = 86400, DAILY_PER_ACCOUNT = 2, MOST_DELAY_SECONDS = 2 };
enum { NAME_BYTES = 18, USUAL_PAYEES = 8, ACCOUNTS_PER_FLAGGED = 500, WRITTEN_BYTES = 1 << 20 };

static double draw_fraction(uint64_t *random) { return (double)(base_random(random) >> 11) * 0x1p-53; }

/* By its series, since the C library's last digit differs between machines. */
static double power_of_two(double exponent) {
    double whole = floor(exponent), x = (exponent - whole) * M_LN2, sum = 1;
    for (int term = 12; term; term--) sum = 1 + sum * x / term;
    return ldexp(sum, (int)whole);
}

/* The logarithm of an account's rank is drawn evenly. */
static uint64_t draw_busy_account(uint64_t accounts, uint64_t *random) {
    int bits = 64 - __builtin_clzll(accounts);
    uint64_t rank;
    do rank = (uint64_t)power_of_two(bits * draw_fraction(random));
    while (rank > accounts);
    return rank - 1;
}

static uint64_t draw_payee(uint64_t accounts, uint64_t payer, uint64_t *random) {
    uint64_t tenth = base_random(random) % 10, any = base_random(random);
    if (tenth < 5) return draw_busy_account(accounts, random);
    return (tenth < 9 ? base_mix(~(payer * USUAL_PAYEES + any % USUAL_PAYEES)) : any) % accounts;
}

/* The sum of twelve fractions is close to normal, with a deviation of 1. The amount's natural logarithm has mean 4 and
 * deviation 1.6. */
static uint64_t draw_cents(uint64_t *random) {
    double normal = -6;
    for (int i = 0; i < 12; i++) normal += draw_fraction(random);
    return 1 + (uint64_t)(100 * power_of_two((4 + 1.6 * normal) * M_LOG2E));
}

static void add_account(base_bytes *out, uint64_t account, char after) {
    char name[NAME_BYTES + 1] = "AC";
    uint64_t digits = base_mix(~account);
    for (int i = 2; i < NAME_BYTES; i++, digits >>= 4) name[i] = "0123456789ABCDEF"[digits & 15];
    name[NAME_BYTES] = after;
    base_bytes_add(out, name, sizeof name);
}

static void add_payment(base_bytes *out, const gen_payments *spec, uint64_t number, uint64_t *random) {
    static const char *const TYPES[] = {"card", "card", "transfer", "wire"};
    uint64_t second = FIRST_SECOND + number * DAY_SECONDS / (DAILY_PER_ACCOUNT * spec->accounts);
    second += base_random(random) % (MOST_DELAY_SECONDS + 1);
    io_time_write(out, io_time_of_whole(second), true, &(io_time_options){0});
    base_bytes_add_string(out, ",");
    uint64_t payer =
        base_random(random) % 5 ? base_random(random) % spec->accounts : draw_busy_account(spec->accounts, random);
    add_account(out, payer, ',');
    add_account(out, draw_payee(spec->accounts, payer, random), ',');
    uint64_t cents = draw_cents(random);
    base_bytes_printf(out, "%" PRIu64 ".%02" PRIu64 ",%s\n", cents / 100, cents % 100,
                      TYPES[base_random(random) % BASE_COUNT(TYPES)]);
}

remo_status gen_payments_write(const gen_payments *spec, io_outfile *file, base_error *error) {
    base_bytes text = {0};
    base_bytes_add_string(&text, "time,from,to,amount,type\n");
    uint64_t random = base_mix(spec->seed), number = 0;
    remo_status status;
    do {
        while (number < spec->events && text.count < WRITTEN_BYTES) add_payment(&text, spec, number++, &random);
        status = io_outfile_write(file, text.items, text.count, error);
        text.count = 0;
    } while (!status && number < spec->events && !io_outfile_reader_gone(file));
    free(text.items);
    return status;
}

remo_status gen_payments_write_flagged(const gen_payments *spec, const char *path, base_error *error) {
    io_outfile *file;
    if (io_outfile_create(path, &file, error)) return error->status;
    base_bytes names = {0};
    uint64_t count = (spec->accounts + ACCOUNTS_PER_FLAGGED - 1) / ACCOUNTS_PER_FLAGGED;
    for (uint64_t account = spec->accounts - count; account < spec->accounts; account++)
        add_account(&names, account, '\n');
    remo_status status = io_outfile_write(file, names.items, names.count, error);
    free(names.items);
    if (!status) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return status;
}
