#include "engine/core/queue.h"

enum { LARGE_PILE = 256 };

static size_t size_of(const engine_pile *pile) { return pile->entries.count - pile->first; }

static void empty(engine_pile *pile) {
    pile->entries.count = pile->first = 0;
    pile->least = UINT64_MAX;
    pile->most = 0;
}

static engine_pile *open_pile(engine_queue *queue, uint64_t limit) {
    if (queue->height == queue->piles.count) BASE_PUSH(queue->piles, (engine_pile){0});
    engine_pile *pile = &queue->piles.items[queue->height++];
    empty(pile);
    pile->limit = limit;
    return pile;
}

void engine_queue_add(engine_queue *queue, uint64_t priority, graph_slot slot) {
    engine_pile *pile = queue->height ? &queue->piles.items[queue->height - 1] : open_pile(queue, UINT64_MAX);
    /* Or the large pile would be split again for each better entry. */
    if (priority < pile->least && size_of(pile) >= LARGE_PILE) pile = open_pile(queue, pile->least - 1);
    while (priority > pile->limit) pile--;
    BASE_PUSH(pile->entries, (engine_queued){priority, slot});
    pile->least = BASE_MIN(pile->least, priority);
    pile->most = BASE_MAX(pile->most, priority);
    queue->count++;
}

static uint64_t pivot_of(const engine_pile *pile) {
    const engine_queued *entries = pile->entries.items + pile->first;
    size_t size = size_of(pile);
    uint64_t a = entries[size / 6].priority, b = entries[size / 2].priority, c = entries[size - 1 - size / 6].priority;
    return BASE_MAX(BASE_MIN(a, b), BASE_MIN(BASE_MAX(a, b), c));
}

/* Moves the entries up to `pivot` to a new best pile. */
static void split(engine_queue *queue, uint64_t pivot) {
    engine_pile *better = open_pile(queue, pivot), *worse = better - 1;
    BASE_RESERVE(better->entries, size_of(worse));
    engine_queued *low = better->entries.items, *high = worse->entries.items;
    const engine_queued *next = high + worse->first, *end = high + worse->entries.count;
    uint64_t most_low = 0, least_high = UINT64_MAX;
    for (; next < end; next++) {
        engine_queued entry = *low = *high = *next;
        uint64_t is_high = 0 - (uint64_t)(entry.priority > pivot);
        most_low = BASE_MAX(most_low, entry.priority & ~is_high);
        least_high = BASE_MIN(least_high, entry.priority | ~is_high);
        low += 1 + is_high;
        high += is_high & 1;
    }
    better->entries.count = (size_t)(low - better->entries.items);
    better->least = worse->least;
    better->most = most_low;
    worse->entries.count = (size_t)(high - worse->entries.items);
    worse->first = 0;
    worse->least = least_high;
    if (!worse->entries.count) worse->most = 0;
}

size_t engine_queue_take(engine_queue *queue, graph_slot *slots, size_t most) {
    engine_pile *best;
    for (;;) {
        best = &queue->piles.items[queue->height - 1];
        if (!size_of(best))
            queue->height--;
        else if (size_of(best) <= most || best->least == best->limit)
            break;
        else if (best->least == best->most) /* a pile of its own keeps worse entries out of it */
            split(queue, best->least);
        else
            split(queue, BASE_MIN(pivot_of(best), best->most - 1));
    }
    size_t count = BASE_MIN(size_of(best), most);
    for (size_t i = 0; i < count; i++) slots[i] = best->entries.items[best->first + i].slot;
    best->first += count;
    queue->count -= count;
    if (!size_of(best)) {
        empty(best);
    } else if (best->first > size_of(best)) {
        memmove(best->entries.items, best->entries.items + best->first, size_of(best) * sizeof(engine_queued));
        best->entries.count -= best->first;
        best->first = 0;
    }
    return count;
}

void engine_queue_free(engine_queue *queue) {
    for (size_t i = 0; i < queue->piles.count; i++) free(queue->piles.items[i].entries.items);
    free(queue->piles.items);
}
