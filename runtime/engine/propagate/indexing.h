/* A directed graph gets its in-edges when something first needs them: each rank sends the second half of every edge
 * once more. If only a column that lags needs them, each CUT_CATCH_UP does a budget of that. The stream keeps them up
 * to date from the first of those on, and a half that comes twice changes nothing. */
#ifndef ENGINE_PROPAGATE_INDEXING_H
#define ENGINE_PROPAGATE_INDEXING_H

#include "engine/core/rank.h"

/* Between two phases; true if PHASE_INDEXING must come next. The rest belong to that phase. */
bool engine_indexing_begin(engine_rank *rank, bool must_repair);
/* Does a little; false if there is nothing to do. */
bool engine_indexing_work(engine_rank *rank);
bool engine_indexing_has_left_some(const engine_rank *rank);
void engine_indexing_end(engine_rank *rank, bool any_left_some);

#endif
