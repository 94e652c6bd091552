/* An algorithm that is attached to a graph learns of its edges, and works out its first answers.
 *
 * If that may take long, its column *lags* at first. It is in no row, and follows the stream's changes like any other,
 * but no cut waits for it: it spreads values and solves only at a CUT_CATCH_UP, and there only for a budget of work.
 * What removals call into doubt stays in doubt, as between any two cuts. A second plan puts the column into the rows,
 * and the cut after that one does what is left. A solver that falls behind the stream slows it, by rank->throttle. */
#ifndef ENGINE_PROPAGATE_CATCH_UP_H
#define ENGINE_PROPAGATE_CATCH_UP_H

#include "engine/core/rank.h"

/* In edges: that of a column's first CUT_CATCH_UP, and that of this one. */
uint64_t engine_catch_up_first_budget(const engine_rank *rank);
int64_t engine_catch_up_budget(const engine_rank *rank);

/* PHASE_CATCHING_UP. */
uint64_t engine_catch_up_needs(const engine_rank *rank);
bool engine_catch_up_begin(engine_rank *rank, const net_tally *verdict);
bool engine_catch_up_work(engine_rank *rank);
void engine_catch_up_end(engine_rank *rank, net_tally *verdict);

#endif
