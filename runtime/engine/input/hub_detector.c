#include "engine/input/hub_detector.h"

#include "engine/solvers/solvers.h"

enum { LEAST_SIGHTINGS = 16 }; /* fewer could be chance */

void engine_hub_detector_init(engine_hub_detector *hub_detector, const engine_rank *rank) {
    uint64_t least_edges = rank->config->hub_edges ? rank->config->hub_edges : ENGINE_HUB_EDGES;
    *hub_detector = (engine_hub_detector){.net = rank->net, .least_edges = least_edges};
    if (rank->net->ranks == 1 || engine_has_solvers(rank) || engine_is_reconfigurable(rank->config)) return;
    hub_detector->stride = BASE_MIN(least_edges / LEAST_SIGHTINGS + 1, ENGINE_HUB_SAMPLE);
    graph_sketch_init(&hub_detector->sketch, ENGINE_HUB_SHARE * rank->net->ranks);
}

void engine_hub_detector_free(engine_hub_detector *hub_detector) {
    graph_sketch_free(&hub_detector->sketch);
    graph_map_clear(&hub_detector->nominated, &hub_detector->arena);
    graph_arena_free(&hub_detector->arena);
}

void engine_hub_detector_see(engine_hub_detector *hub_detector, graph_key end, uint32_t readers) {
    uint64_t sightings = graph_sketch_add(&hub_detector->sketch, end);
    if (sightings * ENGINE_HUB_SHARE * hub_detector->net->ranks < hub_detector->sketch.total ||
        sightings * hub_detector->stride * readers < hub_detector->least_edges ||
        sightings < BASE_MIN(LEAST_SIGHTINGS, hub_detector->least_edges) ||
        hub_detector->nominated.count == GRAPH_MAX_HUBS)
        return;
    bool added;
    graph_map_put(&hub_detector->nominated, &hub_detector->arena, end, 0, &added);
    if (added) net_post(hub_detector->net, NET_CONTROL, 0, CONTROL_NOMINATE, &end, sizeof end);
}
