/* One rank's part of the graph. A vertex has a slot, which indexes these arrays and every algorithm's column.
 *
 *   index: key -> slot      keys[slot]      edges[GRAPH_OUT][slot]: neighbour's key -> weight
 *                                           edges[GRAPH_IN][slot]:  the same, once something needs in-edges
 *
 * An undirected edge is an out-edge at both ends. */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include <float.h>
#include <math.h>

#include "graph/map.h"

typedef uint32_t graph_slot;
#define GRAPH_NO_SLOT UINT32_MAX
#define GRAPH_MAX_SLOTS (UINT32_C(1) << 31)

typedef enum { GRAPH_OUT, GRAPH_IN, GRAPH_SIDES } graph_side;
typedef enum { GRAPH_EDGE_SAME, GRAPH_EDGE_NEW, GRAPH_EDGE_REWEIGHED } graph_edge_change;

typedef struct {
    graph_arena arena;
    graph_map index;
    graph_key *keys;               /* 0 in a free slot */
    graph_map *edges[GRAPH_SIDES]; /* edges[GRAPH_IN] is NULL until graph_keep_in_edges */
    size_t slots, capacity;        /* slots ever used, and room for */
    BASE_VECTOR(graph_slot) free_slots;
    bool parallel;                          /* see graph/parallel.h */
    uint32_t (*further_edges)[GRAPH_SIDES]; /* if so: a slot's edges beyond the first to each neighbour */
    bool weighted;                          /* events bring weights */
    bool holds_weights;                     /* one was not 1; until then none is stored */
} graph_store;

void graph_free(graph_store *graph);
void graph_keep_in_edges(graph_store *graph);
/* Slots do not change; pointers into the arrays do. */
void graph_grow(graph_store *graph, size_t capacity);

BASE_INLINE graph_slot graph_vertex_find(const graph_store *graph, graph_key key) {
    const graph_slot *slot = graph_map_find(&graph->index, key);
    return slot ? *slot : GRAPH_NO_SLOT;
}

/* The key is absent, and there is room. */
graph_slot graph_vertex_add(graph_store *graph, graph_key key);
/* Drops the edges stored at this end only. No other vertex gets the slot until it is released. */
void graph_vertex_vacate(graph_store *graph, graph_slot slot);
void graph_slot_release(graph_store *graph, graph_slot slot);

BASE_INLINE double graph_weight_at(const graph_map *edges, const void *value) {
    return edges->value_bytes == 4 ? *(const float *)value : edges->value_bytes == 8 ? *(const double *)value : 1;
}

BASE_INLINE graph_edge_change graph_edge_put(graph_store *graph, graph_map *edges, graph_key neighbour, double weight) {
    if (!graph->weighted || (!graph->holds_weights && weight == 1))
        return graph_map_put_key(edges, &graph->arena, neighbour) ? GRAPH_EDGE_NEW : GRAPH_EDGE_SAME;
    graph->holds_weights = true;
    bool added;
    bool narrow = fabs(weight) <= FLT_MAX && (float)weight == weight;
    void *value = graph_map_put(edges, &graph->arena, neighbour, narrow ? 4 : 8, &added);
    if (!added && graph_weight_at(edges, value) == weight) return GRAPH_EDGE_SAME;
    if (edges->value_bytes == 4)
        *(float *)value = (float)weight;
    else
        *(double *)value = weight;
    return added ? GRAPH_EDGE_NEW : GRAPH_EDGE_REWEIGHED;
}

#endif
