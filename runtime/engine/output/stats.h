/* A job's figures as JSON, for --stats and for the dispatcher. */
#ifndef ENGINE_OUTPUT_STATS_H
#define ENGINE_OUTPUT_STATS_H

#include "engine/engine.h"

/* Events a second, of those that this run has read. */
double engine_stats_rate(const engine_outcome *outcome);
void engine_stats_write(const engine_outcome *outcome, base_bytes *out);

#endif
