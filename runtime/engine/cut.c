#include "engine/cut.h"

#include "engine/feeds.h"
#include "engine/naming.h"
#include "engine/repair.h"
#include "engine/report.h"
#include "engine/rewire.h"
#include "engine/watch.h"

enum { NEEDS_UNLINKING = 1, NEEDS_WITHDRAWING = 2, NEEDS_REFILLING = 4 };

bool engine_cut_work(engine_rank *rank) {
    switch (rank->phase) {
    case PHASE_INDEXING: return engine_rewire_index(rank);
    case PHASE_UNLINKING: return engine_rewire_unlink(rank);
    case PHASE_RELINKING: return engine_rewire_relink(rank);
    case PHASE_WITHDRAWING: return engine_repair_withdraw(rank);
    case PHASE_REFILLING: return engine_repair_refill(rank);
    default: return false;
    }
}

static bool ends_at_quiescence(engine_phase phase) {
    return (phase >= PHASE_CLOSING && phase <= PHASE_REFILLING) || phase == PHASE_PARTING;
}

bool engine_cut_idle(engine_rank *rank) {
    if (!ends_at_quiescence(rank->phase)) return false;
    net_tally own = {.sent = rank->net->sent[NET_WORK], .received = rank->work_received};
    if (rank->doomed.count || rank->promoted) own.needs |= NEEDS_UNLINKING;
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        if (column->suspects.count) own.needs |= NEEDS_WITHDRAWING;
        if (column->withdrawn.count) own.needs |= NEEDS_REFILLING;
    }
    return net_quiet_join(&rank->quiet, own);
}

/* Every rank decides from the same facts, so all take the same way. */
static engine_phase next_phase(engine_rank *rank, uint64_t needs) {
    if (rank->phase == PHASE_PARTING) {
        rank->gathering = false;
        return rank->cut & CUT_FINAL ? PHASE_OVER : PHASE_FLOWING;
    }
    if (rank->phase == PHASE_UNLINKING) {
        bool promotes = rank->promoted;
        engine_rewire_finish_unlinking(rank);
        if (promotes) return PHASE_RELINKING;
        needs &= ~(uint64_t)NEEDS_UNLINKING;
    }
    if (rank->phase >= PHASE_WITHDRAWING && !(needs & NEEDS_REFILLING)) engine_repair_end(rank);
    if (needs && rank->directed && !rank->graph.edges[GRAPH_IN]) {
        graph_keep_in_edges(&rank->graph);
        return PHASE_INDEXING;
    }
    if (needs & NEEDS_UNLINKING) return PHASE_UNLINKING;
    if (needs & NEEDS_REFILLING) return PHASE_REFILLING;
    return needs & NEEDS_WITHDRAWING ? PHASE_WITHDRAWING : PHASE_SETTLED;
}

static void note_settled(engine_rank *rank) {
    if (!rank->feeds) return;
    rank->outcome.settles++;
    engine_feeds_note_settled(rank->feeds, rank->position);
    if (rank->cut & CUT_FINAL) rank->outcome.seconds = (double)(net_nanoseconds(rank->net) - rank->started) * 1e-9;
}

bool engine_cut_advance(engine_rank *rank) {
    engine_phase before = rank->phase;
    net_tally verdict;
    bool quiet = net_quiet_reached(&rank->quiet, &verdict);
    if (quiet) {
        rank->work.stamp = ++rank->generation;
        rank->phase_cursor = 0;
        rank->phase = next_phase(rank, verdict.needs);
        if (rank->phase == PHASE_SETTLED) note_settled(rank);
    }
    if (rank->phase == PHASE_SETTLED && engine_report_capture(rank->report)) {
        if (rank->watch) engine_watch_prepare(rank->watch);
        rank->phase = PHASE_SPELLING;
    }
    if (rank->phase == PHASE_SPELLING && engine_naming_spelt(rank->naming)) {
        if (rank->watch) engine_watch_announce(rank->watch);
        engine_report_release(rank->report);
        engine_naming_end_cut(rank->naming);
        rank->phase = rank->cut & (CUT_FINAL | CUT_GATHERING) ? PHASE_PARTING : PHASE_FLOWING;
    }
    return quiet || rank->phase != before;
}
