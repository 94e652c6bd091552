/* The file of `remo run --timeline`: when the answers became exact for how many events. */
#ifndef PERF_MEASURE_TIMELINE_H
#define PERF_MEASURE_TIMELINE_H

#include <stdbool.h>
#include <stdint.h>

#include "perf/measure/statistics.h"

typedef struct {
    uint64_t events, nanoseconds;
} perf_mark;

/* Start it as {0}; release it with free(timeline.marks.items). */
typedef struct {
    BASE_VECTOR(perf_mark) marks;
    long bytes_read;
} perf_timeline;

/* Takes in the whole rows that have been added since the last call. The file need not exist yet. */
void perf_timeline_read(perf_timeline *timeline, const char *path);

/* The first mark that covers so many events, or NULL. */
const perf_mark *perf_timeline_covering(const perf_timeline *timeline, uint64_t events);

/* When events were due: number `first` + 1 at `start`, and the rest evenly after it. */
typedef struct {
    uint64_t first, count, rate, start;
} perf_schedule;

uint64_t perf_schedule_due(const perf_schedule *schedule, uint64_t index);

/* Both append microseconds, and return false if the timeline cannot tell them. A gap spans `step` events. */
bool perf_timeline_gaps(const perf_timeline *timeline, uint64_t first, uint64_t count, uint64_t step,
                        perf_samples *latencies);
/* From when an event was due, not when it was sent: a full pipe delays the sender, and must not hide the wait. */
bool perf_timeline_delays(const perf_timeline *timeline, const perf_schedule *schedule, perf_samples *latencies);

#endif
