#ifndef SIM_TRIAL_H
#define SIM_TRIAL_H

#include "sim/scenario.h"

typedef struct {
    engine_totals totals;
    uint64_t hubs, snapshots, digest;
} sim_figures;

/* Writes the scenario's stream to files, runs it, and judges the outputs. The files of a failure are kept, and named.
 */
remo_status sim_trial(const sim_scenario *scenario, sim_figures *figures, base_error *error);

/* The standard algorithms and those of rules.remo. */
const remo_algorithm *sim_find_algorithm(const char *name);

#endif
