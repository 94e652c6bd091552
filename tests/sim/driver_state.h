/* What driver.c, which follows the script, shares with requests.c, for requests, and processes.c, for processes. */
#ifndef SIM_DRIVER_STATE_H
#define SIM_DRIVER_STATE_H

#include "sim/driver.h"

typedef struct sim_newcomer sim_newcomer;

/* Of one run of the job, from its start to its end or crash. */
typedef struct {
    sim_network *network;
    engine_rank *lead;
    uint64_t due;
    bool is_cued, is_closed, is_stopping, has_crashed;
    bool may_fail; /* a process that the job could need has been killed */

    const engine_programs *program_set;             /* the lead's, when it was last looked at */
    unsigned algorithms;                            /* once every request so far is done */
    size_t requests, posts, calm_requests, shrinks; /* under way */

    BASE_VECTOR(sim_newcomer *) newcomers;
    uint32_t wanted_ranks; /* 0 once a kill, a leave or a lone join has left that to timing */
} sim_run;

struct sim_driver {
    const sim_scenario *scenario;
    const engine_config *config;
    engine_config newcomer_config;
    sim_record *record;
    sim_tally *tally;
    uint64_t random;
    size_t next_step;
    uint32_t next_ranks;
    size_t next_event; /* to be posted */
    uint64_t promised; /* events that have been acknowledged */
    size_t promised_program_sets;
    sim_run run;
};

void sim_request_start(sim_driver *driver, sim_step step);

bool sim_processes_is_steady(const sim_driver *driver);
/* If the ranks are steady, faults unless they are as many as were asked for. */
void sim_processes_check_count(sim_driver *driver);
void sim_processes_add(sim_driver *driver, uint32_t count);
void sim_processes_leave(sim_driver *driver, int choice);
/* With `tells`, rank 0 also hears of it as the server would tell it. */
void sim_processes_kill_newcomer(sim_driver *driver, int choice, bool tells);
void sim_processes_kill_member(sim_driver *driver, int choice);
void sim_processes_cut_link(sim_driver *driver, int choice);
/* After a run that came to an end: faults unless every process ended as it should have. */
void sim_processes_check_endings(sim_driver *driver);
void sim_processes_free(sim_driver *driver);

#endif
