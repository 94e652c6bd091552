#include "graph/graph.h"

#include "graph/parallel.h"

void graph_free(graph_store *graph) {
    for (graph_slot slot = 0; graph->parallel && slot < graph->slots; slot++) graph_bundles_free(graph, slot);
    base_region_free(graph->further_edges, graph->parallel * graph->capacity * sizeof *graph->further_edges);
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        if (!graph->edges[side]) continue;
        for (size_t slot = 0; slot < graph->slots; slot++)
            if (graph_arena_is_large(graph_map_bytes(&graph->edges[side][slot])))
                graph_map_clear(&graph->edges[side][slot], &graph->arena);
        base_region_free(graph->edges[side], graph->capacity * sizeof(graph_map));
    }
    graph_map_clear(&graph->index, &graph->arena);
    graph_arena_free(&graph->arena);
    base_region_free(graph->keys, graph->capacity * sizeof *graph->keys);
    free(graph->free_slots.items);
}

void graph_keep_in_edges(graph_store *graph) {
    if (!graph->edges[GRAPH_IN])
        graph->edges[GRAPH_IN] = base_region_grow(NULL, 0, graph->capacity * sizeof(graph_map));
}

void graph_grow(graph_store *graph, size_t capacity) {
    graph->keys = base_region_grow(graph->keys, graph->capacity * sizeof *graph->keys, capacity * sizeof *graph->keys);
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (side == GRAPH_OUT || graph->edges[side])
            graph->edges[side] =
                base_region_grow(graph->edges[side], graph->capacity * sizeof(graph_map), capacity * sizeof(graph_map));
    if (graph->parallel)
        graph->further_edges = base_region_grow(graph->further_edges, graph->capacity * sizeof *graph->further_edges,
                                                capacity * sizeof *graph->further_edges);
    graph->capacity = capacity;
}

graph_slot graph_vertex_add(graph_store *graph, graph_key key) {
    graph_slot slot =
        graph->free_slots.count ? graph->free_slots.items[--graph->free_slots.count] : (graph_slot)graph->slots++;
    bool added;
    *(graph_slot *)graph_map_put(&graph->index, &graph->arena, key, sizeof slot, &added) = slot;
    graph->keys[slot] = key;
    return slot;
}

void graph_vertex_vacate(graph_store *graph, graph_slot slot) {
    graph_bundles_free(graph, slot);
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (graph->edges[side]) graph_map_clear(&graph->edges[side][slot], &graph->arena);
    graph_map_remove(&graph->index, &graph->arena, graph->keys[slot]);
    graph->keys[slot] = 0;
}

void graph_slot_release(graph_store *graph, graph_slot slot) { BASE_PUSH(graph->free_slots, slot); }
