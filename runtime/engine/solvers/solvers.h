/* Tells every column's solver of what happens, and gives each its rounds at a cut. */
#ifndef ENGINE_SOLVERS_SOLVERS_H
#define ENGINE_SOLVERS_SOLVERS_H

#include "engine/core/solver.h"

/* NULL for a program whose values spread as events come. */
const engine_solver *engine_solver_of(const engine_program *program);

#define ENGINE_EACH_SOLVED(column, rank)                                     \
    for (engine_column * (column) = (rank)->columns + (rank)->flowing_count; \
         (column) < (rank)->columns + (rank)->column_count; (column)++)

static inline bool engine_has_solvers(const engine_rank *rank) { return rank->flowing_count < rank->column_count; }

void engine_solvers_edge_changed(engine_rank *rank, engine_edge_change change);
bool engine_solvers_are_behind(const engine_rank *rank);
/* Starts the next round of rank->solving or, when that has none, of a later column. False if all are done. */
bool engine_solvers_next_round(engine_rank *rank, const net_figures *last);
void engine_solvers_publish(engine_rank *rank);

void engine_solvers_let_go(engine_rank *rank, bool regroups);
/* Ends the job. */
void engine_solvers_fail_range(engine_rank *rank, const engine_column *column);

#endif
