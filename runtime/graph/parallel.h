/* Several edges to one neighbour, in a graph that is `parallel`. The map still has the neighbour once. In place of a
 * weight, which is finite, it holds a NaN whose low bits point to a bundle of weights. */
#ifndef GRAPH_PARALLEL_H
#define GRAPH_PARALLEL_H

#include "graph/graph.h"

typedef struct {
    uint32_t first, end, capacity;
    double weights[]; /* from `first`, roughly oldest first */
} graph_bundle;

BASE_INLINE graph_bundle *graph_bundle_in(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return isnan(number) ? (graph_bundle *)(uintptr_t)(bits << 13 >> 13) : NULL; /* NOLINT(performance-no-int-to-ptr) */
}

/* How many edges a map's number stands for, and the weight of each. */
BASE_INLINE size_t graph_edges_in(double number) {
    const graph_bundle *bundle = graph_bundle_in(number);
    return bundle ? bundle->end - bundle->first : 1;
}

BASE_INLINE double graph_weight_in(double number, size_t edge) {
    const graph_bundle *bundle = graph_bundle_in(number);
    return bundle ? bundle->weights[bundle->first + edge] : number;
}

/* A place among the edges of a map. Starts as {0}. */
typedef struct {
    size_t next, left;
    graph_key neighbour;
    double number, weight;
} graph_edge_walk;

/* Sets the walk's neighbour and weight; false after the last edge. For any graph. */
static inline bool graph_edge_next(const graph_map *edges, graph_edge_walk *walk) {
    if (!walk->left) {
        const void *value = graph_map_next(edges, &walk->next, &walk->neighbour);
        if (!value) return false;
        walk->left = graph_edges_in(walk->number = graph_weight_at(edges, value));
    }
    walk->weight = graph_weight_in(walk->number, --walk->left);
    return true;
}

/* Counts every edge. For any graph. */
BASE_INLINE size_t graph_degree(const graph_store *graph, graph_side side, graph_slot slot) {
    return graph->edges[side][slot].count + (graph->parallel ? graph->further_edges[slot][side] : 0);
}

/* Both are true if there is another edge to the neighbour. One that is removed must be there. */
bool graph_parallel_add(graph_store *graph, graph_side side, graph_slot slot, graph_key neighbour, double weight);
bool graph_parallel_remove(graph_store *graph, graph_side side, graph_slot slot, graph_key neighbour, double weight);
/* Before the slot's maps are cleared. */
void graph_bundles_free(graph_store *graph, graph_slot slot);

#endif
