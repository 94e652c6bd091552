/* A directed graph gets its in-edges when something first needs them: each rank sends the second half of every edge
 * once more. If only a column that lags needs them, each CUT_CATCH_UP does a budget of that. The stream keeps them up
 * to date from the first of those on, and a half that comes twice changes nothing. */
#ifndef ENGINE_PROPAGATE_INDEXING_H
#define ENGINE_PROPAGATE_INDEXING_H

#include "engine/core/rank.h"

extern const engine_part engine_indexing_part;

bool engine_needs_in_edges(const engine_rank *rank, bool with_lagging);
/* On some rank. */
bool engine_indexing_is_partial(const engine_rank *rank);

/* PHASE_INDEXING. */
uint64_t engine_indexing_needs(const engine_rank *rank);
bool engine_indexing_begin(engine_rank *rank, const net_tally *verdict);
bool engine_indexing_work(engine_rank *rank);
void engine_indexing_end(engine_rank *rank, net_tally *verdict);

#endif
