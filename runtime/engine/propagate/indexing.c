#include "engine/propagate/indexing.h"

#include "engine/core/solver.h"
#include "engine/propagate/catch_up.h"
#include "engine/propagate/rewire.h"

typedef struct engine_indexing {
    engine_rank *rank;
    bool is_partial;
    size_t next, end; /* slots */
    int64_t budget;
} engine_indexing;

const engine_part engine_indexing_part = {
    .size = sizeof(engine_indexing),
};

static bool needs_in_edges(const engine_column *column) {
    const engine_solver *solver = column->solver;
    return column->along & REMO_ALONG_IN ||
           (solver && (solver->needs_in_edges || (column->unseeded && solver->seeds_need_in_edges)));
}

bool engine_needs_in_edges(const engine_rank *rank, bool with_lagging) {
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        if ((with_lagging || !column->lags) && needs_in_edges(column)) return true;
    return rank->values || rank->graph.parallel;
}

bool engine_indexing_is_partial(const engine_rank *rank) { return ENGINE_PART(rank, indexing)->is_partial; }

uint64_t engine_indexing_needs(const engine_rank *rank) {
    const engine_indexing *indexing = rank->phase == PHASE_INDEXING ? ENGINE_PART(rank, indexing) : NULL;
    return indexing && indexing->next < indexing->end ? NEEDS_INDEXING : 0;
}

bool engine_indexing_begin(engine_rank *rank, const net_tally *verdict) {
    if (!rank->directed) return false;
    engine_indexing *indexing = ENGINE_PART(rank, indexing);
    if (rank->graph.edges[GRAPH_IN] && !indexing->is_partial) return false;
    bool is_urgent =
        verdict->needs & (NEEDS_UNLINKING | NEEDS_WITHDRAWING | NEEDS_REFILLING) || engine_needs_in_edges(rank, false);
    bool has_budget = rank->cut.flags & CUT_CATCH_UP && rank->phase == PHASE_CLOSING;
    if (!is_urgent && !(has_budget && engine_needs_in_edges(rank, true))) return false;
    if (!indexing->is_partial) *indexing = (engine_indexing){rank, .is_partial = true, .end = rank->graph.slots};
    indexing->budget = is_urgent ? INT64_MAX : engine_catch_up_budget(rank);
    graph_keep_in_edges(&rank->graph);
    return true;
}

bool engine_indexing_work(engine_rank *rank) {
    engine_indexing *indexing = ENGINE_PART(rank, indexing);
    size_t done = 0, most = (size_t)BASE_MIN(BASE_MAX(indexing->budget, 0), ENGINE_DRAIN_EDGES);
    while (done < most && indexing->next < indexing->end)
        done += 1 + engine_rewire_repeat_halves(rank, (graph_slot)indexing->next++);
    indexing->budget -= (int64_t)done;
    return done;
}

void engine_indexing_end(engine_rank *rank, net_tally *verdict) {
    ENGINE_PART(rank, indexing)->is_partial = verdict->needs & NEEDS_INDEXING;
}
