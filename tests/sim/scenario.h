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
    SIM_ARRIVAL, /* from here on they read more of an edge than its weight */
    SIM_TOLLS,
    SIM_TRAIL, /* from here on only seeds of repeats draw them */
    SIM_FEES,
    SIM_ROOMIEST,
    SIM_ALGORITHMS
} sim_algorithm;
extern const char *const sim_algorithm_names[SIM_ALGORITHMS];
enum {
    SIM_INEXACT = 1U << SIM_PAGERANK | 1U << SIM_SPREAD,
    SIM_READING_TIMES = 1U << SIM_ARRIVAL | 1U << SIM_TRAIL,
    SIM_READING_FEES = 1U << SIM_TOLLS | 1U << SIM_TRAIL | 1U << SIM_FEES | 1U << SIM_ROOMIEST,
    SIM_ADMITTING = 1U << SIM_TAINT | 1U << SIM_WIDEST_FEW | 1U << SIM_TOLLS | 1U << SIM_TRAIL | 1U << SIM_ROOMIEST,
    SIM_PLAIN = (1U << SIM_ARRIVAL) - 1
};

enum { SIM_NO_VERTEX = -1, SIM_MOST_VERTICES = 256, SIM_ID_BYTES = 32 };
typedef enum { SIM_SMALL_IDS, SIM_WIDE_IDS, SIM_NAMES, SIM_MIXED_IDS, SIM_ID_STYLES } sim_id_style;

/* Vertices are indices. Vertex 0 is `source`, and the first `sources` of them are the set of that name. */
typedef struct {
    bool removes;
    int src, dst;
    double weight;
    bool has_time, has_fee;
    int time, fee;
    int key; /* 0 for none */
} sim_event;
typedef BASE_VECTOR(sim_event) sim_events;

typedef struct {
    bool has_at, has_lateness, history;
    int at, window, step, lateness;
} sim_time_options;

typedef enum {
    SIM_POST,       /* the events not yet posted, up to `number` of them in all */
    SIM_ASK_VERTEX, /* `number`; with `other`, through a pointer if there is one */
    SIM_ASK_SNAPSHOT,
    SIM_ASK_PAST,    /* at the time `number` */
    SIM_ASK_HISTORY, /* of the vertex `number`, or of its edge to `other` */
    SIM_ASK_STATS,
    SIM_ASK_GAUGES,
    SIM_SUBSCRIBE, /* to changes */
    SIM_TOGGLE,    /* attaches or detaches the algorithm `number` */
    SIM_SCALE,     /* to `number` ranks, once the ranks are steady */
    SIM_JOIN,      /* one more, whatever else is going on */
    SIM_LEAVE,     /* for these three, `number` chooses among the processes that could */
    SIM_KILL_NEWCOMER,
    SIM_KILL_MEMBER,
    SIM_CUT_LINK, /* between the last process and the one that `number` chooses, which alone notice */
    SIM_CRASH,    /* of the whole job, which then resumes on `number` ranks */
    SIM_WAIT,
    SIM_STOP
} sim_deed;

/* What a step waits for, beyond its pause. It is taken anyway once the job is at rest. */
typedef enum {
    SIM_AT_ONCE,
    SIM_AT_REST,
    SIM_WHILE_SAVING,
    SIM_ONCE_SAVED,
    SIM_WHILE_HELD,
    SIM_WHILE_LAGGING /* a solver has a round of catching up */
} sim_cue;

typedef struct {
    sim_deed deed;
    int number, other;
    sim_cue cue;
    uint64_t pause; /* in ticks, from the step before or the cue */
} sim_step;

typedef struct {
    sim_conditions network;
    sim_events events;
    int vertices, sources;
    sim_id_style ids;
    bool directed;
    unsigned algorithms;            /* a bit for each */
    const remo_algorithm *stand_in; /* if not NULL, runs in place of the one of its name */
    size_t block_bytes, files;
    uint64_t settle_every, snapshot_every, snapshot_nanoseconds, hub_edges;
    bool changes, when, verify;
    bool is_meant_to_fail; /* so its files are not kept */

    bool timed;
    sim_time_options time;

    remo_repeats repeats;
    bool keyed; /* the input has a column of keys */

    bool live;
    unsigned offered;          /* algorithms that may be attached */
    size_t posted;             /* the last events, which no file has */
    bool posts_cut_in;         /* while the files are being read, so that timing decides the stream's order */
    uint64_t checkpoint_every; /* if not 0, the job has a state folder */
    size_t walk_stride;        /* a short one lets the stream overtake a checkpoint */
    uint32_t move_slices, catch_up_budget, most_catch_ups;
    BASE_VECTOR(sim_step) script;
} sim_scenario;

/* Everything but the events, which the caller may then add by hand. */
sim_scenario sim_scenario_of_seed(uint64_t seed);
void sim_scenario_add_random_events(sim_scenario *scenario);
/* Gives the events times and fees, and chooses the options that go with them. */
void sim_scenario_add_times(sim_scenario *scenario);
/* Chooses a rule, and changes the events in place, so that a script that was written for them still fits. */
void sim_scenario_add_repeats(sim_scenario *scenario);

typedef enum { SIM_FIXED, SIM_TIMED, SIM_LIVE, SIM_DURABLE, SIM_ATTACHING, SIM_REPEATS, SIM_KINDS } sim_kind;
/* With its events and script. */
sim_scenario sim_scenario_of_kind(sim_kind kind, uint64_t seed);
/* Reads a file of adds and removals, and has no script yet. */
sim_scenario sim_scenario_of_live_job(sim_algorithm algorithm, uint64_t seed, uint32_t ranks);
void sim_scenario_free(sim_scenario *scenario);

void sim_scenario_id(const sim_scenario *scenario, int vertex, char id[SIM_ID_BYTES]);

#endif
