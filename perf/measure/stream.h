/* A workload as files on disk.
 *
 *   whole   [ 0 ........................................ events )
 *   loaded  [ 0 ............... first )                             only when first > 0
 *   timed                             [ first .......... events )
 *
 * Remo gets the two parts, since the end of a file is a settle and so marks where timing starts. */
#ifndef PERF_MEASURE_STREAM_H
#define PERF_MEASURE_STREAM_H

#include "gen/encode.h"
#include "perf/baseline/answer.h"
#include "perf/baseline/exposure.h"
#include "perf/measure/settings.h"

enum { PERF_STEPS_IN_WINDOW = 10, PERF_PAYMENTS_SETTLE = 1024, PERF_PAYMENTS_CHECKS = 4 };

typedef struct {
    perf_workload workload;
    const char *file;    /* of PERF_FILE */
    uint64_t scale;      /* of the others */
    uint64_t multiple;   /* so many times the events of that scale */
    bool weighted;       /* the algorithm reads weights */
    uint64_t most_timed; /* if not 0: load at least 90%, then stop after so many events */
    uint64_t batch;      /* if not 0: load a multiple of it, since `remo run` settles at multiples */
} perf_recipe;

typedef struct {
    const baseline_algorithm *algorithm;
    uint64_t events;
    char *path;
    baseline_totals totals;
    perf_numbers steps; /* of PERF_TIMED: the aggregate of the window at each step */
} perf_answer;

typedef struct {
    perf_recipe recipe;
    char *whole, *loaded, *timed;
    uint64_t first;
    io_options reading;
    bool directed;
    char *source; /* the user's choice, as these files spell it; or NULL */

    /* Known once the reference has read it. */
    uint64_t events;
    perf_words sources; /* highest degree first, or the user's choice first */
    BASE_VECTOR(perf_answer) answers;

    /* Of PERF_PAYMENTS, whose sources are its flagged accounts. */
    char *flagged;                                     /* the path of a list of them */
    baseline_exposure exposures[PERF_PAYMENTS_CHECKS]; /* at evenly spaced settles, the last at the end */
} perf_stream;

/* A count that is stated for the standard scale, in proportion at another, but no fewer than `least`. */
uint64_t perf_scaled(uint64_t count, uint64_t scale, uint64_t least);

/* Gives recipes that would make the same files the same fields. */
perf_recipe perf_recipe_normal(perf_recipe recipe);
bool perf_recipe_equal(const perf_recipe *a, const perf_recipe *b);
gen_format perf_recipe_format(const perf_recipe *recipe);
/* How many changes follow its load as a single batch; 0 if it is not that kind of workload. */
uint64_t perf_recipe_changes(const perf_recipe *recipe);
/* Whether part of it is loaded before timing starts. */
bool perf_recipe_preloads(const perf_recipe *recipe);
/* Of PERF_TIMED, in events, whose times are their numbers. Its multiple changes neither. */
uint64_t perf_recipe_step(const perf_recipe *recipe);
uint64_t perf_recipe_window(const perf_recipe *recipe);
/* "rmat", or the file's path. */
const char *perf_recipe_name(const perf_recipe *recipe);

/* The files' paths begin with `stem`. A user's file is left where it is, unless it must be split. */
remo_status perf_stream_write(perf_stream *stream, const perf_settings *settings, const char *stem, base_error *error);
remo_status perf_stream_load(const perf_stream *stream, baseline_log *log, base_error *error);
void perf_stream_free(perf_stream *stream);

#endif
