#include "engine/propagate/catch_up.h"

#include "engine/core/solver.h"
#include "engine/propagate/indexing.h"

#define EACH_COLUMN(column, rank) \
    for (engine_column * (column) = (rank)->columns; (column) < (rank)->columns + (rank)->column_count; (column)++)

uint64_t engine_catch_up_first_budget(const engine_rank *rank) {
    return rank->config->catch_up_budget ? rank->config->catch_up_budget : ENGINE_SLICE_ITEMS;
}

/* Budgets grow, so that the slices gain on any stream. */
int64_t engine_catch_up_budget(const engine_rank *rank) {
    return (int64_t)(engine_catch_up_first_budget(rank) << rank->cut.argument / ENGINE_CATCH_UPS_PER_DOUBLING);
}

bool engine_catch_up_begin(engine_rank *rank, const net_tally *verdict) {
    (void)verdict;
    if (!(rank->cut.flags & (CUT_RECONFIGURED | CUT_CATCH_UP)) || rank->phase >= PHASE_CATCHING_UP) return false;
    bool is_due = rank->cut.flags & CUT_CATCH_UP && !engine_indexing_is_partial(rank);
    EACH_COLUMN(column, rank) is_due |= column->unseeded && !column->lags;
    EACH_COLUMN(column, rank) {
        if (is_due && column->lags) column->budget = engine_catch_up_budget(rank);
    }
    return is_due;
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

uint64_t engine_catch_up_needs(const engine_rank *rank) {
    uint64_t needs = 0;
    if (rank->phase != PHASE_CATCHING_UP) return 0;
    EACH_COLUMN(column, rank) {
        if (column->seeded != ENGINE_ALL_SEEDED) needs |= NEEDS_SEEDING;
        if (column->queue.count || column->taken.count) needs |= NEEDS_SPREADING;
    }
    return needs;
}

void engine_catch_up_end(engine_rank *rank, net_tally *verdict) {
    rank->has_work_left = verdict->needs & (NEEDS_SEEDING | NEEDS_SPREADING);
    EACH_COLUMN(column, rank) {
        column->unseeded &= (verdict->needs & NEEDS_SEEDING) != 0;
        if (column->lags) column->budget = 0;
    }
}
