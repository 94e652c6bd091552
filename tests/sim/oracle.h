/* The right answer for a prefix of a scenario's stream. The graph is made anew, and each algorithm is written out here
 * by hand, so nothing is shared with the engine or the compiler but the order of vertices. */
#ifndef SIM_ORACLE_H
#define SIM_ORACLE_H

#include <math.h>

#include "sim/scenario.h"

/* An event of a timed stream. */
typedef struct {
    double time;
    size_t index;
} sim_stamp;
typedef BASE_VECTOR(sim_stamp) sim_stamps;

typedef struct {
    sim_event event;
    double time;
    int older; /* the pair's record before it; 0 for none */
} sim_oracle_record;

/* An edge as a rule sees it. An undirected one is listed both ways, unless it is a self-loop. */
typedef struct {
    int from, to;
    double weight, fee, time;
} sim_arc;
typedef BASE_VECTOR(sim_arc) sim_arcs;

typedef struct {
    const sim_scenario *scenario;
    char ids[SIM_MOST_VERTICES][SIM_ID_BYTES];
    int by_output[SIM_MOST_VERTICES];   /* the vertices in the order of rows */
    int by_scramble[SIM_MOST_VERTICES]; /* and in the order in which programs compare them */

    size_t applied;
    unsigned algorithms;
    double at;
    sim_stamps stamps; /* of the events that count, in the order in which they take effect */
    bool exists[SIM_MOST_VERTICES];
    BASE_VECTOR(sim_oracle_record) records;           /* from 1 */
    int newest[SIM_MOST_VERTICES][SIM_MOST_VERTICES]; /* each pair's latest record */
    sim_arcs arcs, contacts;                          /* the second has an arc for each record, with its time */
    /* Of each pair's arcs; negative where it has none. */
    double lightest[SIM_MOST_VERTICES][SIM_MOST_VERTICES], heaviest[SIM_MOST_VERTICES][SIM_MOST_VERTICES];
    uint64_t absent_removals, late_events, replaced_by_key, removed_by_key;
    int most_records; /* of any one pair */

    /* A row's fields, each after a tab, with numbers as %.17g, and a ~ before one that is only within SIM_TOLERANCE.
     * Empty while the vertex is absent. */
    base_bytes rows[SIM_MOST_VERTICES];
    uint64_t edges;
    int reached, components_of_size[SIM_MOST_VERTICES + 1]; /* the aggregates of bfs and cc */
    bool near_bfs[SIM_MOST_VERTICES], near_upstream[SIM_MOST_VERTICES], mixed[SIM_MOST_VERTICES]; /* the triggers */
} sim_oracle;

#define SIM_PRESENT INFINITY
#define SIM_TOLERANCE 1e-6
#define SIM_WHEN "bfs.level <= 2"

sim_oracle *sim_oracle_create(const sim_scenario *scenario);
void sim_oracle_destroy(sim_oracle *oracle);
/* For the first `events` events. A timed graph is taken as of `at`, or with SIM_PRESENT as the options have it. */
void sim_oracle_answer(sim_oracle *oracle, size_t events, unsigned algorithms, double at);
/* SIM_NO_VERTEX for an unknown id. */
int sim_oracle_vertex(const sim_oracle *oracle, const char *id);
remo_vertex sim_oracle_scrambled(const char *id);

enum { SIM_NO_EDGE = -1 };

/* Those of the first `events` that are not too late, in the order of time. Returns the latest time. */
double sim_oracle_sort(const sim_scenario *scenario, size_t events, sim_stamps *stamps);
/* Fills oracle->stamps, and counts the late events. */
void sim_oracle_choose_events(sim_oracle *oracle, size_t events, double at);

/* Applies the events, and lists the edges that they leave. */
void sim_oracle_build_graph(sim_oracle *oracle, size_t events, double at);

/* Parts of sim_oracle_answer: each appends one algorithm's fields to the rows. */
void sim_oracle_write_arrival(sim_oracle *oracle, sim_algorithm algorithm);
void sim_oracle_write_sum(sim_oracle *oracle, sim_algorithm algorithm);
void sim_oracle_write_ranking(sim_oracle *oracle, sim_algorithm algorithm);
void sim_oracle_write_tasks(sim_oracle *oracle, sim_algorithm algorithm);

#endif
