#include "engine/scout.h"

#include "engine/solvers.h"

enum { LEAST_SIGHTINGS = 16 }; /* fewer could be chance */

void engine_scout_init(engine_scout *scout, const engine_rank *rank) {
    uint64_t least_edges = rank->config->hub_edges ? rank->config->hub_edges : ENGINE_HUB_EDGES;
    *scout = (engine_scout){.net = rank->net, .least_edges = least_edges};
    if (rank->net->ranks == 1 || engine_has_solvers(rank) || engine_is_pliable(rank->config)) return;
    scout->stride = BASE_MIN(least_edges / LEAST_SIGHTINGS + 1, ENGINE_HUB_SAMPLE);
    graph_sketch_init(&scout->sketch, ENGINE_HUB_SHARE * rank->net->ranks);
}

void engine_scout_free(engine_scout *scout) {
    graph_sketch_free(&scout->sketch);
    graph_map_clear(&scout->nominated, &scout->arena);
    graph_arena_free(&scout->arena);
}

void engine_scout_see(engine_scout *scout, graph_key end, uint32_t readers) {
    uint64_t sightings = graph_sketch_add(&scout->sketch, end);
    if (sightings * ENGINE_HUB_SHARE * scout->net->ranks < scout->sketch.total ||
        sightings * scout->stride * readers < scout->least_edges ||
        sightings < BASE_MIN(LEAST_SIGHTINGS, scout->least_edges) || scout->nominated.count == GRAPH_MAX_HUBS)
        return;
    bool added;
    graph_map_put(&scout->nominated, &scout->arena, end, 0, &added);
    if (added) net_post(scout->net, NET_CONTROL, 0, CONTROL_NOMINATE, &end, sizeof end);
}
