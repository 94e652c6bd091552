/* Finding, making and freeing the slots of vertices. */
#ifndef ENGINE_PROPAGATE_VERTICES_H
#define ENGINE_PROPAGATE_VERTICES_H

#include "engine/core/rank.h"

/* Fills chunk.slots for up to ENGINE_CHUNK records that begin with a key. */

/* Makes the vertices that are absent, except for marked keys. False if this rank is full, which fails the job. */
bool engine_vertices_ensure(engine_rank *rank, const uint64_t *records, size_t stride, size_t count);
/* True if every vertex is there. */
bool engine_vertices_find(engine_rank *rank, const uint64_t *records, size_t stride, size_t count);

/* The slots' entries in an array of that stride. A stray address, for GRAPH_NO_SLOT, does no harm. */
BASE_INLINE void engine_slots_prefetch(const graph_slot *slots, size_t count, const void *array, size_t stride) {
    for (size_t i = 0; i < count; i++)
        base_prefetch((const char *)((uintptr_t)array + slots[i] * stride)); /* NOLINT(performance-no-int-to-ptr) */
}

/* What it takes to send a fan from each: its cell, its key, and its first edges. */
void engine_vertices_prefetch(const engine_rank *rank, const engine_column *column, const graph_slot *slots,
                              size_t count);

/* As engine_vertices_prefetch, with their searches, for the last few of a list that is worked through from its end.
 * Returns how many. */
size_t engine_vertices_prefetch_last(const engine_rank *rank, const engine_column *column, const engine_slots *list);

/* The state that a vertex has before it hears from any neighbour. */
void engine_vertices_start_state(const engine_column *column, graph_key key, remo_word *state);
/* Up to ENGINE_CHUNK vertices that have no edges left. */
void engine_vertices_free(engine_rank *rank, const graph_slot *slots, size_t count);
/* Frees the slot without telling any part. The edges at this end go with it. */
void engine_vertices_clear(engine_rank *rank, graph_slot slot);
/* Gives up to ENGINE_CHUNK slots, whose vertices are in chunk.selves, their start states. */
void engine_vertices_start_column(engine_rank *rank, engine_column *column, const graph_slot *slots, size_t count);

/* Makes a vertex, which gets its start states. GRAPH_NO_SLOT if the rank is full, which fails the job. */
graph_slot engine_vertex_make(engine_rank *rank, graph_key key);
/* Of the slot's edges, those that this end counts in rank->totals. */
size_t engine_vertex_counted_edges(const engine_rank *rank, graph_slot slot);

#endif
