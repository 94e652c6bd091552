#include "engine/cut.h"

#include "engine/core/naming.h"
#include "engine/durable/checkpoint.h"
#include "engine/durable/restore.h"
#include "engine/lead.h"
#include "engine/output/aggregates.h"
#include "engine/output/feeds.h"
#include "engine/output/report.h"
#include "engine/output/watch.h"
#include "engine/past.h"
#include "engine/propagate/catch_up.h"
#include "engine/propagate/indexing.h"
#include "engine/propagate/refill.h"
#include "engine/propagate/repair.h"
#include "engine/propagate/rewire.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/solvers.h"
#include "engine/time/details.h"
#include "engine/time/time.h"

enum {
    NEEDS_UNLINKING = 1,
    NEEDS_WITHDRAWING = 2,
    NEEDS_REFILLING = 4,
    NEEDS_SOLVING = 8,
    LEFT_SEEDING = 16,
    LEFT_SPREADING = 32,
    LEFT_INDEXING = 64,
    NEEDS_REPAIR = NEEDS_UNLINKING | NEEDS_WITHDRAWING | NEEDS_REFILLING
};

bool engine_cut_work(engine_rank *rank) {
    switch (rank->phase) {
    case PHASE_CLOSING:
        return (rank->restore && engine_restore_work(rank)) || (rank->time && engine_time_work(rank->time));
    case PHASE_INDEXING: return engine_indexing_work(rank);
    case PHASE_CATCHING_UP: return engine_catch_up_work(rank);
    case PHASE_UNLINKING: return engine_rewire_unlink(rank);
    case PHASE_REVISING: return rank->time && engine_time_work(rank->time);
    case PHASE_RELINKING: return engine_rewire_relink(rank);
    case PHASE_WITHDRAWING: return engine_repair_withdraw(rank);
    case PHASE_REFILLING: return engine_refill_work(rank);
    case PHASE_SOLVING: return rank->solving->solver->work(rank->solving->solving);
    default: return false;
    }
}

static bool ends_at_quiescence(engine_phase phase) {
    return (phase >= PHASE_CLOSING && phase <= PHASE_SOLVING) || phase == PHASE_DELIVERING;
}

bool engine_cut_idle(engine_rank *rank) {
    if (!ends_at_quiescence(rank->phase)) return false;
    net_tally own = {.sent = rank->net->sent[NET_WORK] - rank->work_sent_before, .received = rank->work_received};
    if (rank->phase == PHASE_SOLVING && !rank->solving->solver->report(rank->solving->solving, &own.figures))
        return false;
    if (engine_has_solvers(rank) && (rank->doomed.count || rank->dying.count || engine_solvers_are_behind(rank)))
        own.needs |= NEEDS_SOLVING;
    if (rank->doomed.count || rank->promoted) own.needs |= NEEDS_UNLINKING;
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        if (column->suspects.count && !column->lags) own.needs |= NEEDS_WITHDRAWING;
        if (column->withdrawn.count) own.needs |= NEEDS_REFILLING;
    }
    if (engine_indexing_has_left_some(rank)) own.needs |= LEFT_INDEXING;
    if (rank->phase == PHASE_CATCHING_UP) {
        engine_work_left work_left = engine_catch_up_work_left(rank);
        own.needs |= work_left.seeding * LEFT_SEEDING | work_left.spreading * LEFT_SPREADING;
    }
    return net_quiet_join(&rank->quiet, own);
}

/* Every rank decides from the same facts, so all take the same way. */
static engine_phase next_phase(engine_rank *rank, const net_tally *verdict) {
    uint64_t needs = verdict->needs;
    if (rank->phase == PHASE_SOLVING)
        return engine_solvers_next_round(rank, &verdict->figures) ? PHASE_SOLVING : PHASE_SETTLED;
    if (rank->phase == PHASE_DELIVERING) {
        rank->gathering = false;
        return rank->cut & CUT_FINAL ? PHASE_OVER : rank->cut & CUT_HOLD ? PHASE_HELD : PHASE_FLOWING;
    }
    if (rank->phase == PHASE_INDEXING) engine_indexing_end(rank, needs & LEFT_INDEXING);
    if (rank->phase == PHASE_CATCHING_UP)
        engine_catch_up_end(rank, (engine_work_left){needs & LEFT_SEEDING, needs & LEFT_SPREADING});
    /* A revised edge may go and come back, and a vertex that looked for its edges meanwhile would miss it. */
    if (rank->phase == PHASE_UNLINKING && rank->details) return PHASE_REVISING;
    if (rank->phase == PHASE_UNLINKING || rank->phase == PHASE_REVISING) {
        bool promotes = rank->promoted;
        engine_rewire_finish_unlinking(rank);
        if (promotes) return PHASE_RELINKING;
        needs &= ~(uint64_t)NEEDS_UNLINKING;
    }
    if (rank->phase >= PHASE_WITHDRAWING && !(needs & NEEDS_REFILLING)) engine_repair_end(rank);
    if (engine_indexing_begin(rank, needs & NEEDS_REPAIR)) return PHASE_INDEXING;
    if (engine_catch_up_is_due(rank)) {
        engine_catch_up_begin(rank);
        return PHASE_CATCHING_UP;
    }
    if (needs & NEEDS_UNLINKING) return PHASE_UNLINKING;
    if (needs & NEEDS_REFILLING) return PHASE_REFILLING;
    if (needs & NEEDS_WITHDRAWING) return PHASE_WITHDRAWING;
    return needs & NEEDS_SOLVING && engine_solvers_next_round(rank, NULL) ? PHASE_SOLVING : PHASE_SETTLED;
}

static void settle(engine_rank *rank) {
    while (rank->dying.count) engine_vertices_free(rank, rank->dying.items[--rank->dying.count]);
    if (rank->watch || rank->cut & (CUT_SNAPSHOT | CUT_STEP | CUT_FINAL | CUT_GATHERING)) engine_solvers_publish(rank);
    if (rank->details) engine_details_sweep(rank->details);
    if (rank->cut & CUT_CHECKPOINT) engine_checkpoint_begin(rank);
    if (rank->cut & CUT_PAST) engine_past_begin(rank->past);
    if (!rank->feeds) return;
    rank->outcome.settles++;
    if (!engine_has_solvers(rank) || engine_cut_is_wanted(rank)) engine_feeds_note_settled(rank->feeds, rank->position);
    if (rank->cut & CUT_FINAL) rank->outcome.seconds = (double)(net_nanoseconds(rank->net) - rank->started) * 1e-9;
}

static bool wants_aggregates(uint32_t cut) {
    return cut & (CUT_SNAPSHOT | CUT_STEP | CUT_MEASURED | CUT_FINAL) && !(cut & (CUT_FAILED | CUT_GATHERING));
}

bool engine_cut_advance(engine_rank *rank) {
    engine_phase before = rank->phase;
    net_tally verdict;
    bool quiet = net_quiet_reached(&rank->quiet, &verdict);
    if (quiet) {
        rank->work.stamp = ++rank->generation;
        rank->phase_cursor = 0;
        rank->phase = next_phase(rank, &verdict);
        if (rank->phase == PHASE_SETTLED) settle(rank);
        if (before == PHASE_DELIVERING && rank->number == 0) engine_lead_note_delivered(rank);
    }
    if (rank->phase == PHASE_SETTLED && engine_report_capture(rank->report)) {
        if (rank->aggregates && wants_aggregates(rank->cut)) engine_aggregates_measure(rank->aggregates);
        if (rank->watch) engine_watch_prepare(rank->watch);
        rank->phase = PHASE_SPELLING;
    }
    if (rank->phase == PHASE_SPELLING && engine_naming_spelt(rank->naming)) {
        if (rank->watch) engine_watch_announce(rank->watch);
        engine_report_release(rank->report);
        engine_naming_end_cut(rank->naming);
        rank->silent &= rank->bare;
        bool is_awaited = rank->cut & (CUT_FINAL | CUT_GATHERING) || engine_is_reconfigurable(rank->config);
        rank->phase = is_awaited ? PHASE_DELIVERING : PHASE_FLOWING;
    }
    return quiet || rank->phase != before;
}
