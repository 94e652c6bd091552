/* Holds everything that a job wrote and said against the oracle. */
#ifndef SIM_JUDGE_H
#define SIM_JUDGE_H

#include "sim/record.h"

/* The answers in the record and, unless `outcome` is NULL because the job was lost, the files that the config names.
 * At every cut, the feeds so far must add up to the answer for that prefix, with no line that repeats what was so. */
remo_status sim_judge_job(const sim_scenario *scenario, const engine_config *config, const sim_record *record,
                          const engine_outcome *outcome, base_error *error);

#endif
