/* The command line of remo-perf. */
#ifndef PERF_MEASURE_SETTINGS_H
#define PERF_MEASURE_SETTINGS_H

#include <stdint.h>

#include "io/sources/source.h"
#include "perf/measure/words.h"

enum { PERF_STANDARD_SCALE = 20 };

typedef BASE_VECTOR(uint64_t) perf_numbers;

typedef enum {
    PERF_RMAT,
    PERF_TEXT,
    PERF_MIXED,
    PERF_STINGER,
    PERF_GRID,
    PERF_STAR,
    PERF_CHANGES,
    PERF_FEW_CHANGES,
    PERF_PAYMENTS,
    PERF_FILE,
    PERF_TIMED,      /* these serve the targets only */
    PERF_ONE_WINDOW, /* the edges of the first window of PERF_TIMED, without their times */
    PERF_CHURN
} perf_workload;

typedef struct {
    char *name;
    perf_words command;
} perf_outside;

typedef struct {
    bool help, quiet;
    bool targets; /* the preset, rather than a sweep */
    perf_words rows;
    uint64_t tenfold_repeats, idle_milliseconds;

    perf_words algorithms, files;
    perf_numbers workloads, ranks, scales, rates;
    bool weak, recompute;
    uint64_t single_events, rate_milliseconds, snapshots;

    uint64_t repeats, settle, seed, timeout_seconds;
    const char *source;
    io_options reading;
    bool directed;
    perf_words launcher, run_options;
    bool own_launcher; /* the user's, which also starts single ranks */
    BASE_VECTOR(perf_outside) outsides;
    char *remo;
    const char *output, *work;
    perf_words typed;
} perf_settings;

extern const char PERF_HELP[];
/* These end in NULL. Workloads are in the order of their enum, up to PERF_FILE. */
extern const char *const PERF_WORKLOADS[];
extern const char *const PERF_LAUNCHER_PLACEHOLDERS[];
extern const char *const PERF_OUTSIDE_PLACEHOLDERS[];
extern const char *const PERF_RUN_PLACEHOLDERS[];

/* Borrows from argv. Free the settings whatever the status. */
remo_status perf_settings_read(int argc, char **argv, perf_settings *settings, base_error *error);
void perf_settings_free(perf_settings *settings);

#endif
