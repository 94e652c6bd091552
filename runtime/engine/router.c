#include "engine/router.h"

#include "engine/naming.h"
#include "engine/scout.h"

struct engine_router {
    engine_rank *rank;
    net_outbox outbox;
    graph_placement placement; /* runs ahead of the rank's own, which learns of a hub only at its cut */
    engine_scout scout;

    const io_block *block;
    const graph_key *named_keys;
    engine_grant grant;
    size_t routed;
    uint32_t readers;
    uint32_t cut; /* due before the next event */

    /* A vertex is removed at the cut after its removal, so an event that names it again must come after a cut. */
    graph_arena arena;
    graph_map removed;
};

engine_router *engine_router_create(engine_rank *rank) {
    engine_router *router = base_alloc(1, sizeof *router);
    router->rank = rank;
    router->placement = rank->placement;
    net_outbox_init(&router->outbox, rank->net, NET_STREAM);
    engine_scout_init(&router->scout, rank);
    return router;
}

void engine_router_destroy(engine_router *router) {
    net_outbox_free(&router->outbox);
    graph_placement_free(&router->placement);
    engine_scout_free(&router->scout);
    graph_map_clear(&router->removed, &router->arena);
    graph_arena_free(&router->arena);
    free(router);
}

void engine_router_note_hub(engine_router *router, graph_key hub) { graph_placement_add_hub(&router->placement, hub); }

static void broadcast(engine_router *router, uint32_t tag, const uint64_t *record, size_t words) {
    for (uint32_t peer = 0; peer < router->rank->net->ranks; peer++)
        memcpy(net_outbox_add(&router->outbox, peer, tag, words), record, words * sizeof *record);
}

static uint64_t position(const engine_router *router) { return router->grant.position + router->routed; }

static void send_cut(engine_router *router) {
    broadcast(router, STREAM_CUT, (uint64_t[]){position(router), router->cut}, 2);
    router->cut = 0;
    graph_map_clear(&router->removed, &router->arena);
}

void engine_router_begin(engine_router *router, const io_block *block, const engine_grant *grant, bool split) {
    router->block = block;
    router->grant = *grant;
    router->routed = 0;
    router->readers = split ? router->rank->net->ranks : 1;
    router->outbox.stamp = grant->turn;
    router->named_keys = engine_naming_ask_keys(router->rank->naming, block, grant->turn);
    if (grant->announces) broadcast(router, STREAM_DIRECTION, (uint64_t[]){grant->directed}, 1);
}

BASE_INLINE graph_key key_of(const engine_router *router, uint64_t id) {
    if (id < IO_NAMED) return graph_key_of_number(id);
    return id == IO_NO_ID ? 0 : router->named_keys[id - IO_NAMED];
}

BASE_INLINE double weight_of(const io_block *block, size_t event) {
    return block->has_weights ? block->weights[event] : 1;
}
BASE_INLINE uint64_t mark_of(const io_block *block, size_t event) {
    return block->has_removals && block->removes[event] ? ENGINE_MARK : 0;
}

BASE_INLINE void send_event(engine_router *router, uint32_t peer, graph_key first, graph_key second, double weight,
                            bool weighted) {
    uint64_t *event = net_outbox_add(&router->outbox, peer, STREAM_EVENTS, 2 + weighted);
    event[0] = first;
    event[1] = second;
    if (weighted) event[2] = engine_weight_to_word(weight);
}

BASE_INLINE void route_edge(engine_router *router, graph_key first, graph_key second, uint64_t mark, double weight,
                            bool weighted) {
    if (!router->grant.directed) graph_order_ends(&first, &second);
    send_event(router, graph_edge_rank(&router->placement, first, second), first | mark, second, weight, weighted);
}

static void route_vertex(engine_router *router, graph_key key, uint64_t mark) {
    bool weighted = router->rank->graph.weighted, added;
    if (mark) graph_map_put(&router->removed, &router->arena, key, 0, &added);
    if (mark && graph_is_hub(&router->placement, key))
        for (uint32_t peer = 0; peer < router->rank->net->ranks; peer++)
            send_event(router, peer, key | mark, 0, 1, weighted);
    else
        send_event(router, graph_owner(&router->placement, key), key | mark, 0, 1, weighted);
}

/* The usual block: edges between numbers. */
BASE_INLINE void route_plain(engine_router *router, size_t end, bool weighted) {
    const io_block block = *router->block;
    for (size_t i = router->routed; i < end; i++)
        route_edge(router, graph_key_of_number(block.ends[2 * i]), graph_key_of_number(block.ends[2 * i + 1]),
                   mark_of(&block, i), weight_of(&block, i), weighted);
    router->routed = end;
}

static void route_any(engine_router *router, size_t end) {
    const io_block *block = router->block;
    for (size_t i = router->routed; i < end; router->routed = ++i) {
        graph_key src = key_of(router, block->ends[2 * i]), dst = key_of(router, block->ends[2 * i + 1]);
        if (graph_map_find(&router->removed, src) || (dst && graph_map_find(&router->removed, dst))) {
            router->cut = CUT_FENCE;
            return;
        }
        if (dst)
            route_edge(router, src, dst, mark_of(block, i), weight_of(block, i), router->rank->graph.weighted);
        else
            route_vertex(router, src, mark_of(block, i));
    }
}

static void log_for_verify(engine_router *router, size_t from) {
    const io_block *block = router->block;
    for (size_t i = from; i < router->routed; i++) {
        uint64_t *logged = net_outbox_add(&router->rank->service, 0, SERVICE_LOGGED_EVENTS, 4);
        logged[0] = router->grant.position + i;
        logged[1] = key_of(router, block->ends[2 * i]) | mark_of(block, i);
        logged[2] = key_of(router, block->ends[2 * i + 1]);
        logged[3] = engine_weight_to_word(weight_of(block, i));
    }
}

static void show_scout(engine_router *router, size_t from) {
    const io_block *block = router->block;
    size_t stride = router->scout.stride;
    if (!stride) return;
    for (size_t i = (from + stride - 1) / stride * stride; i < router->routed; i += stride)
        if (block->ends[2 * i + 1] != IO_NO_ID && !mark_of(block, i))
            for (size_t end = 0; end < 2; end++)
                engine_scout_see(&router->scout, key_of(router, block->ends[2 * i + end]), router->readers);
}

/* The least multiple of `every` that is at least `least`. */
static uint64_t next_multiple(uint64_t every, uint64_t least) {
    if (!every) return UINT64_MAX;
    uint64_t short_by = (every - least % every) % every;
    return least > UINT64_MAX - short_by ? UINT64_MAX : least + short_by;
}

static void route_until_cut(engine_router *router, size_t end) {
    const engine_config *config = router->rank->config;
    const io_block *block = router->block;
    uint64_t settle = next_multiple(config->settle_every, BASE_MAX(position(router) + 1, config->settle_from));
    uint64_t snapshot = next_multiple(config->snapshot_every, position(router) + 1);
    size_t from = router->routed;
    end = BASE_MIN(end, BASE_MIN(settle, snapshot) - router->grant.position);
    if (block->name_count || block->has_vertex_events)
        route_any(router, end);
    else if (router->rank->graph.weighted)
        route_plain(router, end, true);
    else
        route_plain(router, end, false);
    if (config->verify) log_for_verify(router, from);
    show_scout(router, from);
    if (position(router) == settle) router->cut |= CUT_SETTLE;
    if (position(router) == snapshot) router->cut |= CUT_SNAPSHOT;
}

static void end_turn(engine_router *router) {
    const engine_grant *grant = &router->grant;
    /* The next reader cannot know what this one removed; and names that a removal brought are freed only at a cut. */
    if (router->removed.count || (router->block->has_removals && router->block->name_count)) router->cut |= CUT_FENCE;
    if (router->cut & CUT_SNAPSHOT && grant->cut & CUT_FINAL) send_cut(router); /* a cut makes one image */
    if (grant->promoted) broadcast(router, STREAM_PROMOTION, &grant->promoted, 1);
    router->cut |= grant->cut;
    if (router->cut) send_cut(router);
    broadcast(router, STREAM_TURN_ENDS, (uint64_t[]){position(router)}, 1);
    net_outbox_flush(&router->outbox);
}

static bool must_wait(const engine_rank *rank) {
    return net_congested(rank->net, NET_STREAM) || (rank->config->verify && net_congested(rank->net, NET_SERVICE));
}

engine_routing engine_router_step(engine_router *router) {
    if (!engine_naming_has_keys(router->rank->naming)) return ENGINE_ROUTING_WAITS;
    /* Flushed, because the backlog may be held up by a cut that some rank has yet to be sent. */
    if (must_wait(router->rank)) return net_outbox_flush(&router->outbox) ? ENGINE_ROUTING : ENGINE_ROUTING_WAITS;
    size_t count = router->block->count, end = BASE_MIN(count, router->routed + ENGINE_ROUTE_EVENTS);
    while (router->routed < end && !must_wait(router->rank)) {
        if (router->cut) send_cut(router);
        route_until_cut(router, end);
    }
    if (router->routed < count) return ENGINE_ROUTING;
    end_turn(router);
    return ENGINE_ROUTED;
}
