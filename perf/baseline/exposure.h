/* The right answers of the payments job: who is within three large payments of a flagged account, over the last day.
 * It reads the files of `remo gen payments` with the C library, and so checks Remo's reader too. */
#ifndef PERF_BASELINE_EXPOSURE_H
#define PERF_BASELINE_EXPOSURE_H

#include <stdint.h>

#include "base/error.h"
#include "base/memory.h"

enum { BASELINE_MOST_HOPS = 3, BASELINE_LARGE_AMOUNT = 1000, BASELINE_WINDOW_SECONDS = 86400 };

typedef struct {
    uint64_t account; /* the hexadecimal digits of its name */
    uint64_t hops;
} baseline_exposed;

/* The answer after so many events. Release it with free(exposed.items). */
typedef struct {
    uint64_t events;
    uint64_t accounts;                     /* that pay or are paid within the window */
    BASE_VECTOR(baseline_exposed) exposed; /* by rising account */
} baseline_exposure;

/* Completes each of `answers`, whose `events` are set, and rise. */
remo_status baseline_exposure_solve(const char *payments_path, const char *flagged_path, baseline_exposure *answers,
                                    size_t count, base_error *error);

/* Each describes the first difference in `error`. */
remo_status baseline_exposure_check_result(const baseline_exposure *right, const char *result_path, base_error *error);
/* The alerts up to the answer's event must leave just its exposed accounts raised. */
remo_status baseline_exposure_check_alerts(const baseline_exposure *right, const char *alerts_path, base_error *error);

#endif
