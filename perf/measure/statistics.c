#include "perf/measure/statistics.h"

#include <math.h>

static int by_value(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

void perf_sort(perf_samples *samples) {
    if (samples->count) qsort(samples->items, samples->count, sizeof *samples->items, by_value);
}

double perf_percentile(const perf_samples *sorted, double share) {
    if (!sorted->count) return NAN;
    /* The margin keeps a product such as 0.07 * 100 from rounding up past its whole number. */
    size_t rank = (size_t)fmax(1, ceil(share * (double)sorted->count * (1 - 1e-12)));
    return sorted->items[BASE_MIN(rank, sorted->count) - 1];
}

perf_summary perf_summarize(const perf_samples *samples) {
    size_t count = samples->count;
    if (!count) return (perf_summary){NAN, NAN, NAN, NAN};
    perf_samples sorted = {base_alloc(count, sizeof *sorted.items), count, count};
    for (size_t i = 0; i < count; i++) sorted.items[i] = samples->items[i];
    perf_sort(&sorted);
    perf_summary summary = {.median = (sorted.items[(count - 1) / 2] + sorted.items[count / 2]) / 2,
                            .least = sorted.items[0],
                            .most = sorted.items[count - 1]};
    if (summary.most > summary.least) summary.spread = (summary.most - summary.least) / summary.median;
    free(sorted.items);
    return summary;
}
