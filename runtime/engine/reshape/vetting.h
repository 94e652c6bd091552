/* Holds the edges that are already there against the `require` lines of algorithms that are to be attached. */
#ifndef ENGINE_RESHAPE_VETTING_H
#define ENGINE_RESHAPE_VETTING_H

#include "engine/items.h"
#include "engine/lineup.h"

/* Goes over some more. False once all have passed, or one has failed, which sets `error`. */
bool engine_vetting_step(engine_rank *rank, const engine_lineup *lineup, engine_walk *walk, base_error *error);

#endif
