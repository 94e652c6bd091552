/* Records by their time, earliest first. They begin as a timed event does. One that comes in order joins a plain
 * queue, so a sorted stream never pays for the heap that the others go into. */
#ifndef ENGINE_TIME_AGENDA_H
#define ENGINE_TIME_AGENDA_H

#include "base/memory.h"
#include "engine/protocol.h"

typedef struct {
    size_t stride, first; /* the second is where the queue starts, in words */
    BASE_VECTOR(uint64_t) queue, heap;
} time_agenda; /* starts as {stride} */

void time_agenda_free(time_agenda *agenda);
void time_agenda_add(time_agenda *agenda, const uint64_t *record);
/* Moves up to `most` records whose time is at most `until` to `out`, and returns how many. */
size_t time_agenda_take(time_agenda *agenda, io_time until, uint64_t *out, size_t most);

static inline size_t time_agenda_count(const time_agenda *agenda) {
    return (agenda->queue.count - agenda->first + agenda->heap.count) / agenda->stride;
}

/* In no order. */
static inline const uint64_t *time_agenda_at(const time_agenda *agenda, size_t index) {
    size_t word = index * agenda->stride;
    return word < agenda->heap.count ? agenda->heap.items + word
                                     : agenda->queue.items + agenda->first + word - agenda->heap.count;
}

#endif
