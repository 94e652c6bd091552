/* `remo run` on a case: its command line, its figures, and the check of its answers. Errors go to the trial's note. */
#ifndef PERF_MEASURE_JOB_H
#define PERF_MEASURE_JOB_H

#include <jansson.h>

#include "perf/measure/trial.h"

typedef struct {
    perf_trial *trial;
    const perf_case *measured;
    const perf_stream *stream;
    const char *program;             /* what follows `remo run` */
    const baseline_algorithm *known; /* of its first algorithm; NULL if there is no baseline for it */
    uint64_t ranks;                  /* to start, and later to find in its stats; 0 accepts any number there */
    uint64_t events;                 /* that it should have taken by its end */
    const char *result;              /* NULL if it writes no rows */
    const char *stats_path, *timeline_path;
    perf_words paths;
    json_t *stats;
} perf_job;

perf_job perf_job_for(perf_trial *trial);
void perf_job_free(perf_job *run);
/* In the trial's folder. It lasts as long as the job. */
const char *perf_job_path(perf_job *run, const char *name);

/* All but the inputs and outputs. */
perf_words perf_job_command(const perf_job *run);
/* Its stats, and its rows if any. */
void perf_job_add_outputs(const perf_job *run, perf_words *command);

/* Seconds from the launch. */
typedef struct {
    double ready; /* until the answers were exact for all events; NaN without a timeline */
    double wall;  /* until it had exited */
} perf_job_times;

remo_status perf_job_run(const perf_job *run, const perf_words *command, perf_job_times *times);

remo_status perf_job_read_stats(perf_job *run);
/* Into the trial's figures. */
void perf_job_take_stats(const perf_job *run);
remo_status perf_job_check_count(const perf_job *run, const char *key, uint64_t right);
/* The counts of events, vertices and edges, and each row that it wrote. */
remo_status perf_job_check(const perf_job *run);

/* NaN if there is no such number. */
double perf_json_number(const json_t *object, const char *key);

#endif
