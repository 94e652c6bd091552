#include "engine/propagate/catch_up.h"

#include "engine/solvers/solvers.h"

#define EACH_COLUMN(column, rank) \
    for (engine_column * (column) = (rank)->columns; (column) < (rank)->columns + (rank)->column_count; (column)++)

static uint64_t first_budget(const engine_rank *rank) {
    return rank->config->catch_up_budget ? rank->config->catch_up_budget : ENGINE_SLICE_ITEMS;
}

bool engine_catch_up_should_lag(const engine_rank *rank, const engine_program *program) {
    const engine_solver *solver = engine_solver_of(program);
    return solver && solver->always_lags ? rank->knows_direction : 2 * rank->totals.edges > first_budget(rank);
}

/* Budgets grow, so that the slices gain on any stream. */
int64_t engine_catch_up_budget(const engine_rank *rank) {
    return (int64_t)(first_budget(rank) << rank->cut_argument / ENGINE_CATCH_UPS_PER_DOUBLING);
}

bool engine_catch_up_is_due(const engine_rank *rank) {
    if (!(rank->cut & (CUT_RECONFIGURED | CUT_CATCH_UP)) || rank->phase >= PHASE_CATCHING_UP) return false;
    bool is_due = rank->cut & CUT_CATCH_UP && !rank->indexing.is_partial;
    EACH_COLUMN(column, rank) is_due |= column->unseeded && !column->lags;
    return is_due;
}

void engine_catch_up_begin(engine_rank *rank) {
    EACH_COLUMN(column, rank) {
        if (column->lags) column->budget = engine_catch_up_budget(rank);
    }
}

static size_t seed(engine_column *column, graph_slot slot) {
    if (column->solver) return column->solver->seed ? column->solver->seed(column->solving, slot) : 0;
    engine_column_enqueue(column, slot);
    return 0;
}

static bool seed_some(const graph_store *graph, engine_column *column) {
    size_t done = 0, most = (size_t)BASE_MIN(BASE_MAX(column->budget, 0), ENGINE_REPAIR_EDGES);
    for (; done < most && column->seeded < graph->slots; column->seeded++)
        done += 1 + (graph->keys[column->seeded] ? seed(column, (graph_slot)column->seeded) : 0);
    if (column->seeded >= graph->slots) column->seeded = ENGINE_ALL_SEEDED;
    column->budget -= (int64_t)done;
    return done;
}

bool engine_catch_up_work(engine_rank *rank) {
    bool worked = false;
    EACH_COLUMN(column, rank) worked |= seed_some(&rank->graph, column);
    return worked;
}

engine_work_left engine_catch_up_work_left(const engine_rank *rank) {
    engine_work_left work_left = {0};
    EACH_COLUMN(column, rank) {
        work_left.seeding |= column->seeded != ENGINE_ALL_SEEDED;
        work_left.spreading |= column->queue.count || column->taken.count;
    }
    return work_left;
}

void engine_catch_up_end(engine_rank *rank, engine_work_left of_all) {
    rank->has_work_left = of_all.seeding || of_all.spreading;
    EACH_COLUMN(column, rank) {
        column->unseeded &= of_all.seeding;
        if (column->lags) column->budget = 0;
    }
}
