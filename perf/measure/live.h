/* A job under --listen, from its start to its orderly end. Errors go to the trial's note. */
#ifndef PERF_MEASURE_LIVE_H
#define PERF_MEASURE_LIVE_H

#include "perf/measure/child.h"
#include "perf/measure/http.h"
#include "perf/measure/job.h"
#include "perf/measure/timeline.h"

typedef struct {
    perf_job *run;
    const char *socket_path;
    perf_child child;
    perf_timeline timeline;
} perf_live;

/* What is done to the job while it is up. Any outcome from PERF_SKIPPED on ends it there. */
typedef perf_outcome perf_live_visit(perf_live *live, void *context);

/* Starts the job on its stream and the words in `more`, visits it, stops it once it has settled
 * the job's `events`, and checks its results. */
perf_outcome perf_live_run(perf_job *run, const perf_words *more, perf_live_visit *visit, void *context);

/* REMO_FAILED once it has ended or is out of time. */
remo_status perf_live_check_running(perf_live *live);
/* Whether the answers have been exact for all of the job's `events`. */
bool perf_live_has_settled(perf_live *live);
remo_status perf_live_await_settled(perf_live *live);
/* From its first byte to then. */
double perf_live_load_seconds(const perf_live *live);

remo_status perf_live_connect(perf_live *live, perf_http *link);
/* Waits for the reply, which must be a 200. `*reply`, unless that is NULL, gets its JSON or else NULL. */
remo_status perf_live_ask(perf_live *live, const char *target, const char *body, json_t **reply);

#endif
