#include "engine/input/hub_detector.h"

#include "engine/core/solver.h"
#include "engine/input/sequencer.h"

enum { LEAST_SIGHTINGS = 16 }; /* fewer could be chance */

void engine_hub_detector_init(engine_hub_detector *detector, engine_rank *rank) {
    uint64_t least_edges = rank->config->hub_edges ? rank->config->hub_edges : ENGINE_HUB_EDGES;
    *detector = (engine_hub_detector){.rank = rank, .least_edges = least_edges};
    if (rank->net->ranks == 1 || engine_has_solvers(rank) || engine_is_reconfigurable(rank->config)) return;
    detector->stride = BASE_MIN(least_edges / LEAST_SIGHTINGS + 1, ENGINE_HUB_SAMPLE);
    graph_sketch_init(&detector->sketch, ENGINE_HUB_SHARE * rank->net->ranks);
}

void engine_hub_detector_free(engine_hub_detector *detector) {
    graph_sketch_free(&detector->sketch);
    graph_map_clear(&detector->nominated, &detector->arena);
    graph_arena_free(&detector->arena);
}

void engine_hub_detector_see(engine_hub_detector *detector, graph_key end, uint32_t readers) {
    uint64_t sightings = graph_sketch_add(&detector->sketch, end);
    if (sightings * ENGINE_HUB_SHARE * detector->rank->net->ranks < detector->sketch.total ||
        sightings * detector->stride * readers < detector->least_edges ||
        sightings < BASE_MIN(LEAST_SIGHTINGS, detector->least_edges) || detector->nominated.count == GRAPH_MAX_HUBS)
        return;
    bool added;
    graph_map_put(&detector->nominated, &detector->arena, end, 0, &added);
    if (added) engine_post(detector->rank, 0, &engine_sequencer_part, SEQUENCER_NOMINATE, &end, sizeof end);
}
