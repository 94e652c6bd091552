/* Runs a job as its clients and its luck would, step by step from the scenario's script, and records what it says. */
#ifndef SIM_DRIVER_H
#define SIM_DRIVER_H

#include "sim/record.h"

/* What came to pass, so that a range of seeds can show that it tried what it was meant to. */
typedef enum {
    SIM_ANSWERS,
    SIM_POINTER_READS,
    SIM_POSTS,
    SIM_POSTS_DURING_CHANGES,
    SIM_PROGRAM_SET_CHANGES,
    SIM_MOVES,
    SIM_NEWCOMERS_KILLED,
    SIM_JOBS_LOST,
    SIM_CRASHES,
    SIM_CRASHES_WHILE_SAVING,
    SIM_CRASHES_WHILE_RESUMING,
    SIM_HAPPENINGS
} sim_happening;

typedef struct {
    uint64_t counts[SIM_HAPPENINGS];
} sim_tally;

typedef struct sim_driver sim_driver;

/* Returns the network of the last run, for the caller to destroy before the driver. Faults go to the record. */
sim_network *sim_driver_run(sim_driver *driver);
/* Whether that run got to the end of the stream, rather than losing a rank for good. */
bool sim_driver_has_finished(const sim_driver *driver);

sim_driver *sim_driver_create(const sim_scenario *scenario, const engine_config *config, sim_record *record,
                              sim_tally *tally);
void sim_driver_destroy(sim_driver *driver);

#endif
