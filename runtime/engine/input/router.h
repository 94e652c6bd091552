/* Uses a turn: sends each event of a block to the rank that applies it, and every cut among them to all. */
#ifndef ENGINE_INPUT_ROUTER_H
#define ENGINE_INPUT_ROUTER_H

#include "engine/core/rank.h"
#include "engine/input/turns.h"

typedef struct engine_router engine_router;
typedef enum { ENGINE_ROUTED, ENGINE_ROUTING, ENGINE_ROUTING_WAITS } engine_routing;

engine_router *engine_router_create(engine_rank *rank);
void engine_router_destroy(engine_router *router);

/* The block is borrowed until it is routed. `split` says that the other ranks read the same input. */
void engine_router_begin(engine_router *router, const io_block *block, const engine_grant *grant, bool split);
engine_routing engine_router_step(engine_router *router);

/* Between turns. */
void engine_router_note_hub(engine_router *router, graph_key hub);
/* Between turns, in a job without hubs. */
void engine_router_follow_placement(engine_router *router);
void engine_router_copy_events(engine_router *router, uint32_t tag);

#endif
