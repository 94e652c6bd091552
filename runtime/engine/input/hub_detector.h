/* Watches a sample of the edges that this rank routes, and nominates the vertices that would overload their rank. */
#ifndef ENGINE_INPUT_HUB_DETECTOR_H
#define ENGINE_INPUT_HUB_DETECTOR_H

#include "engine/core/rank.h"
#include "graph/sketch.h"

typedef struct {
    engine_rank *rank;
    size_t stride; /* between sampled events; 0 in a job that spreads no hubs */
    uint64_t least_edges;
    graph_sketch sketch;
    graph_arena arena;
    graph_map nominated;
} engine_hub_detector;

void engine_hub_detector_init(engine_hub_detector *detector, engine_rank *rank);
void engine_hub_detector_free(engine_hub_detector *detector);
/* `readers` ranks share the input, so this one sees that much less of it. */
void engine_hub_detector_see(engine_hub_detector *detector, graph_key end, uint32_t readers);

#endif
