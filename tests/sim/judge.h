/* Holds everything that a run wrote against the oracle. */
#ifndef SIM_JUDGE_H
#define SIM_JUDGE_H

#include "sim/scenario.h"

/* In `folder`: result.tsv, timeline.tsv, alerts.jsonl, changes.jsonl and the snapshots. At every cut in the timeline,
 * the feeds so far must add up to the answer for that prefix, with no line that repeats what was already so. */
remo_status sim_judge(const sim_scenario *scenario, const char *folder, const engine_outcome *outcome,
                      base_error *error);

#endif
