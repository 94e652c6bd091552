/* What follows from the algorithms that a rank runs: its columns, the size of its records, and whatever reads rows. */
#ifndef ENGINE_SOLVERS_LAYOUT_H
#define ENGINE_SOLVERS_LAYOUT_H

#include "engine/core/program_set.h"
#include "engine/core/rank.h"

/* A live job, or one under --state, starts bare, and gets its algorithms with a plan. */
void engine_layout_create(engine_rank *rank);
void engine_layout_destroy(engine_rank *rank);

/* Before the first event. */
void engine_layout_learn_kind(engine_rank *rank, bool directed, bool timed);

/* While the job is held. Takes the program set. An algorithm that stays keeps its states; a new one starts from its
 * start states, and catches up at the next cut. */
void engine_layout_adopt(engine_rank *rank, engine_program_set *program_set);
/* Likewise, for a program set with one more algorithm at its end, whose column lags until that program set is adopted.
 */
void engine_layout_foresee(engine_rank *rank, engine_program_set *program_set);
/* Likewise, when the ranks have changed. */
void engine_layout_regroup(engine_rank *rank);

bool engine_layout_needs_in_edges(const engine_rank *rank, bool with_lagging);

#endif
