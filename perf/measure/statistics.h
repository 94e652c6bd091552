#ifndef PERF_MEASURE_STATISTICS_H
#define PERF_MEASURE_STATISTICS_H

#include "base/memory.h"

typedef BASE_VECTOR(double) perf_samples;

/* Of no samples, all are NaN. */
typedef struct {
    double median, least, most;
    double spread; /* (most - least) / median */
} perf_summary;

perf_summary perf_summarize(const perf_samples *samples);

void perf_sort(perf_samples *samples);
/* By nearest rank: the least sample that at least `share` of them do not exceed. */
double perf_percentile(const perf_samples *sorted, double share);

#endif
