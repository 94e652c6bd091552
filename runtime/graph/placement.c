#include "graph/placement.h"

void graph_placement_init(graph_placement *placement, uint32_t ranks) {
    *placement = (graph_placement){0};
    /* Each rank's partitions are a stack, linked through `below`. Ranks join one by one and take the surplus. */
    uint16_t *below = base_alloc(GRAPH_PARTITIONS, sizeof *below), *top = base_alloc(ranks, sizeof *top);
    for (uint32_t partition = 1; partition < GRAPH_PARTITIONS; partition++)
        below[partition] = (uint16_t)(partition - 1);
    top[0] = GRAPH_PARTITIONS - 1;
    for (uint32_t newcomer = 1; newcomer < ranks; newcomer++) {
        uint32_t before = GRAPH_PARTITIONS / newcomer, before_larger = GRAPH_PARTITIONS % newcomer;
        uint32_t after = GRAPH_PARTITIONS / (newcomer + 1), after_larger = GRAPH_PARTITIONS % (newcomer + 1);
        for (uint32_t rank = 0; rank < newcomer; rank++) {
            for (uint32_t held = before + (rank < before_larger); held > after + (rank < after_larger); held--) {
                uint16_t partition = top[rank];
                top[rank] = below[partition];
                below[partition] = top[newcomer];
                top[newcomer] = partition;
                placement->owners[partition] = (uint16_t)newcomer;
            }
        }
    }
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        uint16_t owner = placement->owners[partition], *range_owner = &placement->range_owners[partition / GRAPH_RANGE];
        *range_owner = partition % GRAPH_RANGE == 0 || *range_owner == owner ? owner : GRAPH_LOOK_CLOSER;
    }
    free(below);
    free(top);
}

void graph_placement_free(graph_placement *placement) {
    graph_map_clear(&placement->hubs, &placement->arena);
    graph_arena_free(&placement->arena);
}

void graph_placement_add_hub(graph_placement *placement, graph_key key) {
    bool added;
    graph_map_put(&placement->hubs, &placement->arena, key, 0, &added);
    placement->owners[graph_partition(key)] |= GRAPH_HOLDS_HUB;
    placement->range_owners[graph_partition(key) / GRAPH_RANGE] = GRAPH_LOOK_CLOSER;
}
