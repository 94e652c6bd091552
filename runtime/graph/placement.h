/* Which rank holds what. A key hashes to one of many partitions, and a table gives each partition's rank.
 *
 * A hub is a vertex with so many edges that they are spread out: it may have a copy on every rank, and each of its
 * edges lies, with both its ends, on the rank of the other end. The copy on the hub's own rank is the vertex proper. */
#ifndef GRAPH_PLACEMENT_H
#define GRAPH_PLACEMENT_H

#include "graph/map.h"

enum { GRAPH_PARTITION_BITS = 14, GRAPH_PARTITIONS = 1 << GRAPH_PARTITION_BITS, GRAPH_MAX_HUBS = 1024 };
enum { GRAPH_HOLDS_HUB = 0x8000, GRAPH_RANGE = 64, GRAPH_LOOK_CLOSER = 0xffff };

typedef struct {
    uint16_t owners[GRAPH_PARTITIONS]; /* a rank, perhaps with GRAPH_HOLDS_HUB */
    /* The same for each range of partitions, in a table that stays in the first cache; GRAPH_LOOK_CLOSER where they
     * differ or hold a hub. */
    uint16_t range_owners[GRAPH_PARTITIONS / GRAPH_RANGE];
    graph_arena arena;
    graph_map hubs;
} graph_placement;

/* Shares differ by at most one partition, and one more rank takes its share from the others and moves nothing else. */
void graph_placement_init(graph_placement *placement, uint32_t ranks);
/* For a table without hubs: gives each of these rising ranks an even share, and moves no more than that takes. */
void graph_placement_share(graph_placement *placement, const uint32_t *ranks, uint32_t count);
/* For a table without hubs. */
void graph_placement_set(graph_placement *placement, const uint16_t owners[GRAPH_PARTITIONS]);
void graph_placement_free(graph_placement *placement);
void graph_placement_add_hub(graph_placement *placement, graph_key key);

BASE_INLINE size_t graph_partition(graph_key key) {
    return graph_key_without_rival(key) * UINT64_C(0xd1b54a32d192ed03) >> (64 - GRAPH_PARTITION_BITS);
}

BASE_INLINE uint32_t graph_owner(const graph_placement *placement, graph_key key) {
    size_t partition = graph_partition(key);
    uint32_t owner = placement->range_owners[partition / GRAPH_RANGE];
    return BASE_UNLIKELY(owner == GRAPH_LOOK_CLOSER) ? placement->owners[partition] & (GRAPH_HOLDS_HUB - 1) : owner;
}

BASE_INLINE bool graph_is_hub(const graph_placement *placement, graph_key key) {
    return placement->hubs.count && placement->owners[graph_partition(key)] & GRAPH_HOLDS_HUB &&
           graph_map_find(&placement->hubs, key);
}

/* The rank with the far end of an edge that is stored on rank `here`. */
BASE_INLINE uint32_t graph_far_rank(const graph_placement *placement, uint32_t here, graph_key far_end) {
    uint32_t owner = placement->range_owners[graph_partition(far_end) / GRAPH_RANGE];
    if (BASE_UNLIKELY(owner == GRAPH_LOOK_CLOSER))
        return graph_is_hub(placement, far_end) ? here : graph_owner(placement, far_end);
    return owner;
}

/* Gives both spellings of an undirected edge the same first end, which is as often the lower key as the higher. */
BASE_INLINE void graph_order_ends(graph_key *first, graph_key *second) {
    uint64_t swap = (*first > *second) ^ ((*first + *second) * UINT64_C(0x9e3779b97f4a7c15) >> 63);
    uint64_t difference = (*first ^ *second) & (0 - swap);
    *first ^= difference;
    *second ^= difference;
}

/* The rank that applies the events of an edge, in the stream's order. */
BASE_INLINE uint32_t graph_edge_rank(const graph_placement *placement, graph_key first, graph_key second) {
    if (BASE_UNLIKELY(placement->hubs.count)) {
        bool first_is_hub = graph_is_hub(placement, first), second_is_hub = graph_is_hub(placement, second);
        if (first_is_hub) return graph_owner(placement, second_is_hub ? base_mix(first) ^ second : second);
    }
    return graph_owner(placement, first);
}

#endif
