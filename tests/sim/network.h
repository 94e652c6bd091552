/* Many ranks of the real engine in one process, over a transport that delays and reorders everything, starves some
 * ranks, and lets an idle rank sleep until something reaches it. The seed decides all of it.
 *
 * Processes are numbered as they are made, so the first ones have the numbers of their seats. In an elastic job, one
 * whose engine has finished leaves, as net_destroy would have it, and the others go on. */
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
    bool elastic;
} sim_conditions;

typedef struct sim_network sim_network;

sim_network *sim_network_create(const sim_conditions *conditions, const engine_config *config);
void sim_network_destroy(sim_network *network);

/* Runs until every process has finished or been killed. Fails on a deadlock, or after most_ticks. */
remo_status sim_network_run(sim_network *network, base_error *error);

/* From the hook: ends the run there and then, as if every process had been killed. */
void sim_network_halt(sim_network *network);

/* Calls `hook` after every tick. If the job is at rest and the hook wakes nobody, the run ends. */
void sim_network_between_steps(sim_network *network, void (*hook)(sim_network *, void *context), void *context);
/* After handing its engine something to do. */
void sim_network_wake(sim_network *network, uint32_t process);
/* Wakes process 0, and so has the hook called, that many ticks from now. */
void sim_network_set_alarm(sim_network *network, uint64_t ticks);

/* Starts a process whose port has no seat, and returns its number. `make` is called after every tick until it gives an
 * engine, so it can ask for a seat, wake process 0 and wait for the answer. The network destroys the engine. */
typedef engine_rank *sim_engine_maker(net_port *port, void *context);
uint32_t sim_network_add_newcomer(sim_network *network, sim_engine_maker *make, void *context);
/* It takes no more steps. What it has sent may still arrive, and its peers see the loss a while later. */
void sim_network_kill(sim_network *network, uint32_t process);
/* Each of the two soon takes the other for lost, if they are connected by then. */
void sim_network_cut(sim_network *network, uint32_t one, uint32_t other);

const engine_outcome *sim_network_outcome(const sim_network *network);
uint32_t sim_network_processes(const sim_network *network);
/* NULL until it is made. */
engine_rank *sim_network_engine(const sim_network *network, uint32_t process);
const net_port *sim_network_port(const sim_network *network, uint32_t process);
/* Whether it has left or been killed. */
bool sim_network_has_gone(const sim_network *network, uint32_t process);
/* Whether it has put a control message with that engine_tag on the wire. */
bool sim_network_has_said(const sim_network *network, uint32_t process, unsigned kind);
uint64_t sim_network_tick(const sim_network *network);
/* Whether nothing is awake or on its way. */
bool sim_network_at_rest(const sim_network *network);
/* Of every delivery and its time: two runs with the same digest took the same stream state. */
uint64_t sim_network_digest(const sim_network *network);

#endif
