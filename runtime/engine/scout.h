/* Watches a sample of the edges that this rank routes, and nominates the vertices that would overload their rank. */
#ifndef ENGINE_SCOUT_H
#define ENGINE_SCOUT_H

#include "engine/rank.h"
#include "graph/sketch.h"

typedef struct {
    net_port *net;
    size_t stride; /* between sampled events; 0 in a job that spreads no hubs */
    uint64_t least_edges;
    graph_sketch sketch;
    graph_arena arena;
    graph_map nominated;
} engine_scout;

void engine_scout_init(engine_scout *scout, const engine_rank *rank);
void engine_scout_free(engine_scout *scout);
/* `readers` ranks share the input, so this one sees that much less of it. */
void engine_scout_see(engine_scout *scout, graph_key end, uint32_t readers);

#endif
