/* Records that wait for their time. One that comes in order joins a plain queue. The others go into a radix heap: a
 * pile for each value of the highest digit in which a time can differ from the last one asked for. A record is only
 * ever appended to a pile, and moves at most once for each digit. */
#ifndef ENGINE_TIME_TIMER_QUEUE_H
#define ENGINE_TIME_TIMER_QUEUE_H

#include "base/memory.h"
#include "engine/core/protocol.h"

enum { TIME_DIGIT_BITS = 5, TIME_DUE_PILE = 0, TIME_PILES = 1 + (64 / TIME_DIGIT_BITS + 1) * (1 << TIME_DIGIT_BITS) };

typedef BASE_VECTOR(uint64_t) time_pile;

typedef struct {
    size_t stride, time_at; /* in words */
    size_t first;           /* the word at which the queue starts */
    size_t count;           /* of records */
    uint64_t reached;       /* the last time asked for, counted from IO_NO_TIME */
    time_pile queue, piles[TIME_PILES];
} time_timer_queue; /* starts as {stride, time_at} */

void time_timer_queue_free(time_timer_queue *timer_queue);
void time_timer_queue_add(time_timer_queue *timer_queue, const uint64_t *record);
/* Moves up to `most` records whose time is at most `until` to `out`, in no order, and returns how many. `until` never
 * falls. */
size_t time_timer_queue_take(time_timer_queue *timer_queue, io_time until, uint64_t *out, size_t most);
/* In no order. */
const uint64_t *time_timer_queue_at(const time_timer_queue *timer_queue, size_t index);

#endif
