#include "engine/propagate/fan.h"

static uint32_t tag_of(const engine_fan *fan) { return fan->column->index << KIND_BITS | (KIND_FANS + fan->kind); }

/* Returns where the first target goes. */
BASE_INLINE uint64_t *begin(engine_rank *rank, const engine_fan *fan, uint32_t peer, uint64_t tag, graph_key from,
                            size_t target_words) {
    size_t words = fan->column->words;
    uint64_t *head = net_outbox_begin(&rank->work, peer, tag, FAN_STATE_WORD + words + target_words);
    head[FAN_FROM_WORD] = from;
    head[FAN_DEPTH_WORD] = fan->said.depth << FAN_ANSWER_BITS | fan->answers;
    engine_words_copy(head + FAN_STATE_WORD, fan->said.state, words);
    return head + FAN_STATE_WORD + words;
}

void engine_fan_to_one(engine_rank *rank, const engine_fan *fan, graph_key neighbour, double weight) {
    bool weighted = engine_fan_has_weights(fan->column, fan->kind), linked = engine_is_link(neighbour);
    uint32_t peer = linked ? (uint32_t)neighbour : graph_far_rank(&rank->placement, rank->number, neighbour);
    uint64_t *target =
        begin(rank, fan, peer, tag_of(fan), linked ? ENGINE_MARK | rank->number : fan->said.from, 1 + weighted);
    target[0] = linked ? fan->said.from : neighbour;
    if (weighted) target[1] = engine_weight_to_word(weight);
}

/* NULL if that side does not lead that way. */
BASE_INLINE const graph_map *edges_on(const engine_rank *rank, const engine_column *column, graph_slot slot,
                                      engine_way way, graph_side side) {
    bool forward = (side == GRAPH_OUT) == (way == ENGINE_DOWNSTREAM);
    bool taken = rank->directed ? column->along & (forward ? REMO_ALONG_OUT : REMO_ALONG_IN) : side == GRAPH_OUT;
    return taken ? &rank->graph.edges[side][slot] : NULL;
}

size_t engine_fan_stretches(const engine_rank *rank, const engine_column *column, graph_slot slot, engine_way way) {
    size_t stretches = 0;
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        const graph_map *edges = edges_on(rank, column, slot, way, side);
        if (edges) stretches += graph_map_groups(edges);
    }
    return stretches;
}

BASE_INLINE size_t spread(engine_rank *rank, const engine_fan *fan, uint64_t tag, const graph_map *edges, size_t from,
                          size_t to, graph_key skipped, bool weighted, bool bundled) {
    enum { GROUPS_AT_ONCE = 32 };
    graph_key neighbours[GROUPS_AT_ONCE * GRAPH_GROUP];
    double weights[GROUPS_AT_ONCE * GRAPH_GROUP];
    const net_outbox outbox = rank->work; /* a copy that can stay in registers */
    uint32_t here = rank->number;
    size_t total = 0;
    while (from < to) {
        size_t end = BASE_MIN(to, from + GROUPS_AT_ONCE),
               count = graph_bulk_read(edges, from, end, neighbours, weighted ? weights : NULL);
        from = end;
        for (size_t i = 0; i < count; i++) {
            if (neighbours[i] == skipped) continue;
            uint32_t peer = graph_far_rank(&rank->placement, here, neighbours[i]);
            size_t edge_count = bundled ? graph_edges_in(weights[i]) : 1;
            for (size_t edge = 0; edge < edge_count; edge++) {
                uint64_t *target = net_outbox_extend(&outbox, peer, tag, 1 + weighted);
                if (BASE_UNLIKELY(!target)) target = begin(rank, fan, peer, tag, fan->said.from, 1 + weighted);
                target[0] = neighbours[i];
                if (weighted)
                    target[1] = engine_weight_to_word(bundled ? graph_weight_in(weights[i], edge) : weights[i]);
            }
            total += edge_count - 1;
        }
        total += count;
    }
    return total;
}

size_t engine_fan_to_stretches(engine_rank *rank, const engine_fan *fan, graph_slot slot, engine_way way, size_t from,
                               size_t to, graph_key skipped) {
    uint64_t tag = net_outbox_fresh_tag(&rank->work, tag_of(fan));
    size_t total = 0;
    for (graph_side side = 0; side < GRAPH_SIDES; side++) {
        const graph_map *edges = edges_on(rank, fan->column, slot, way, side);
        if (!edges) continue;
        size_t groups = graph_map_groups(edges);
        size_t end = BASE_MIN(to, groups);
        total += !engine_fan_has_weights(fan->column, fan->kind)
                     ? spread(rank, fan, tag, edges, from, end, skipped, false, false)
                 : rank->graph.parallel ? spread(rank, fan, tag, edges, from, end, skipped, true, true)
                                        : spread(rank, fan, tag, edges, from, end, skipped, true, false);
        from -= BASE_MIN(from, groups);
        to -= BASE_MIN(to, groups);
    }
    return total;
}

/* The vertex proper is linked to every other rank, whether or not that has a copy. A copy is linked only to it. */
size_t engine_fan_to_links(engine_rank *rank, const engine_fan *fan, graph_key skipped) {
    if (!graph_is_hub(&rank->placement, fan->said.from)) return 0;
    uint32_t owner = graph_owner(&rank->placement, fan->said.from);
    bool proper = owner == rank->number;
    for (uint32_t peer = proper ? 0 : owner; peer < (proper ? rank->net->ranks : owner + 1); peer++)
        if (peer != rank->number && (ENGINE_MARK | peer) != skipped)
            engine_fan_to_one(rank, fan, ENGINE_MARK | peer, 1);
    return proper ? rank->net->ranks - 1 : 1;
}
