#include "engine/time/agenda.h"

#include <string.h>

void time_agenda_free(time_agenda *agenda) {
    free(agenda->queue.items);
    free(agenda->heap.items);
    *agenda = (time_agenda){.stride = agenda->stride};
}

BASE_INLINE io_time time_of(const uint64_t *record) { return (io_time)record[TIMED_TIME]; }

BASE_INLINE void copy(uint64_t *to, const uint64_t *from, size_t stride) {
    for (size_t i = 0; i < stride; i++) to[i] = from[i];
}

static void add_to_heap(time_agenda *agenda, const uint64_t *record) {
    size_t stride = agenda->stride, place = agenda->heap.count / stride;
    BASE_RESERVE(agenda->heap, agenda->heap.count += stride);
    uint64_t *heap = agenda->heap.items;
    for (; place && time_of(record) < time_of(heap + (place - 1) / 2 * stride); place = (place - 1) / 2)
        copy(heap + place * stride, heap + (place - 1) / 2 * stride, stride);
    copy(heap + place * stride, record, stride);
}

void time_agenda_add(time_agenda *agenda, const uint64_t *record) {
    size_t stride = agenda->stride, count = agenda->queue.count;
    if (count > agenda->first && time_of(record) < time_of(agenda->queue.items + count - stride)) {
        add_to_heap(agenda, record);
        return;
    }
    if (count + stride > agenda->queue.capacity && agenda->first > count / 3) {
        memmove(agenda->queue.items, agenda->queue.items + agenda->first, (count -= agenda->first) * sizeof *record);
        agenda->first = 0;
    }
    BASE_RESERVE(agenda->queue, agenda->queue.count = count + stride);
    copy(agenda->queue.items + count, record, stride);
}

static void drop_earliest(time_agenda *agenda) {
    size_t stride = agenda->stride, count = (agenda->heap.count -= stride) / stride, place = 0;
    uint64_t *heap = agenda->heap.items;
    const uint64_t *last = heap + count * stride;
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
        child += child + 1 < count && time_of(heap + (child + 1) * stride) < time_of(heap + child * stride);
        if (time_of(last) <= time_of(heap + child * stride)) break;
        copy(heap + place * stride, heap + child * stride, stride);
    }
    copy(heap + place * stride, last, stride);
}

size_t time_agenda_take(time_agenda *agenda, io_time until, uint64_t *out, size_t most) {
    size_t stride = agenda->stride, count = 0;
    for (; count < most && agenda->first < agenda->queue.count && time_of(agenda->queue.items + agenda->first) <= until;
         agenda->first += stride)
        copy(out + count++ * stride, agenda->queue.items + agenda->first, stride);
    for (; count < most && agenda->heap.count && time_of(agenda->heap.items) <= until; drop_earliest(agenda))
        copy(out + count++ * stride, agenda->heap.items, stride);
    return count;
}
