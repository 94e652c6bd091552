#include "perf/baseline/exposure.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { LINE_BYTES = 256, NOT_EXPOSED = BASELINE_MOST_HOPS + 1 };

typedef struct {
    uint64_t payer, payee;
    time_t time;
    bool is_large;
} payment;

typedef BASE_VECTOR(payment) payment_list;
typedef BASE_VECTOR(baseline_exposed) account_list;

static FILE *open_text(const char *path, base_error *error) {
    FILE *file = fopen(path, "re");
    if (!file) base_fail(error, REMO_FAILED, "cannot read %s: %s", path, strerror(errno));
    return file;
}

/* Reads a name such as AC00FF, and returns what follows it; NULL if there is none. */
static const char *read_account(const char *text, uint64_t *account) {
    if (!text || strncmp(text, "AC", 2) != 0) return NULL;
    char *end;
    *account = strtoull(text + 2, &end, 16);
    return end;
}

static bool read_payment(const char *line, payment *paid) {
    struct tm date = {0};
    const char *rest = read_account(strptime(line, "%Y-%m-%dT%H:%M:%SZ,", &date), &paid->payer);
    if (!rest || *rest != ',' || !(rest = read_account(rest + 1, &paid->payee)) || *rest != ',') return false;
    paid->time = timegm(&date);
    paid->is_large = strtod(rest + 1, NULL) >= BASELINE_LARGE_AMOUNT;
    return true;
}

static int by_account(const void *one, const void *other) {
    uint64_t a = ((const baseline_exposed *)one)->account, b = ((const baseline_exposed *)other)->account;
    return (a > b) - (a < b);
}

static baseline_exposed *find(const baseline_exposed *sorted, size_t count, uint64_t account) {
    return count ? bsearch(&(baseline_exposed){.account = account}, sorted, count, sizeof *sorted, by_account) : NULL;
}

static void drop_expired(payment_list *window, time_t now) {
    size_t kept = 0;
    for (size_t i = 0; i < window->count; i++)
        if (window->items[i].time > now - BASELINE_WINDOW_SECONDS) window->items[kept++] = window->items[i];
    window->count = kept;
}

/* Each once, sorted, and not yet exposed. */
static account_list accounts_in(const payment_list *window) {
    account_list all = {0};
    for (size_t i = 0; i < window->count; i++) {
        BASE_PUSH(all, (baseline_exposed){window->items[i].payer, NOT_EXPOSED});
        BASE_PUSH(all, (baseline_exposed){window->items[i].payee, NOT_EXPOSED});
    }
    if (all.count) qsort(all.items, all.count, sizeof *all.items, by_account);
    size_t distinct = 0;
    for (size_t i = 0; i < all.count; i++)
        if (!distinct || all.items[i].account != all.items[distinct - 1].account) all.items[distinct++] = all.items[i];
    all.count = distinct;
    return all;
}

/* Bellman and Ford's method: one pass over the large payments for each hop. */
static void solve(const payment_list *window, const account_list *flagged, baseline_exposure *answer) {
    account_list all = accounts_in(window);
    for (size_t i = 0; i < flagged->count; i++) {
        baseline_exposed *seed = find(all.items, all.count, flagged->items[i].account);
        if (seed) seed->hops = 0;
    }
    for (int pass = 0; pass < BASELINE_MOST_HOPS; pass++)
        for (size_t i = 0; i < window->count; i++) {
            if (!window->items[i].is_large) continue;
            const baseline_exposed *payer = find(all.items, all.count, window->items[i].payer);
            baseline_exposed *payee = find(all.items, all.count, window->items[i].payee);
            if (payer && payee) payee->hops = BASE_MIN(payee->hops, payer->hops + 1);
        }
    answer->accounts = all.count;
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i].hops != NOT_EXPOSED) BASE_PUSH(answer->exposed, all.items[i]);
    free(all.items);
}

static remo_status solve_stream(FILE *file, const account_list *flagged, baseline_exposure *answers, size_t count,
                                base_error *error) {
    payment_list window = {0};
    char line[LINE_BYTES];
    uint64_t events = 0;
    size_t solved = 0, crowded = 0;
    time_t now = 0;
    payment paid;
    for (bool has_header = fgets(line, sizeof line, file); has_header && solved < count;) {
        if (events == answers[solved].events) {
            drop_expired(&window, now);
            solve(&window, flagged, &answers[solved++]);
            continue;
        }
        if (!fgets(line, sizeof line, file) || !read_payment(line, &paid)) break;
        events++;
        now = BASE_MAX(now, paid.time);
        BASE_PUSH(window, paid);
        if (window.count < crowded) continue;
        drop_expired(&window, now);
        crowded = 2 * window.count;
    }
    free(window.items);
    return solved == count ? REMO_OK : base_fail(error, REMO_FAILED, "line %" PRIu64 " is no payment", events + 2);
}

remo_status baseline_exposure_solve(const char *payments_path, const char *flagged_path, baseline_exposure *answers,
                                    size_t count, base_error *error) {
    FILE *file = open_text(flagged_path, error);
    if (!file) return REMO_FAILED;
    account_list flagged = {0};
    char line[LINE_BYTES];
    for (uint64_t account; read_account(fgets(line, sizeof line, file), &account);)
        BASE_PUSH(flagged, (baseline_exposed){account, 0});
    fclose(file);
    file = open_text(payments_path, error);
    remo_status status = file ? solve_stream(file, &flagged, answers, count, error) : REMO_FAILED;
    if (file) fclose(file);
    free(flagged.items);
    return status;
}

static remo_status check_rows(const baseline_exposure *right, FILE *file, base_error *error) {
    char line[LINE_BYTES];
    uint64_t rows = 0, exposed = 0, account;
    for (bool has_header = fgets(line, sizeof line, file); has_header && fgets(line, sizeof line, file); rows++) {
        const char *hops = read_account(line, &account);
        if (!hops) return base_fail(error, REMO_FAILED, "row %" PRIu64 " of the result names no account", rows + 1);
        const baseline_exposed *known = find(right->exposed.items, right->exposed.count, account);
        double found = strtod(hops, NULL), wanted = known ? (double)known->hops : INFINITY;
        if (found != wanted)
            return base_fail(error, REMO_FAILED, "AC%016" PRIX64 " has %g hops, but should have %g", account, found,
                             wanted);
        exposed += known != NULL;
    }
    if (rows == right->accounts && exposed == right->exposed.count) return REMO_OK;
    return base_fail(error, REMO_FAILED,
                     "the result has %" PRIu64 " accounts, %" PRIu64 " of them exposed, but should have %" PRIu64
                     " and %zu",
                     rows, exposed, right->accounts, right->exposed.count);
}

remo_status baseline_exposure_check_result(const baseline_exposure *right, const char *result_path, base_error *error) {
    FILE *file = open_text(result_path, error);
    if (!file) return REMO_FAILED;
    remo_status status = check_rows(right, file, error);
    fclose(file);
    return status;
}

static const char *after(const char *line, const char *start) {
    const char *found = strstr(line, start);
    return found ? found + strlen(start) : NULL;
}

/* Leaves the accounts whose alerts stand after so many events, in no order. */
static remo_status replay_alerts(FILE *file, uint64_t last_event, account_list *raised, base_error *error) {
    char line[LINE_BYTES];
    for (uint64_t number = 1, account; fgets(line, sizeof line, file); number++) {
        const char *events = after(line, "\"events\":");
        if (!events || !read_account(after(line, "\"vertex\":\""), &account))
            return base_fail(error, REMO_FAILED, "line %" PRIu64 " of the alerts is no alert", number);
        if (strtoull(events, NULL, 10) > last_event) break;
        size_t place = 0;
        while (place < raised->count && raised->items[place].account != account) place++;
        bool raises = strstr(line, "\"state\":\"raised\"");
        if (raises == (place < raised->count))
            return base_fail(error, REMO_FAILED, "alert %" PRIu64 " does not change the state of its account", number);
        if (raises)
            BASE_PUSH(*raised, (baseline_exposed){.account = account});
        else
            raised->items[place] = raised->items[--raised->count];
    }
    return REMO_OK;
}

remo_status baseline_exposure_check_alerts(const baseline_exposure *right, const char *alerts_path, base_error *error) {
    FILE *file = open_text(alerts_path, error);
    if (!file) return REMO_FAILED;
    account_list raised = {0};
    remo_status status = replay_alerts(file, right->events, &raised, error);
    fclose(file);
    size_t rightly = 0;
    for (size_t i = 0; i < raised.count; i++)
        rightly += find(right->exposed.items, right->exposed.count, raised.items[i].account) != NULL;
    if (!status && (rightly != raised.count || rightly != right->exposed.count))
        status =
            base_fail(error, REMO_FAILED,
                      "after %" PRIu64 " events, alerts stand for %zu of the %zu exposed accounts, and for %zu others",
                      right->events, rightly, right->exposed.count, raised.count - rightly);
    free(raised.items);
    return status;
}
