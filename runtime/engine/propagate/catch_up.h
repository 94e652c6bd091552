/* An algorithm that is attached to a graph learns of its edges, and works out its first answers.
 *
 * If that may take long, its column *lags* at first. It is in no row, and follows the stream's changes like any other,
 * but no cut waits for it: it spreads values and solves only at a CUT_CATCH_UP, and there only for a budget of work.
 * What removals call into doubt stays in doubt, as between any two cuts. A second plan puts the column into the rows,
 * and the cut after that one does what is left. A solver that falls behind the stream slows it, by rank->throttle. */
#ifndef ENGINE_PROPAGATE_CATCH_UP_H
#define ENGINE_PROPAGATE_CATCH_UP_H

#include "engine/core/rank.h"

/* On rank 0. */
bool engine_catch_up_should_lag(const engine_rank *rank, const engine_program *program);
/* Of this CUT_CATCH_UP, in edges. */
int64_t engine_catch_up_budget(const engine_rank *rank);

/* Whether this cut has a PHASE_CATCHING_UP. The rest belong to that phase. */
bool engine_catch_up_is_due(const engine_rank *rank);
void engine_catch_up_begin(engine_rank *rank);
/* Does a little; false if there is nothing to do. */
bool engine_catch_up_work(engine_rank *rank);

typedef struct {
    bool seeding, spreading;
} engine_work_left;

/* What this rank's budget has left undone, and then what any rank's has. */
engine_work_left engine_catch_up_work_left(const engine_rank *rank);
void engine_catch_up_end(engine_rank *rank, engine_work_left of_all);

#endif
