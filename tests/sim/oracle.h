/* The right answer for a prefix of a scenario's stream. The graph is a matrix, and each algorithm is written out here
 * by hand, so nothing is shared with the engine or the compiler but the order of vertices. */
#ifndef SIM_ORACLE_H
#define SIM_ORACLE_H

#include "sim/scenario.h"

typedef struct {
    const sim_scenario *scenario;
    char ids[SIM_MOST_VERTICES][SIM_ID_BYTES];
    int by_output[SIM_MOST_VERTICES];   /* the vertices in the order of rows */
    int by_scramble[SIM_MOST_VERTICES]; /* and in the order in which programs compare them */

    size_t applied;
    bool exists[SIM_MOST_VERTICES];
    double weights[SIM_MOST_VERTICES][SIM_MOST_VERTICES]; /* negative where there is no edge */
    uint64_t absent_removals;

    /* A row's fields, each after a tab, with numbers as %.17g, and a ~ before one that is only within SIM_TOLERANCE.
     * Empty while the vertex is absent. */
    base_bytes rows[SIM_MOST_VERTICES];
    uint64_t edges;
    int reached, components_of_size[SIM_MOST_VERTICES + 1]; /* the aggregates of bfs and cc */
    bool near_bfs[SIM_MOST_VERTICES], near_upstream[SIM_MOST_VERTICES], mixed[SIM_MOST_VERTICES]; /* the triggers */
} sim_oracle;

#define SIM_TOLERANCE 1e-6
#define SIM_WHEN "bfs.level <= 2"

sim_oracle *sim_oracle_create(const sim_scenario *scenario);
void sim_oracle_destroy(sim_oracle *oracle);
/* Answers for the first `events` events, which may not be fewer than before. */
void sim_oracle_advance(sim_oracle *oracle, size_t events);
/* SIM_NO_VERTEX for an unknown id. */
int sim_oracle_vertex(const sim_oracle *oracle, const char *id);
remo_vertex sim_oracle_scrambled(const char *id);

enum { SIM_NO_EDGE = -1 };

/* Parts of sim_oracle_advance: each appends one algorithm's fields to the rows. */
void sim_oracle_write_sum(sim_oracle *oracle, sim_algorithm algorithm);
void sim_oracle_write_ranking(sim_oracle *oracle, sim_algorithm algorithm);
void sim_oracle_write_tasks(sim_oracle *oracle, sim_algorithm algorithm);

#endif
