#include "engine/time/timer_queue.h"

#include <string.h>

void time_timer_queue_free(time_timer_queue *timer_queue) {
    free(timer_queue->queue.items);
    for (size_t i = 0; i < TIME_PILES; i++) free(timer_queue->piles[i].items);
    *timer_queue = (time_timer_queue){.stride = timer_queue->stride, .time_at = timer_queue->time_at};
}

BASE_INLINE uint64_t counted(io_time time) { return (uint64_t)time - (uint64_t)IO_NO_TIME; }
BASE_INLINE io_time time_of(const time_timer_queue *timer_queue, const uint64_t *record) {
    return (io_time)record[timer_queue->time_at];
}

BASE_INLINE size_t pile_for(const time_timer_queue *timer_queue, io_time time) {
    if (counted(time) <= timer_queue->reached) return TIME_DUE_PILE;
    size_t place = (63 - (size_t)__builtin_clzll(counted(time) ^ timer_queue->reached)) / TIME_DIGIT_BITS;
    return 1 + (place << TIME_DIGIT_BITS) + (counted(time) >> place * TIME_DIGIT_BITS & ((1 << TIME_DIGIT_BITS) - 1));
}

BASE_INLINE void append(time_pile *pile, const uint64_t *record, size_t stride) {
    BASE_RESERVE(*pile, pile->count + stride);
    for (size_t i = 0; i < stride; i++) pile->items[pile->count + i] = record[i];
    pile->count += stride;
}

void time_timer_queue_add(time_timer_queue *timer_queue, const uint64_t *record) {
    time_pile *queue = &timer_queue->queue;
    size_t stride = timer_queue->stride;
    timer_queue->count++;
    if (queue->count > timer_queue->first &&
        time_of(timer_queue, record) < time_of(timer_queue, queue->items + queue->count - stride)) {
        append(&timer_queue->piles[pile_for(timer_queue, time_of(timer_queue, record))], record, stride);
        return;
    }
    if (queue->count + stride > queue->capacity && timer_queue->first > queue->count / 3) {
        memmove(queue->items, queue->items + timer_queue->first, (queue->count -= timer_queue->first) * sizeof *record);
        timer_queue->first = 0;
    }
    append(queue, record, stride);
}

/* Piles below that of the new time are due, that one is shared out, and those above stay right. */
static void reach(time_timer_queue *timer_queue, io_time until) {
    size_t last = pile_for(timer_queue, until);
    if (last != TIME_DUE_PILE) timer_queue->reached = counted(until);
    for (size_t i = TIME_DUE_PILE + 1; i <= last && timer_queue->count; i++) {
        time_pile old = timer_queue->piles[i];
        if (!old.count) continue;
        timer_queue->piles[i] = (time_pile){0};
        for (size_t at = 0; at < old.count; at += timer_queue->stride)
            append(&timer_queue->piles[pile_for(timer_queue, time_of(timer_queue, old.items + at))], old.items + at,
                   timer_queue->stride);
        free(old.items);
    }
}

size_t time_timer_queue_take(time_timer_queue *timer_queue, io_time until, uint64_t *out, size_t most) {
    time_pile *queue = &timer_queue->queue, *due = &timer_queue->piles[TIME_DUE_PILE];
    size_t stride = timer_queue->stride, room = most * stride, queued = 0;
    reach(timer_queue, until);
    while (queued < room && timer_queue->first + queued < queue->count &&
           time_of(timer_queue, queue->items + timer_queue->first + queued) <= until)
        queued += stride;
    size_t piled = BASE_MIN(room - queued, due->count), taken = (queued + piled) / stride;
    if (queued) memcpy(out, queue->items + timer_queue->first, queued * sizeof *out);
    if (piled) memcpy(out + queued, due->items + (due->count -= piled), piled * sizeof *out);
    timer_queue->first += queued;
    timer_queue->count -= taken;
    return taken;
}

const uint64_t *time_timer_queue_at(const time_timer_queue *timer_queue, size_t index) {
    size_t word = index * timer_queue->stride;
    for (const time_pile *pile = timer_queue->piles; pile < timer_queue->piles + TIME_PILES; word -= pile++->count)
        if (word < pile->count) return pile->items + word;
    return timer_queue->queue.items + timer_queue->first + word;
}
