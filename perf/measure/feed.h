/* Runs a job whose last input is a FIFO, and feeds that at a fixed rate once the inputs before it have settled. */
#ifndef PERF_MEASURE_FEED_H
#define PERF_MEASURE_FEED_H

#include "perf/measure/timeline.h"
#include "perf/measure/words.h"

typedef struct {
    const char *records; /* a .wbin file of the events to feed */
    const char *fifo, *timeline, *folder;
    uint64_t timeout_seconds;
} perf_feed;

/* Makes the FIFO, and sets the schedule's start. */
remo_status perf_feed_run(const perf_feed *feed, const perf_words *command, perf_schedule *schedule, base_error *error);

#endif
