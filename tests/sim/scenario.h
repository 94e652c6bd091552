/* A stream, the options to run it with, and the network to run it on. */
#ifndef SIM_SCENARIO_H
#define SIM_SCENARIO_H

#include "sim/network.h"

typedef enum {
    SIM_BFS,
    SIM_SSSP,
    SIM_PATHS,
    SIM_WIDEST,
    SIM_CC,
    SIM_REACH,
    SIM_UPSTREAM,
    SIM_LIGHTEST,
    SIM_NEAREST,
    SIM_TAINT,
    SIM_DEGREE,
    SIM_PAGERANK,
    SIM_KNN,
    SIM_INFLOW,
    SIM_WIDEST_FEW,
    SIM_SPREAD,
    SIM_COLOR,
    SIM_TRIANGLES,
    SIM_CLIQUE,
    SIM_ALGORITHMS
} sim_algorithm;
extern const char *const sim_algorithm_names[SIM_ALGORITHMS];

enum { SIM_NO_VERTEX = -1, SIM_MOST_VERTICES = 256, SIM_ID_BYTES = 32 };
typedef enum { SIM_SMALL_IDS, SIM_WIDE_IDS, SIM_NAMES, SIM_MIXED_IDS, SIM_ID_STYLES } sim_id_style;

/* Vertices are indices. Vertex 0 is `source`, and the first `sources` of them are the set of that name. */
typedef struct {
    bool removes;
    int src, dst;
    double weight;
} sim_event;

typedef struct {
    sim_conditions network;
    BASE_VECTOR(sim_event) events;
    int vertices, sources;
    sim_id_style ids;
    bool directed;
    unsigned algorithms; /* a bit for each */
    size_t block_bytes, files;
    uint64_t settle_every, snapshot_every, snapshot_nanoseconds, hub_edges;
    bool changes, when, verify;
} sim_scenario;

/* Everything but the events, which the caller may then add by hand. */
sim_scenario sim_scenario_of_seed(uint64_t seed);
void sim_scenario_add_random_events(sim_scenario *scenario);
void sim_scenario_id(const sim_scenario *scenario, int vertex, char id[SIM_ID_BYTES]);

#endif
