#include "engine/neighbours.h"

/* NULL if the scan does not take that side. */
static const graph_map *edges_on(const engine_scan *scan, graph_slot slot, graph_side side) {
    const engine_rank *rank = scan->rank;
    bool forward = (side == GRAPH_OUT) == (scan->way == ENGINE_DOWNSTREAM);
    bool taken = rank->directed ? scan->column->along & (forward ? REMO_ALONG_OUT : REMO_ALONG_IN) : side == GRAPH_OUT;
    return taken ? &rank->graph.edges[side][slot] : NULL;
}

static bool is_hub(const engine_rank *rank, graph_slot slot) {
    return rank->placement.hubs.count && graph_is_hub(&rank->placement, rank->graph.keys[slot]);
}

size_t engine_scan_stretches(const engine_scan *scan, graph_slot slot) {
    size_t stretches = is_hub(scan->rank, slot);
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        const graph_map *edges = edges_on(scan, slot, side);
        if (edges) stretches += graph_map_groups(edges);
    }
    return stretches;
}

void engine_scan_finish(const engine_scan *scan) {
    if (scan->rank->chunk.count) scan->visit(scan->rank, scan->column);
    scan->rank->chunk.count = 0;
}

static size_t gather_edges(const engine_scan *scan, graph_slot slot, const graph_map edges, size_t from, size_t to) {
    engine_chunk *chunk = &scan->rank->chunk;
    bool weighted = scan->column->reads_weight;
    size_t gathered = 0;
    for (size_t index = from; index < to; index++) {
        size_t at = chunk->count;
        size_t count = weighted ? graph_edges_read(&edges, index, chunk->neighbours + at, chunk->weights + at)
                                : graph_edges_read(&edges, index, chunk->neighbours + at, NULL);
        for (size_t i = 0; i < GRAPH_GROUP; i++) chunk->slots[at + i] = slot;
        gathered += count;
        if ((chunk->count = at + count) >= ENGINE_CHUNK) engine_scan_finish(scan);
    }
    return gathered;
}

/* The vertex proper is linked to every other rank, whether or not that has a copy. A copy is linked only to it. */
static size_t gather_links(const engine_scan *scan, graph_slot slot) {
    engine_rank *rank = scan->rank;
    engine_chunk *chunk = &rank->chunk;
    uint32_t owner = graph_owner(&rank->placement, rank->graph.keys[slot]);
    bool proper = owner == rank->number;
    for (uint32_t peer = proper ? 0 : owner; peer < (proper ? rank->net->ranks : owner + 1); peer++) {
        if (peer == rank->number) continue;
        chunk->slots[chunk->count] = slot;
        chunk->neighbours[chunk->count] = ENGINE_MARK | peer;
        chunk->weights[chunk->count] = 1;
        if (++chunk->count >= ENGINE_CHUNK) engine_scan_finish(scan);
    }
    return proper ? rank->net->ranks - 1 : 1;
}

size_t engine_scan_some(const engine_scan *scan, graph_slot slot, size_t from, size_t to) {
    size_t gathered = 0;
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        const graph_map *edges = edges_on(scan, slot, side);
        if (!edges) continue;
        size_t groups = graph_map_groups(edges);
        gathered += gather_edges(scan, slot, *edges, from, BASE_MIN(to, groups));
        from -= BASE_MIN(from, groups);
        to -= BASE_MIN(to, groups);
    }
    if (from == 0 && to > 0 && is_hub(scan->rank, slot)) gathered += gather_links(scan, slot);
    return gathered;
}

void engine_offers_make(engine_rank *rank, const engine_column *column, size_t count) {
    engine_chunk *chunk = &rank->chunk;
    for (size_t i = 0; i < count; i++) chunk->states[i] = engine_cell(column, chunk->slots[i]) + 1;
    if (column->reads_self)
        for (size_t i = 0; i < count; i++) chunk->selves[i] = graph_key_to_vertex(rank->graph.keys[chunk->slots[i]]);
    engine_rule_apply(chunk, column, count, chunk->offers);
    if (!rank->placement.hubs.count) return;
    for (size_t i = 0; i < count; i++)
        if (engine_is_link(chunk->neighbours[i]))
            engine_words_copy(chunk->offers + i * column->words, chunk->states[i], column->words);
}
