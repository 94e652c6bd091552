/* On rank 0: counts and reports the events that came too late. */
#ifndef ENGINE_INPUT_LATENESS_H
#define ENGINE_INPUT_LATENESS_H

#include "engine/core/rank.h"

/* A run of STREAM_LATE. */
void engine_lateness_hear(engine_rank *rank, const net_run *run);
void engine_lateness_sum_up(engine_rank *rank);

#endif
