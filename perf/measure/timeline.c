#include "perf/measure/timeline.h"

#include <stdio.h>
#include <string.h>

void perf_timeline_read(perf_timeline *timeline, const char *path) {
    FILE *file = fopen(path, "re");
    if (!file) return;
    fseek(file, timeline->bytes_read, SEEK_SET);
    for (char line[128], *rest; fgets(line, sizeof line, file) && strchr(line, '\n');) {
        timeline->bytes_read += (long)strlen(line);
        uint64_t events = strtoull(line, &rest, 10);
        if (rest != line) BASE_PUSH(timeline->marks, (perf_mark){events, strtoull(rest, NULL, 10)});
    }
    fclose(file);
}

const perf_mark *perf_timeline_covering(const perf_timeline *timeline, uint64_t events) {
    size_t low = 0, high = timeline->marks.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (timeline->marks.items[middle].events < events)
            low = middle + 1;
        else
            high = middle;
    }
    return low < timeline->marks.count ? &timeline->marks.items[low] : NULL;
}

uint64_t perf_schedule_due(const perf_schedule *schedule, uint64_t index) {
    return schedule->start + index * 1000000000 / schedule->rate;
}

bool perf_timeline_gaps(const perf_timeline *timeline, uint64_t first, uint64_t count, uint64_t step,
                        perf_samples *latencies) {
    for (uint64_t events = first; events + step <= first + count; events += step) {
        const perf_mark *before = perf_timeline_covering(timeline, events);
        const perf_mark *after = perf_timeline_covering(timeline, events + step);
        if (!before || !after || before->events != events || after->events != events + step) return false;
        BASE_PUSH(*latencies, (double)(after->nanoseconds - before->nanoseconds) / 1e3);
    }
    return true;
}

bool perf_timeline_delays(const perf_timeline *timeline, const perf_schedule *schedule, perf_samples *latencies) {
    for (uint64_t index = 0; index < schedule->count; index++) {
        const perf_mark *settled = perf_timeline_covering(timeline, schedule->first + index + 1);
        uint64_t due = perf_schedule_due(schedule, index);
        if (!settled || settled->nanoseconds < due) return false;
        BASE_PUSH(*latencies, (double)(settled->nanoseconds - due) / 1e3);
    }
    return true;
}
