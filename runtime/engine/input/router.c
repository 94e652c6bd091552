#include "engine/input/router.h"

#include "engine/core/naming.h"
#include "engine/input/router_state.h"
#include "engine/input/sequencer.h"
#include "engine/time/horizon.h"

engine_router *engine_router_create(engine_rank *rank) {
    engine_router *router = base_alloc(1, sizeof *router);
    router->rank = rank;
    router->placement = rank->placement;
    net_outbox_init(&router->outbox, rank->net, NET_STREAM);
    engine_hub_detector_init(&router->hub_detector, rank);
    return router;
}

void engine_router_destroy(engine_router *router) {
    net_outbox_free(&router->outbox);
    graph_placement_free(&router->placement);
    engine_hub_detector_free(&router->hub_detector);
    graph_map_clear(&router->removed, &router->arena);
    graph_arena_free(&router->arena);
    free(router);
}

void engine_router_note_hub(engine_router *router, graph_key hub) { graph_placement_add_hub(&router->placement, hub); }

void engine_router_follow_placement(engine_router *router) { router->placement = router->rank->placement; }

void engine_router_copy_events(engine_router *router, uint32_t tag) { router->copy_tag = tag; }

BASE_INLINE void broadcast(engine_router *router, uint32_t tag, const void *record, size_t words) {
    NET_EACH_MEMBER(peer, router->rank->net)
        memcpy(net_outbox_add(&router->outbox, peer, tag, words), record, words * sizeof(uint64_t));
}

static uint64_t position(const engine_router *router) { return router->grant.position + router->routed; }

static void send_cut(engine_router *router) {
    const engine_grant *grant = &router->grant;
    engine_cut_record cut = {position(router), router->cut, grant->asker, {0}, grant->step, grant->argument};
    if (grant->timed)
        cut.horizon =
            engine_horizon_at(&router->rank->config->time, router->clock, grant->step, grant->next_step, router->cut);
    broadcast(router, STREAM_CUT, &cut, net_words_for(sizeof cut));
    router->cut = 0;
    graph_map_clear(&router->removed, &router->arena);
}

void engine_router_begin(engine_router *router, const io_block *block, const engine_grant *grant, bool split) {
    router->block = block;
    router->grant = *grant;
    router->routed = 0;
    router->clock = BASE_MAX(grant->clock, ENGINE_BEGINNING);
    router->readers = split ? router->rank->net->ranks : 1;
    router->outbox.stamp = grant->turn;
    const engine_config *config = router->rank->config;
    router->keeps_least = block->keeps_least && router->rank->graph.weighted && !engine_keeps_records(config);
    router->event_tag = router->keeps_least ? (grant->timed ? STREAM_LEAST_TIMED_EVENTS : STREAM_LEAST_EVENTS)
                        : grant->timed      ? STREAM_TIMED_EVENTS
                                            : STREAM_EVENTS;
    io_time needed_at = config->time.step && block->name_count
                            ? BASE_MAX(engine_contents_of(config, block).latest, grant->clock)
                            : IO_NO_TIME;
    router->named_keys = engine_naming_ask_keys(router->rank->naming, block, grant->turn, needed_at);
    if (grant->announces) broadcast(router, STREAM_KIND, (uint64_t[]){grant->directed, grant->timed}, 2);
}

BASE_INLINE void send_event(engine_router *router, uint32_t peer, graph_key first, graph_key second, double weight,
                            bool weighted) {
    uint64_t *event = net_outbox_add(&router->outbox, peer, weighted ? router->event_tag : STREAM_EVENTS, 2 + weighted);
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
        NET_EACH_MEMBER(peer, router->rank->net) send_event(router, peer, key | mark, 0, 1, weighted);
    else
        send_event(router, graph_owner(&router->placement, key), key | mark, 0, 1, weighted);
}

/* The usual block: edges between numbers. */
BASE_INLINE void route_plain(engine_router *router, size_t end, bool weighted) {
    const io_block block = *router->block;
    for (size_t i = router->routed; i < end; i++)
        route_edge(router, graph_key_of_number(block.ends[2 * i]), graph_key_of_number(block.ends[2 * i + 1]),
                   router_mark_of(&block, i), router_weight_of(&block, i), weighted);
    router->routed = end;
}

static void route_any(engine_router *router, size_t end) {
    const io_block *block = router->block;
    for (size_t i = router->routed; i < end; router->routed = ++i) {
        graph_key src = router_key_of(router, block->ends[2 * i]), dst = router_key_of(router, block->ends[2 * i + 1]);
        if (graph_map_find(&router->removed, src) || (dst && graph_map_find(&router->removed, dst))) {
            router->cut = CUT_FENCE;
            return;
        }
        if (dst)
            route_edge(router, src, dst, router_mark_of(block, i), router_weight_of(block, i),
                       router->rank->graph.weighted);
        else
            route_vertex(router, src, router_mark_of(block, i));
    }
}

static void show_hub_detector(engine_router *router, size_t from) {
    const io_block *block = router->block;
    size_t stride = router->hub_detector.stride;
    if (!stride) return;
    for (size_t i = (from + stride - 1) / stride * stride; i < router->routed; i += stride)
        if (block->ends[2 * i + 1] != IO_NO_ID && !router_mark_of(block, i))
            for (size_t end = 0; end < 2; end++)
                engine_hub_detector_see(&router->hub_detector, router_key_of(router, block->ends[2 * i + end]),
                                        router->readers);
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
    io_time clock = router->clock;
    if (router->grant.timed)
        engine_route_timed(router, end);
    else if (block->name_count || block->has_vertex_events)
        route_any(router, end);
    else if (router->rank->graph.weighted)
        route_plain(router, end, true);
    else
        route_plain(router, end, false);
    if (router->copy_tag) engine_route_copies(router, from, router->routed, clock);
    if (!router->grant.timed) show_hub_detector(router, from);
    if (position(router) == settle) router->cut |= CUT_SETTLE;
    if (position(router) == snapshot) router->cut |= CUT_SNAPSHOT;
}

static void end_turn(engine_router *router) {
    const engine_grant *grant = &router->grant;
    /* The next reader cannot know what this one removed; and names that a removal brought are freed only at a cut. */
    if (router->removed.count || (router->block->has_removals && router->block->name_count && !grant->timed))
        router->cut |= CUT_FENCE;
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
