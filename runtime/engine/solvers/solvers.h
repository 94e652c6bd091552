/* Gives each column's solver its rounds at a cut. */
#ifndef ENGINE_SOLVERS_SOLVERS_H
#define ENGINE_SOLVERS_SOLVERS_H

#include "engine/core/solver.h"

extern const engine_part engine_solvers_part;
extern const engine_solver engine_tally_solver, engine_linear_solver, engine_task_solver;

/* NULL for a program whose values spread as events come. */
const engine_solver *engine_solver_of(const engine_program *program);

uint64_t engine_solvers_needs(const engine_rank *rank);
/* PHASE_SOLVING: starts the next round of a column or, when that has none, of a later one. False if all are done. */
bool engine_solvers_begin(engine_rank *rank, const net_tally *verdict);
const engine_column *engine_solvers_column(const engine_rank *rank);
bool engine_solvers_work(engine_rank *rank);
/* False holds the round open. */
bool engine_solvers_report(engine_rank *rank, net_figures *figures);

void engine_solvers_publish(engine_rank *rank);
void engine_solvers_let_go(engine_rank *rank, bool regroups);

#endif
