/* Many ranks of the real engine in one process, over a transport that delays and reorders everything, starves some
 * ranks, and lets an idle rank sleep until something reaches it. The seed decides all of it. */
#ifndef SIM_NETWORK_H
#define SIM_NETWORK_H

#include "engine/engine.h"

typedef struct {
    uint64_t seed;
    uint32_t ranks;
    size_t batch_bytes, window_bytes; /* window_bytes 0: the real budgets */
    uint32_t longest_delay;           /* in ticks; a tick is one step of one rank, and counts as a microsecond */
    uint32_t starved_percent;         /* of the ranks, at any one time */
    uint64_t most_ticks;
} sim_conditions;

typedef struct sim_network sim_network;

sim_network *sim_network_create(const sim_conditions *conditions, const engine_config *config);
void sim_network_destroy(sim_network *network);

/* Runs until every rank has finished. Fails on a deadlock, or after most_ticks. */
remo_status sim_network_run(sim_network *network, base_error *error);

const engine_outcome *sim_network_outcome(const sim_network *network);
const net_port *sim_network_port(const sim_network *network, uint32_t rank);
/* Of every delivery and its time: two runs with the same digest took the same course. */
uint64_t sim_network_digest(const sim_network *network);

#endif
