/* Vertex queries to a live `bfs` job, for ids drawn at random from its final graph. Every reply is checked. */
#ifndef PERF_MEASURE_QUERIES_H
#define PERF_MEASURE_QUERIES_H

#include "perf/measure/live.h"

enum { PERF_QUERY_CONNECTIONS = 32, PERF_QUERY_RATE = 2000 };

/* Each connection asks again as soon as it has its reply. */
perf_outcome perf_queries_flat_out(perf_live *live, const baseline_rows *right, uint64_t nanoseconds,
                                   double *per_second);

/* PERF_QUERY_RATE a second until the job has settled its stream. Appends the milliseconds from when a query was due to
 * its reply, for those that fell due while the stream ran: one that waits for a free connection counts that wait. */
perf_outcome perf_queries_on_schedule(perf_live *live, const baseline_rows *right, perf_samples *latencies);

#endif
