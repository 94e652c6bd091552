#include "sim/scenario.h"

#include <inttypes.h>
#include <stdio.h>

#include "sim/dice.h"

const char *const sim_algorithm_names[SIM_ALGORITHMS] = {
    "bfs",     "sssp",      "paths",  "widest",   "cc",    "reach",  "upstream",   "lightest",
    "nearest", "taint",     "degree", "pagerank", "knn",   "inflow", "widest_few", "spread",
    "color",   "triangles", "clique", "arrival",  "tolls", "trail",  "fees",       "roomiest"};

sim_scenario sim_scenario_of_seed(uint64_t seed) {
    uint64_t state = base_mix(seed + 1), *random = &state;
    sim_scenario scenario = {.network = {.seed = seed, .most_ticks = 400000000}};
    scenario.network.ranks =
        (uint32_t)(seed % 20 == 19 ? PICK(random, 64, 64, 73, 130) : PICK(random, 1, 2, 2, 3, 3, 4, 5, 8, 11));
    scenario.network.batch_bytes = (size_t)PICK(random, 128, 256, 1024, 8192);
    scenario.network.window_bytes = (size_t)PICK(random, 0, 1, 600, 4000);
    scenario.network.longest_delay = (uint32_t)PICK(random, 0, 20, 300, 3000);
    scenario.network.starved_percent = (uint32_t)PICK(random, 0, 0, 20, 50);
    scenario.vertices = PICK(random, 5, 12, 12, 40, 100, SIM_MOST_VERTICES);
    scenario.sources = PICK(random, 1, 3, 3, 70);
    scenario.sources = BASE_MIN(scenario.sources, scenario.vertices);
    scenario.ids = (sim_id_style)below(random, SIM_ID_STYLES);
    scenario.directed = one_in(random, 2);
    /* One alone takes other paths than several: without weights, or without in-edges. */
    scenario.algorithms = one_in(random, 2) ? 1U << below(random, SIM_ARRIVAL) : (unsigned)below(random, SIM_PLAIN + 1);
    /* A job with a sum or tasks has no hubs, so most mixtures leave them out. */
    unsigned solved = 1U << SIM_DEGREE | 1U << SIM_PAGERANK | 1U << SIM_INFLOW | ~0U << SIM_SPREAD;
    if (scenario.algorithms & (scenario.algorithms - 1) && !one_in(random, 3)) scenario.algorithms &= ~solved;
    scenario.block_bytes = (size_t)PICK(random, 40, 200, 1500, 0);
    scenario.files = (size_t)PICK(random, 1, 1, 3);
    scenario.settle_every = (uint64_t)PICK(random, 0, 0, 0, 1, 7, 60);
    scenario.snapshot_every = (uint64_t)PICK(random, 23, 101, 400);
    scenario.snapshot_nanoseconds = (uint64_t)PICK(random, 0, 0, 0, 3000000);
    scenario.hub_edges = (uint64_t)PICK(random, 0, 0, 3, 20);
    scenario.changes = one_in(random, 3);
    scenario.when = one_in(random, 2);
    scenario.verify = one_in(random, 3);
    return scenario;
}

typedef enum { SKEWED, GRID, RINGS, UNIFORM, STARS, SHAPES } shape;

static sim_event random_edge(uint64_t *random, shape form, int n) {
    int u = below(random, n), v = below(random, n), side = 1;
    while ((side + 1) * (side + 1) <= n) side++;
    if (form == SKEWED) return (sim_event){.src = below(random, u + 1), .dst = below(random, v + 1)};
    if (form == GRID) v = (u + n + PICK(random, 1, -1) * (one_in(random, 2) ? side : 1)) % n;
    /* Cycles on thin stalks, in which a dead value could keep itself alive. */
    if (form == RINGS && one_in(random, 5)) return (sim_event){.src = below(random, u + 1), .dst = u};
    if (form == RINGS) v = (u - u % 4 + (u + 1) % 4) % n;
    if (form == STARS && !one_in(random, 3)) *(one_in(random, 3) ? &v : &u) = below(random, 3);
    return (sim_event){.src = u, .dst = v};
}

/* Beside 2^53, small weights are lost to rounding. Tenths do not fit a float. */
static double random_weight(uint64_t *random, int style) {
    if (style == 0) return below(random, 12) / 4.0;
    if (style == 1) return below(random, 30) / 10.0;
    return one_in(random, 4) ? 0x1p55 : below(random, 3);
}

void sim_scenario_add_random_events(sim_scenario *scenario) {
    uint64_t state = base_mix(~scenario->network.seed), *random = &state;
    int size = scenario->network.ranks >= 64 || scenario->settle_every == 1 ? PICK(random, 60, 250)
                                                                            : PICK(random, 30, 250, 250, 1200);
    int edge_removals = PICK(random, 0, 10, 25, 45), vertex_events = PICK(random, 0, 0, 2, 12),
        weights = below(random, 3);
    /* Each cut of a linear sum takes some hundred quiescences, which are slow to simulate. */
    if ((scenario->algorithms | scenario->offered) & SIM_INEXACT)
        size = BASE_MIN(size, scenario->network.ranks >= 64 || scenario->settle_every == 1 ? 30 : 250);
    shape form = (shape)below(random, SHAPES);
    for (int count = 0; count < size; count++) {
        int roll = below(random, 100);
        sim_event event = random_edge(random, form, scenario->vertices);
        event.weight = random_weight(random, weights);
        if (roll < vertex_events) {
            event = (sim_event){.removes = !one_in(random, 3), .src = event.src, .dst = SIM_NO_VERTEX};
        } else if (count && roll < vertex_events + edge_removals + 5) {
            /* An earlier edge, often one that is still on its way: removed, or given another weight. */
            sim_event earlier =
                scenario->events.items[count - 1 - below(random, one_in(random, 3) ? BASE_MIN(count, 4) : count)];
            bool turned = earlier.dst != SIM_NO_VERTEX && one_in(random, 4);
            event.src = turned ? earlier.dst : earlier.src;
            event.dst = turned ? earlier.src : earlier.dst;
            event.removes = roll < vertex_events + edge_removals;
        }
        BASE_PUSH(scenario->events, event);
    }
}

void sim_scenario_free(sim_scenario *scenario) {
    free(scenario->events.items);
    free(scenario->script.items);
}

void sim_scenario_id(const sim_scenario *scenario, int vertex, char id[SIM_ID_BYTES]) {
    enum { HUGE_IDS = SIM_MIXED_IDS };
    switch (scenario->ids == SIM_MIXED_IDS ? vertex % (HUGE_IDS + 1) : (int)scenario->ids) {
    case SIM_SMALL_IDS: snprintf(id, SIM_ID_BYTES, "%d", vertex); break;
    case SIM_WIDE_IDS: snprintf(id, SIM_ID_BYTES, "%" PRIu64, (uint64_t)vertex * 0x7654321ab + 1000); break;
    case SIM_NAMES: snprintf(id, SIM_ID_BYTES, vertex % 2 ? "né%d" : "0%d", vertex); break;
    default: snprintf(id, SIM_ID_BYTES, "%" PRIu64, UINT64_MAX - (uint64_t)vertex);
    }
}
