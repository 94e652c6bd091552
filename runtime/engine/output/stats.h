/* A job's figures as JSON, for --stats and for a live job's stats. */
#ifndef ENGINE_OUTPUT_STATS_H
#define ENGINE_OUTPUT_STATS_H

#include "engine/core/config.h"

void engine_stats_write(const engine_outcome *outcome, base_bytes *out);

#endif
