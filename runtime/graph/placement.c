#include "graph/placement.h"

static void sum_up_ranges(graph_placement *placement) {
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        uint16_t owner = placement->owners[partition], *range_owner = &placement->range_owners[partition / GRAPH_RANGE];
        *range_owner = partition % GRAPH_RANGE == 0 || *range_owner == owner ? owner : GRAPH_LOOK_CLOSER;
    }
}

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
    sum_up_ranges(placement);
    free(below);
    free(top);
}

/* Odd partitions stay with ranks that have them, or else go to those that are taking others anyway. */
static void set_quotas(const uint16_t *owners, const uint32_t *ranks, uint32_t count, uint16_t *quotas) {
    uint16_t *held = base_alloc(GRAPH_HOLDS_HUB, sizeof *held), even = (uint16_t)(GRAPH_PARTITIONS / count);
    uint32_t odd = GRAPH_PARTITIONS % count;
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) held[owners[partition]]++;
    for (uint32_t i = 0; i < count; i++) quotas[ranks[i]] = even;
    for (int preference = 0; preference < 3; preference++)
        for (const uint32_t *rank = ranks; rank < ranks + count && odd; rank++)
            if ((held[*rank] > even ? 0 : held[*rank] < even ? 1 : 2) == preference) quotas[*rank]++, odd--;
    free(held);
}

void graph_placement_share(graph_placement *placement, const uint32_t *ranks, uint32_t count) {
    uint16_t *owners = placement->owners, *room = base_alloc(GRAPH_HOLDS_HUB, sizeof *room);
    set_quotas(owners, ranks, count, room);
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        if (room[owners[partition]])
            room[owners[partition]]--;
        else
            owners[partition] = GRAPH_LOOK_CLOSER;
    }
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        if (owners[partition] != GRAPH_LOOK_CLOSER) continue;
        while (!room[*ranks]) ranks++;
        room[owners[partition] = (uint16_t)*ranks]--;
    }
    free(room);
    sum_up_ranges(placement);
}

void graph_placement_set(graph_placement *placement, const uint16_t owners[GRAPH_PARTITIONS]) {
    memcpy(placement->owners, owners, sizeof placement->owners);
    sum_up_ranges(placement);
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
