/* Windows over a stream that only adds edges of weight 1, and whose times are its events' numbers, from 1. */
#ifndef PERF_BASELINE_WINDOW_H
#define PERF_BASELINE_WINDOW_H

#include "perf/baseline/solve.h"

/* The events in (time - span, time]. It borrows from `log`, and must not be freed. */
baseline_log baseline_window(const baseline_log *log, uint64_t time, uint64_t span);

/* Solves `bfs` or `cc` from scratch, and returns how many vertices are reached, or how many components there are.
 * Repeated edges change neither answer, so no time is spent on finding them. */
uint64_t baseline_window_aggregate(const baseline_log *window, const baseline_algorithm *algorithm, uint32_t source);

#endif
