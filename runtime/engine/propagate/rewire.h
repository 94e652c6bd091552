/* Changes to many edges at once, made at a cut, when no other change is on its way to race with them: building
 * in-edges, removing vertices, and spreading out a new hub. Each is made of ordinary events and halves. */
#ifndef ENGINE_PROPAGATE_REWIRE_H
#define ENGINE_PROPAGATE_REWIRE_H

#include "engine/core/rank.h"

/* Of the vertex's out-edges (engine/propagate/indexing.h); returns how many. */
size_t engine_rewire_repeat_halves(engine_rank *rank, graph_slot slot);

/* Each does a little of its phase's work, from rank->phase_cursor on; false if there is none. */
bool engine_rewire_unlink(engine_rank *rank);
bool engine_rewire_relink(engine_rank *rank);

/* Once unlinking is quiet: lists the removed vertices as dying, and makes the promoted one a hub. */
void engine_rewire_finish_unlinking(engine_rank *rank);

#endif
