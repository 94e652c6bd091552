#include "engine/solvers/solvers.h"

const engine_solver *engine_solver_of(const engine_program *program) {
    const remo_algorithm *algorithm = program->algorithm;
    if (algorithm->merge == REMO_MERGE_TASKS) return &engine_task_solver;
    if (algorithm->merge != REMO_MERGE_SUM) return NULL;
    return algorithm->flags & REMO_RULE_LINEAR ? &engine_linear_solver : &engine_tally_solver;
}

void engine_solvers_edge_changed(engine_rank *rank, engine_edge_change change) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (change.slot < column->seeded) column->solver->edge_changed(column->solving, &change);
    }
}

static bool is_due(const engine_rank *rank, const engine_column *column) {
    return !column->lags || rank->cut & CUT_CATCH_UP;
}

bool engine_solvers_are_behind(const engine_rank *rank) {
    bool behind = false;
    ENGINE_EACH_SOLVED(column, rank)
        behind |= is_due(rank, column) && column->solver->is_behind && column->solver->is_behind(column->solving);
    return behind;
}

bool engine_solvers_next_round(engine_rank *rank, const net_figures *last) {
    if (!last) rank->solving = rank->columns + rank->flowing_count;
    for (; rank->solving < rank->columns + rank->column_count; rank->solving++, last = NULL)
        if (is_due(rank, rank->solving) && !rank->solving->unseeded && rank->solving->solver->next_round &&
            rank->solving->solver->next_round(rank->solving->solving, last))
            return true;
    return false;
}

void engine_solvers_publish(engine_rank *rank) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->publish && !column->lags) column->solver->publish(column->solving);
    }
}

void engine_solvers_fail_range(engine_rank *rank, const engine_column *column) {
    base_error error;
    bool linear = column->program->algorithm->flags & REMO_RULE_LINEAR;
    base_fail(&error, REMO_FAILED, "the sum in %s %s 2^62 in size, the limit of an exact sum",
              column->program->algorithm->name,
              linear ? "diverges: a value has passed" : "has a term or a total of more than");
    engine_fail(rank, &error);
}

void engine_solvers_let_go(engine_rank *rank, bool regroups) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->let_go) column->solver->let_go(column->solving, regroups);
    }
}
