/* What follows from the algorithms that a rank runs: a column for each, with a solver if it needs one, and the size of
 * its records. A live job, or one under --state, starts bare and adopts its algorithms later. */
#ifndef ENGINE_SOLVERS_LAYOUT_H
#define ENGINE_SOLVERS_LAYOUT_H

#include "engine/core/program_set.h"
#include "engine/core/rank.h"

extern const engine_part engine_layout_part;

/* Before the first event. */
void engine_layout_learn_kind(engine_rank *rank, bool directed, bool timed);

/* While the job is held; takes the set. An algorithm that stays keeps its states. A new one starts from its start
 * states, and catches up at the next cut. */
void engine_layout_adopt(engine_rank *rank, engine_program_set *programs);
/* While the job is held; takes a set with one more algorithm at its end, whose column lags until it is adopted. */
void engine_layout_foresee(engine_rank *rank, engine_program_set *programs);

#endif
