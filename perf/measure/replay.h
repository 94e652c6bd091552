/* A .bin stream, sent round and round through a FIFO. Its edges are there already, so the answer stays the same. */
#ifndef PERF_MEASURE_REPLAY_H
#define PERF_MEASURE_REPLAY_H

#include <stdint.h>

#include "perf/measure/stream.h"

typedef struct {
    char *records;
    uint64_t bytes, sent_bytes;
    int fifo;
} perf_replay;

/* Makes the FIFO. Close the replay whatever the status. */
remo_status perf_replay_open(perf_replay *replay, const perf_stream *stream, const char *fifo_path, base_error *error);
void perf_replay_close(perf_replay *replay);

/* Sends as many of the first `events` as the FIFO takes, and then waits a moment: for room, if some are left. */
void perf_replay_offer(perf_replay *replay, uint64_t events);
uint64_t perf_replay_sent(const perf_replay *replay);

#endif
