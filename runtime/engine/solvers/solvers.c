#include "engine/solvers/solvers.h"

#include "engine/propagate/rewire.h"

const engine_solver *engine_solver_of(const engine_program *program) {
    const remo_algorithm *algorithm = program->algorithm;
    if (algorithm->merge == REMO_MERGE_TASKS) return &engine_task_solver;
    if (algorithm->merge != REMO_MERGE_SUM) return NULL;
    return algorithm->flags & REMO_RULE_LINEAR ? &engine_linear_solver : &engine_tally_solver;
}

static bool is_due(const engine_rank *rank, const engine_column *column) {
    return !column->lags || rank->cut.flags & CUT_CATCH_UP;
}

/* Whose round it is. */
struct engine_solvers {
    engine_rank *rank;
    engine_column *column;
};

const engine_part engine_solvers_part = {
    .size = sizeof(struct engine_solvers),
};

uint64_t engine_solvers_needs(const engine_rank *rank) {
    bool behind = false;
    ENGINE_EACH_SOLVED(column, rank)
        behind |= engine_rewire_removes_any(rank) ||
                  (is_due(rank, column) && column->solver->is_behind && column->solver->is_behind(column->solving));
    return behind ? NEEDS_SOLVING : 0;
}

bool engine_solvers_begin(engine_rank *rank, const net_tally *verdict) {
    if (rank->phase != PHASE_SOLVING && !(verdict->needs & NEEDS_SOLVING)) return false;
    const net_figures *last = rank->phase == PHASE_SOLVING ? &verdict->figures : NULL;
    struct engine_solvers *turn = ENGINE_PART(rank, solvers);
    if (!last) turn->column = rank->columns + rank->flowing_count;
    for (; turn->column < rank->columns + rank->column_count; turn->column++, last = NULL) {
        const engine_column *column = turn->column;
        if (is_due(rank, column) && !column->unseeded && column->solver->next_round &&
            column->solver->next_round(column->solving, last))
            return true;
    }
    return false;
}

const engine_column *engine_solvers_column(const engine_rank *rank) { return ENGINE_PART(rank, solvers)->column; }

bool engine_solvers_work(engine_rank *rank) {
    const engine_column *column = engine_solvers_column(rank);
    return column->solver->work(column->solving);
}

bool engine_solvers_report(engine_rank *rank, net_figures *figures) {
    const engine_column *column = engine_solvers_column(rank);
    return column->solver->report(column->solving, figures);
}

void engine_solvers_publish(engine_rank *rank) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->publish && !column->lags) column->solver->publish(column->solving);
    }
}

void engine_solvers_let_go(engine_rank *rank, bool regroups) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->let_go) column->solver->let_go(column->solving, regroups);
    }
}
