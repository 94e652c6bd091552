#ifndef SIM_TRIAL_H
#define SIM_TRIAL_H

#include "sim/driver.h"
#include "sim/job.h"

typedef struct {
    engine_totals totals;
    uint64_t hubs, snapshots, late_events, digest;
    sim_tally tally;
} sim_figures;

/* Writes the scenario's stream to files, runs it, and judges the outputs. The files of a failure are kept, and named.
 */
remo_status sim_trial(const sim_scenario *scenario, sim_figures *figures, base_error *error);

#endif
