#include "engine/propagate/indexing.h"

#include "engine/propagate/catch_up.h"
#include "engine/propagate/rewire.h"
#include "engine/solvers/layout.h"

bool engine_indexing_begin(engine_rank *rank, bool must_repair) {
    engine_indexing *indexing = &rank->indexing;
    if (!rank->directed || (rank->graph.edges[GRAPH_IN] && !indexing->is_partial)) return false;
    bool is_urgent = must_repair || engine_layout_needs_in_edges(rank, false);
    bool has_budget = rank->cut & CUT_CATCH_UP && rank->phase == PHASE_CLOSING;
    if (!is_urgent && !(has_budget && engine_layout_needs_in_edges(rank, true))) return false;
    if (!indexing->is_partial) *indexing = (engine_indexing){.is_partial = true, .end = rank->graph.slots};
    indexing->budget = is_urgent ? INT64_MAX : engine_catch_up_budget(rank);
    graph_keep_in_edges(&rank->graph);
    return true;
}

bool engine_indexing_has_left_some(const engine_rank *rank) { return rank->indexing.next < rank->indexing.end; }

bool engine_indexing_work(engine_rank *rank) {
    engine_indexing *indexing = &rank->indexing;
    size_t done = 0, most = (size_t)BASE_MIN(BASE_MAX(indexing->budget, 0), ENGINE_DRAIN_EDGES);
    while (done < most && engine_indexing_has_left_some(rank))
        done += 1 + engine_rewire_repeat_halves(rank, (graph_slot)indexing->next++);
    indexing->budget -= (int64_t)done;
    return done;
}

void engine_indexing_end(engine_rank *rank, bool any_left_some) { rank->indexing.is_partial = any_left_some; }
