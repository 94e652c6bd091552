#include "engine/time/agenda.h"

#include <string.h>

void time_agenda_free(time_agenda *agenda) {
    free(agenda->queue.items);
    for (size_t i = 0; i < TIME_PILES; i++) free(agenda->piles[i].items);
    *agenda = (time_agenda){.stride = agenda->stride};
}

BASE_INLINE uint64_t counted(io_time time) { return (uint64_t)time - (uint64_t)IO_NO_TIME; }
BASE_INLINE io_time time_of(const uint64_t *record) { return (io_time)record[TIMED_TIME]; }

BASE_INLINE size_t pile_for(const time_agenda *agenda, io_time time) {
    return counted(time) <= agenda->reached ? TIME_DUE_PILE
                                            : 64 - (size_t)__builtin_clzll(counted(time) ^ agenda->reached);
}

BASE_INLINE void append(time_pile *pile, const uint64_t *record, size_t stride) {
    BASE_RESERVE(*pile, pile->count + stride);
    for (size_t i = 0; i < stride; i++) pile->items[pile->count + i] = record[i];
    pile->count += stride;
}

void time_agenda_add(time_agenda *agenda, const uint64_t *record) {
    time_pile *queue = &agenda->queue;
    size_t stride = agenda->stride;
    agenda->count++;
    if (queue->count > agenda->first && time_of(record) < time_of(queue->items + queue->count - stride)) {
        append(&agenda->piles[pile_for(agenda, time_of(record))], record, stride);
        return;
    }
    if (queue->count + stride > queue->capacity && agenda->first > queue->count / 3) {
        memmove(queue->items, queue->items + agenda->first, (queue->count -= agenda->first) * sizeof *record);
        agenda->first = 0;
    }
    append(queue, record, stride);
}

/* Piles below that of the new time are due, that one is shared out, and those above stay right. */
static void reach(time_agenda *agenda, io_time until) {
    size_t last = pile_for(agenda, until);
    if (last != TIME_DUE_PILE) agenda->reached = counted(until);
    for (size_t i = TIME_DUE_PILE + 1; i <= last; i++) {
        time_pile old = agenda->piles[i];
        agenda->piles[i] = (time_pile){0};
        for (size_t at = 0; at < old.count; at += agenda->stride)
            append(&agenda->piles[pile_for(agenda, time_of(old.items + at))], old.items + at, agenda->stride);
        free(old.items);
    }
}

size_t time_agenda_take(time_agenda *agenda, io_time until, uint64_t *out, size_t most) {
    time_pile *queue = &agenda->queue, *due = &agenda->piles[TIME_DUE_PILE];
    size_t stride = agenda->stride, room = most * stride, queued = 0;
    reach(agenda, until);
    while (queued < room && agenda->first + queued < queue->count &&
           time_of(queue->items + agenda->first + queued) <= until)
        queued += stride;
    size_t piled = BASE_MIN(room - queued, due->count), taken = (queued + piled) / stride;
    if (queued) memcpy(out, queue->items + agenda->first, queued * sizeof *out);
    if (piled) memcpy(out + queued, due->items + (due->count -= piled), piled * sizeof *out);
    agenda->first += queued;
    agenda->count -= taken;
    return taken;
}

const uint64_t *time_agenda_at(const time_agenda *agenda, size_t index) {
    size_t word = index * agenda->stride;
    for (const time_pile *pile = agenda->piles; pile < agenda->piles + TIME_PILES; word -= pile++->count)
        if (word < pile->count) return pile->items + word;
    return agenda->queue.items + agenda->first + word;
}
