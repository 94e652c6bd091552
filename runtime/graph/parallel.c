#include "graph/parallel.h"

enum { LEAST_BYTES = 32 };

static size_t bytes_of(const graph_bundle *bundle) { return sizeof *bundle + bundle->capacity * sizeof(double); }

static double number_for(const graph_bundle *bundle) {
    uint64_t bits = UINT64_C(0x7ff8) << 48 | (uintptr_t)bundle;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

/* Moves what `*number` stands for to a new bundle, which it leaves at most two thirds full unless it is tiny. */
static graph_bundle *rebundle(graph_arena *arena, double *number) {
    size_t count = graph_edges_in(*number), bytes = LEAST_BYTES;
    while (bytes < sizeof(graph_bundle) + (count + count / 2 + 1) * sizeof(double)) bytes *= 2;
    graph_bundle *old = graph_bundle_in(*number), *bundle = graph_arena_take(arena, bytes);
    bundle->capacity = (uint32_t)((bytes - sizeof *bundle) / sizeof(double));
    for (; bundle->end < count; bundle->end++) bundle->weights[bundle->end] = graph_weight_in(*number, bundle->end);
    if (old) graph_arena_give(arena, old, bytes_of(old));
    *number = number_for(bundle);
    return bundle;
}

bool graph_parallel_add(graph_store *graph, graph_side side, graph_slot slot, graph_key neighbour, double weight) {
    graph_map *edges = &graph->edges[side][slot];
    double *number = graph_map_find(edges, neighbour);
    if (!number) return graph_edge_put(graph, edges, neighbour, weight), false;
    bool added;
    if (edges->value_bytes < sizeof *number)
        number = graph_map_put(edges, &graph->arena, neighbour, sizeof *number, &added);
    graph->holds_weights = true;
    graph_bundle *bundle = graph_bundle_in(*number);
    if (!bundle || bundle->end == bundle->capacity) bundle = rebundle(&graph->arena, number);
    bundle->weights[bundle->end++] = weight;
    graph->further_edges[slot][side]++;
    return true;
}

/* Edges mostly go oldest first or newest first, so it looks from both ends. */
static void take_out(graph_bundle *bundle, double weight) {
    double *low = bundle->weights + bundle->first, *high = bundle->weights + bundle->end - 1;
    while (low < high && *low != weight && *high != weight) low++, high--;
    if (*low == weight)
        *low = bundle->weights[bundle->first++];
    else
        *high = bundle->weights[--bundle->end];
}

bool graph_parallel_remove(graph_store *graph, graph_side side, graph_slot slot, graph_key neighbour, double weight) {
    graph_map *edges = &graph->edges[side][slot];
    double *number = edges->value_bytes == sizeof *number ? graph_map_find(edges, neighbour) : NULL;
    graph_bundle *bundle = number ? graph_bundle_in(*number) : NULL;
    if (!bundle) return graph_map_remove(edges, &graph->arena, neighbour), false;
    take_out(bundle, weight);
    graph->further_edges[slot][side]--;
    if (bundle->end - bundle->first == 1) {
        *number = bundle->weights[bundle->first];
        graph_arena_give(&graph->arena, bundle, bytes_of(bundle));
    } else if (bundle->end - bundle->first < bundle->capacity / 8) {
        rebundle(&graph->arena, number);
    }
    return true;
}

void graph_bundles_free(graph_store *graph, graph_slot slot) {
    for (graph_side side = 0; side < GRAPH_SIDES && graph->parallel; side++) {
        if (!graph->further_edges[slot][side]) continue;
        graph->further_edges[slot][side] = 0;
        GRAPH_EACH_ENTRY(neighbour, number, &graph->edges[side][slot]) {
            graph_bundle *bundle = graph_bundle_in(*(double *)number);
            if (bundle) graph_arena_give(&graph->arena, bundle, bytes_of(bundle));
        }
    }
}
