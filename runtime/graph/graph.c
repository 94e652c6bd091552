#include "graph/graph.h"

void graph_free(graph_store *self) {
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        if (!self->edges[side]) continue;
        for (size_t slot = 0; slot < self->slots; slot++)
            if (graph_arena_is_large(graph_map_bytes(&self->edges[side][slot])))
                graph_map_clear(&self->edges[side][slot], &self->arena);
        base_region_free(self->edges[side], self->capacity * sizeof(graph_map));
    }
    graph_map_clear(&self->index, &self->arena);
    graph_arena_free(&self->arena);
    base_region_free(self->keys, self->capacity * sizeof *self->keys);
    free(self->free_slots.items);
}

void graph_keep_in_edges(graph_store *self) {
    if (!self->edges[GRAPH_IN]) self->edges[GRAPH_IN] = base_region_grow(NULL, 0, self->capacity * sizeof(graph_map));
}

void graph_grow(graph_store *self, size_t capacity) {
    self->keys = base_region_grow(self->keys, self->capacity * sizeof *self->keys, capacity * sizeof *self->keys);
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (side == GRAPH_OUT || self->edges[side])
            self->edges[side] =
                base_region_grow(self->edges[side], self->capacity * sizeof(graph_map), capacity * sizeof(graph_map));
    self->capacity = capacity;
}

graph_slot graph_vertex_add(graph_store *self, graph_key key) {
    graph_slot slot =
        self->free_slots.count ? self->free_slots.items[--self->free_slots.count] : (graph_slot)self->slots++;
    bool added;
    *(graph_slot *)graph_map_put(&self->index, &self->arena, key, sizeof slot, &added) = slot;
    self->keys[slot] = key;
    return slot;
}

void graph_vertex_remove(graph_store *self, graph_slot slot) {
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (self->edges[side]) graph_map_clear(&self->edges[side][slot], &self->arena);
    graph_map_remove(&self->index, &self->arena, self->keys[slot]);
    self->keys[slot] = 0;
    BASE_PUSH(self->free_slots, slot);
}
