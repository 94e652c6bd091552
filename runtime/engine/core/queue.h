/* Slots by priority, lowest first, for a taker who wants many at once and does not mind their order among themselves.
 *
 *   piles[0]           piles[1]        piles[2]
 *   [ ... limit MAX ]  [ ... <= 40 ]   [ <= 12 ]  <- taken from here
 *
 * Piles are unsorted. One is split round a pivot only when it is the best and too large, as in a lazy quicksort, which
 * costs a few sequential passes where a heap would miss the cache. Equal priorities leave in the order they came. */
#ifndef ENGINE_CORE_QUEUE_H
#define ENGINE_CORE_QUEUE_H

#include "graph/graph.h"

typedef struct {
    uint64_t priority;
    graph_slot slot;
} engine_queued;

typedef struct {
    uint64_t limit, least, most; /* what it may hold, and bounds on what it does */
    size_t first;                /* entries before this have been taken */
    BASE_VECTOR(engine_queued) entries;
} engine_pile;

typedef struct {
    size_t count, height;
    BASE_VECTOR(engine_pile) piles; /* those from `height` on are spare */
} engine_queue;                     /* starts as {0} */

void engine_queue_add(engine_queue *queue, uint64_t priority, graph_slot slot);
/* From 1 to `most` slots, none behind any that is left. The queue is not empty. */
size_t engine_queue_take(engine_queue *queue, graph_slot *slots, size_t most);
void engine_queue_free(engine_queue *queue);

#endif
