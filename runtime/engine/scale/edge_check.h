/* Holds the edges that are already there against the `require` lines of algorithms that are to be attached. */
#ifndef ENGINE_SCALE_EDGE_CHECK_H
#define ENGINE_SCALE_EDGE_CHECK_H

#include "engine/core/items.h"
#include "engine/core/program_set.h"

/* Goes over some more. False once all have passed, or one has failed, which sets `error`. */
bool engine_edge_check_step(engine_rank *rank, const engine_program_set *program_set, engine_walk *walk,
                            base_error *error);

#endif
