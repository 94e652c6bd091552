/* A program under measurement, in a process group of its own so that it can be ended with all it started. */
#ifndef PERF_MEASURE_CHILD_H
#define PERF_MEASURE_CHILD_H

#include <stdint.h>
#include <sys/types.h>

#include "perf/measure/words.h"

typedef struct {
    pid_t id;
    const char *program;
    char *error_path;
    uint64_t deadline;
    bool ended;
    int wait_status;
} perf_child;

/* From now on SIGINT, SIGTERM and SIGHUP only set perf_interrupted. A second one ends the process. */
void perf_catch_interrupts(void);
bool perf_interrupted(void);

/* Its streams go to the files `stdout` and `stderr` in `folder`. `command` is borrowed until it has finished. */
remo_status perf_child_start(perf_child *child, const perf_words *command, const char *folder, uint64_t timeout_seconds,
                             base_error *error);
/* False once it has ended or is out of time, or the user has interrupted. */
bool perf_child_running(perf_child *child);
/* Waits for it, or ends it as above. Anything but exit status 0 is a failure, described with what it said. */
remo_status perf_child_finish(perf_child *child, base_error *error);
/* Ends it now, in place of perf_child_finish. */
void perf_child_abandon(perf_child *child);

remo_status perf_child_run(const perf_words *command, const char *folder, uint64_t timeout_seconds, base_error *error);

/* Short enough to notice a change promptly, long enough to leave the cores to the child. */
void perf_nap(void);

#endif
