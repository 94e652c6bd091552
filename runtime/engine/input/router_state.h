/* What the routing of plain and of timed events shares. */
#ifndef ENGINE_INPUT_ROUTER_STATE_H
#define ENGINE_INPUT_ROUTER_STATE_H

#include "engine/input/hub_detector.h"
#include "engine/input/router.h"

struct engine_router {
    engine_rank *rank;
    net_outbox outbox;
    graph_placement placement; /* runs ahead of the rank's own, which learns of a hub only at its cut */
    engine_hub_detector hub_detector;

    const io_block *block;
    const graph_key *named_keys;
    engine_grant grant;
    size_t routed;
    io_time clock; /* the latest time up to there */
    uint32_t readers, copy_tag, event_tag;
    bool keeps_least;
    uint32_t cut; /* due before the next event */

    /* A vertex is removed at the cut after its removal, so an event that names it again must come after a cut. */
    graph_arena arena;
    graph_map removed;
};

BASE_INLINE graph_key router_key_of(const engine_router *router, uint64_t id) {
    if (id < IO_NAMED) return graph_key_of_number(id);
    return id == IO_NO_ID ? 0 : router->named_keys[id - IO_NAMED];
}

BASE_INLINE double router_weight_of(const io_block *block, size_t event) {
    return block->has_weights ? block->weights[event] : 1;
}

BASE_INLINE uint64_t router_mark_of(const io_block *block, size_t event) {
    return block->has_removals && block->removes[event] ? ENGINE_MARK : 0;
}

/* These two take the block's events from router->routed, or from `from`, up to `end`. */
void engine_route_timed(engine_router *router, size_t end);
void engine_route_copies(engine_router *router, size_t from, size_t end, io_time clock);

#endif
