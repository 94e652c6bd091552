/* What a rank does with the time in which it has no work: spins briefly, then yields its core, then sleeps. */
#ifndef ENGINE_PACE_H
#define ENGINE_PACE_H

#include "engine/engine.h"

typedef struct {
    uint64_t idle_steps, busy_steps, yielded_at, crowded_until;
} engine_pace; /* starts as {0} */

/* One step and, if it did nothing, a pause to match how long the rank has been idle. True if it slept. */
bool engine_step_or_rest(engine_rank *rank, engine_pace *pace);

#endif
