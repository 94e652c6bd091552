/* One algorithm's state for every slot of this rank, and the vertices on which it has work to do.
 *
 *   cells[slot]      [ depth: 56 | flags: 8 ][ state: `words` words ]     read for every offer
 *   supports[slot]   where the state came from (engine/propagate/support.h)          read when it changes or is
 * threatened
 *
 * The last slot is never a vertex. It takes the writes that a branch would otherwise have to avoid. */
#ifndef ENGINE_CORE_COLUMN_H
#define ENGINE_CORE_COLUMN_H

#include "engine/core/program.h"
#include "engine/core/queue.h"

enum {
    CELL_QUEUED = 1,  /* its neighbours have yet to hear of its state */
    CELL_DERIVED = 2, /* its state came from a neighbour */
    CELL_SUSPECT = 4, /* some of its state has lost its support */
    CELL_IN_SUSPECTS = 8,
    CELL_IN_SEARCHED = 16,
    CELL_IN_WITHDRAWN = 32,
    CELL_IN_CHANGED = 64,
    CELL_LISTS_WAITERS = 128, /* being refilled, and knows which neighbours need to hear of it */
    CELL_FLAG_BITS = 8
};

#define ENGINE_ALL_SEEDED SIZE_MAX

/* How far a suspect has got in asking its neighbours for support, and then who waits for it to be refilled. */
typedef struct {
    uint32_t cursor;
    uint32_t awaited : 28, restarts : 4;
    uint32_t last_waiter, quote; /* each an index plus 1, or 0 */
} engine_search;

typedef struct {
    graph_key key;
    double weight;
    uint32_t earlier;
} engine_waiter;

typedef struct {
    remo_word state;
    graph_key from; /* 0 while there is none better than the start */
    uint64_t depth;
    bool spoilt;
} engine_quote;

typedef BASE_VECTOR(graph_slot) engine_slots;
typedef void engine_rule(const remo_batch *batch, remo_word *offers);
struct engine_column;

/* Where rules read more of an edge than its weight, its one number is a handle, and this looks the rest up. */
typedef struct engine_edge_values {
    void (*apply)(const struct engine_column *column, engine_rule *rule, const remo_batch *batch, remo_word *offers);
    const double *(*look_up)(const void *self, double handle); /* the weight, then the properties */
    const void *self;
} engine_edge_values;

typedef struct engine_column {
    const engine_program *program;
    uint32_t index;
    size_t words, support_words, capacity;
    bool is_set, is_ranking, reads_weight, reads_self, may_improve, watched;
    bool unseeded;            /* attached, and has yet to learn of the edges on some rank */
    bool lags;                /* see engine/propagate/catch_up.h */
    bool halves_use_supports; /* the last chunk did, so the next one prefetches them */
    remo_along along;
    size_t seeded;  /* the slots whose edges it has learnt of */
    int64_t budget; /* of edges that it may cross; boundless unless it lags */

    const engine_edge_values *values;   /* if its rule reads weights, and those are handles */
    const struct engine_solver *solver; /* if it has one, it uses only the cells and `changed` here */
    void *solving;

    remo_word *cells;
    uint64_t *supports;
    engine_search *searches;
    BASE_VECTOR(uint64_t) shares; /* of sets */
    uint64_t free_share;

    engine_queue queue; /* a slot may have several entries, so the taker checks CELL_QUEUED */
    engine_slots taken; /* from the queue, and drained up to next_taken */
    size_t next_taken;
    engine_slots suspects, searched, withdrawn;
    BASE_VECTOR(engine_waiter) waiters;
    BASE_VECTOR(engine_quote) quotes;
    engine_slots changed; /* since the last cut, if watched */
} engine_column;

void engine_column_init(engine_column *column, const engine_program *program, uint32_t index);
void engine_column_grow(engine_column *column, size_t capacity);
void engine_column_free(engine_column *column);

/* Hot loops pass `words` as a constant. */
BASE_INLINE remo_word *engine_cell_of(const engine_column *column, graph_slot slot, size_t words) {
    return column->cells + slot * (words + 1);
}

BASE_INLINE remo_word *engine_cell(const engine_column *column, graph_slot slot) {
    return engine_cell_of(column, slot, column->words);
}

BASE_INLINE uint64_t engine_cell_depth(const remo_word *cell) { return cell[0] >> CELL_FLAG_BITS; }

BASE_INLINE void engine_cell_set_depth(remo_word *cell, uint64_t depth) {
    cell[0] = depth << CELL_FLAG_BITS | (cell[0] & ((1 << CELL_FLAG_BITS) - 1));
}

BASE_INLINE void engine_words_copy(remo_word *to, const remo_word *from, size_t words) {
    to[0] = from[0];
    if (words > 1) memcpy(to + 1, from + 1, (words - 1) * sizeof *to);
}

/* Adds the slot to a list unless the list's flag says that it is there. */
static inline void engine_column_list(engine_column *column, engine_slots *list, remo_word flag, graph_slot slot) {
    remo_word *cell = engine_cell(column, slot);
    if (cell[0] & flag) return;
    cell[0] |= flag;
    BASE_PUSH(*list, slot);
}

static inline graph_slot engine_column_unlist(engine_column *column, engine_slots *list, remo_word flag) {
    graph_slot slot = list->items[--list->count];
    engine_cell(column, slot)[0] &= ~flag;
    return slot;
}

static inline void engine_column_suspect(engine_column *column, graph_slot slot) {
    engine_cell(column, slot)[0] |= CELL_SUSPECT;
    engine_column_list(column, &column->suspects, CELL_IN_SUSPECTS, slot);
}

/* The one way in which the engine calls a rule. */
BASE_INLINE void engine_column_apply(const engine_column *column, engine_rule *rule, const remo_batch *batch,
                                     remo_word *offers) {
    if (BASE_UNLIKELY(column->values))
        column->values->apply(column, rule, batch, offers);
    else
        rule(batch, offers);
}

/* The slot's state has changed. */
void engine_column_enqueue(engine_column *column, graph_slot slot);

#endif
