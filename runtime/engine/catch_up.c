#include "engine/catch_up.h"

#include "engine/solvers.h"

#define EACH_COLUMN(column, rank) \
    for (engine_column * (column) = (rank)->columns; (column) < (rank)->columns + (rank)->column_count; (column)++)

static uint64_t first_ration(const engine_rank *rank) {
    return rank->config->catch_up_ration ? rank->config->catch_up_ration : ENGINE_LEG_ITEMS;
}

bool engine_catch_up_should_lag(const engine_rank *rank, const engine_program *program) {
    const engine_solver *solver = engine_solver_of(program);
    return solver && solver->always_lags ? rank->knows_direction : 2 * rank->totals.edges > first_ration(rank);
}

/* Rations grow, so that the legs gain on any stream. */
int64_t engine_catch_up_ration(const engine_rank *rank) {
    return (int64_t)(first_ration(rank) << rank->cut_argument / ENGINE_CATCH_UPS_PER_DOUBLING);
}

bool engine_catch_up_is_due(const engine_rank *rank) {
    if (!(rank->cut & (CUT_RESHAPED | CUT_CATCH_UP)) || rank->phase >= PHASE_CATCHING_UP) return false;
    bool is_due = rank->cut & CUT_CATCH_UP && !rank->indexing.is_partial;
    EACH_COLUMN(column, rank) is_due |= column->unseeded && !column->lags;
    return is_due;
}

void engine_catch_up_begin(engine_rank *rank) {
    EACH_COLUMN(column, rank) {
        if (column->lags) column->ration = engine_catch_up_ration(rank);
    }
}

static size_t seed(engine_column *column, graph_slot slot) {
    if (column->solver) return column->solver->seed ? column->solver->seed(column->solving, slot) : 0;
    engine_column_enqueue(column, slot);
    return 0;
}

static bool seed_some(const graph_store *graph, engine_column *column) {
    size_t done = 0, most = (size_t)BASE_MIN(BASE_MAX(column->ration, 0), ENGINE_REPAIR_EDGES);
    for (; done < most && column->seeded < graph->slots; column->seeded++)
        done += 1 + (graph->keys[column->seeded] ? seed(column, (graph_slot)column->seeded) : 0);
    if (column->seeded >= graph->slots) column->seeded = ENGINE_ALL_SEEDED;
    column->ration -= (int64_t)done;
    return done;
}

bool engine_catch_up_work(engine_rank *rank) {
    bool worked = false;
    EACH_COLUMN(column, rank) worked |= seed_some(&rank->graph, column);
    return worked;
}

engine_arrears engine_catch_up_arrears(const engine_rank *rank) {
    engine_arrears arrears = {0};
    EACH_COLUMN(column, rank) {
        arrears.seeding |= column->seeded != ENGINE_ALL_SEEDED;
        arrears.spreading |= column->queue.count || column->taken.count;
    }
    return arrears;
}

void engine_catch_up_end(engine_rank *rank, engine_arrears of_all) {
    rank->has_arrears = of_all.seeding || of_all.spreading;
    EACH_COLUMN(column, rank) {
        column->unseeded &= of_all.seeding;
        if (column->lags) column->ration = 0;
    }
}
