#include "engine/core/items.h"

#include "engine/core/naming.h"
#include "engine/propagate/vertices.h"
#include "engine/time/time.h"
#include "graph/bulk.h"
#include "graph/packing.h"

graph_slot engine_item_make_vertex(engine_rank *rank, graph_key key) {
    return engine_vertices_ensure(rank, &key, 1, 1) ? rank->chunk.slots[0] : GRAPH_NO_SLOT;
}

size_t engine_item_counted_edges(const engine_rank *rank, graph_slot slot) {
    enum { GROUPS_AT_ONCE = GRAPH_BULK / GRAPH_GROUP };
    const graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    if (rank->directed) return edges->count;
    graph_key key = rank->graph.keys[slot], neighbours[GRAPH_BULK];
    size_t counted = 0;
    for (size_t from = 0, groups = graph_map_groups(edges); from < groups; from += GROUPS_AT_ONCE)
        for (size_t i = graph_bulk_read(edges, from, BASE_MIN(from + GROUPS_AT_ONCE, groups), neighbours, NULL); i--;) {
            graph_key first = key;
            graph_order_ends(&first, &neighbours[i]);
            counted += first == key;
        }
    return counted;
}

static void take_vertex(engine_rank *rank, graph_key key, base_unpacker *in) {
    graph_slot slot = engine_item_make_vertex(rank, key);
    if (slot == GRAPH_NO_SLOT) return;
    graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    in->failed |= edges->count > 0;
    if (!in->failed) graph_edges_unpack(&rank->graph, edges, in);
    rank->totals.edges += engine_item_counted_edges(rank, slot);
    rank->totals.records += edges->count / GRAPH_GROUP;
}

bool engine_item_take(engine_rank *rank, const engine_item *item) {
    base_unpacker in = base_unpack(item->body);
    rank->totals.records++;
    if (!item->key || item->key & ENGINE_MARK) return false;
    if (item->kind == ITEM_NAME)
        engine_naming_unpack(rank->naming, item->key, &in);
    else if (item->kind == ITEM_VERTEX && !rank->time)
        take_vertex(rank, item->key, &in);
    else if ((item->kind == ITEM_EVENT || item->kind == ITEM_HISTORY) && rank->time)
        engine_time_unpack(rank->time, item->kind, item->key, &in);
    else
        return false;
    return !in.failed && !base_unpack_has_more(&in);
}
