/* Closing a cut: the phases between the stream reaching it and the answers being exact for it. */
#include "engine/core/naming.h"
#include "engine/loop.h"
#include "engine/propagate/catch_up.h"
#include "engine/propagate/indexing.h"
#include "engine/propagate/refill.h"
#include "engine/propagate/repair.h"
#include "engine/propagate/rewire.h"
#include "engine/solvers/solvers.h"

static bool parts_work(engine_rank *rank) { return engine_parts_step(rank, STEP_IN_CUT); }

/* A revised edge may go and come back, and a vertex that looked for its edges meanwhile would miss it. */
static bool must_revise(engine_rank *rank, const net_tally *verdict) {
    return (void)verdict, rank->phase == PHASE_UNLINKING && engine_revises_edges(rank->config);
}

static bool settle(engine_rank *rank, const net_tally *verdict) {
    (void)verdict;
    engine_rewire_free_unlinked(rank);
    if (rank->watched || rank->cut.flags & (CUT_SNAPSHOT | CUT_STEP | CUT_FINAL | CUT_ASKED))
        engine_solvers_publish(rank);
    engine_notify(rank, ON_SETTLED);
    return true;
}

static void announce(engine_rank *rank, net_tally *verdict) {
    (void)verdict;
    engine_notify(rank, ON_SPELT);
    engine_naming_end_cut(rank->naming);
}

static bool is_awaited(engine_rank *rank, const net_tally *verdict) {
    return (void)verdict, rank->cut.flags & (CUT_FINAL | CUT_ASKED) || engine_is_reconfigurable(rank->config);
}

static void deliver(engine_rank *rank, net_tally *verdict) { (void)verdict, engine_notify(rank, ON_DELIVERED); }

typedef struct {
    uint64_t need;                                              /* takes the phase if any rank has this need */
    uint32_t flag;                                              /* takes the phase if the cut has this flag */
    bool (*begin)(engine_rank *rank, const net_tally *verdict); /* takes it if true, on every rank alike */
    bool (*work)(engine_rank *rank);
    void (*end)(engine_rank *rank, net_tally *verdict);
} phase_row;

/* When a phase ends, the first that is needed follows, looking from PHASE_INDEXING until the cut has settled and
 * onwards from there. After the last, events flow again. A cut with nothing to repair goes from closing to settled. */
static const phase_row phases[ENGINE_PHASES] = {
    /* The events before the cut, and all that they cause, drain. What has left the window is removed. */
    [PHASE_CLOSING] = {.work = parts_work},
    /* A directed graph gets in-edges, the first time that they are needed. */
    [PHASE_INDEXING] = {.begin = engine_indexing_begin, .work = engine_indexing_work, .end = engine_indexing_end},
    /* An algorithm that is being attached learns of the graph. */
    [PHASE_CATCHING_UP] = {.begin = engine_catch_up_begin, .work = engine_catch_up_work, .end = engine_catch_up_end},
    /* Removed vertices and a new hub lose their edges. */
    [PHASE_UNLINKING] = {.need = NEEDS_UNLINKING, .work = engine_rewire_unlink, .end = engine_rewire_end_unlinking},
    /* Edges that lost only some of their records in that are brought up to date. */
    [PHASE_REVISING] = {.begin = must_revise, .work = parts_work, .end = engine_rewire_end_unlinking},
    /* The hub's edges are added in their new places. */
    [PHASE_RELINKING] = {.need = NEEDS_RELINKING, .work = engine_rewire_relink},
    /* Values that lost their support find another, or are given up. */
    [PHASE_WITHDRAWING] = {.need = NEEDS_WITHDRAWING, .work = engine_repair_withdraw, .end = engine_repair_end},
    /* Vertices that gave a value up ask for offers. */
    [PHASE_REFILLING] = {.need = NEEDS_REFILLING, .work = engine_refill_work, .end = engine_repair_end},
    /* One round of one solver, while the graph stands still. */
    [PHASE_SOLVING] = {.begin = engine_solvers_begin, .work = engine_solvers_work},
    /* The answers are exact, and parts read them. Each rank ends this phase by itself. */
    [PHASE_SETTLED] = {.begin = settle, .end = announce},
    /* Where someone waits for the cut, its alerts and changes reach rank 0. */
    [PHASE_DELIVERING] = {.begin = is_awaited, .end = deliver},
    /* Nothing moves until a change of algorithms or ranks lets events flow again. */
    [PHASE_HELD] = {.flag = CUT_HOLD},
    [PHASE_OVER] = {.flag = CUT_FINAL},
};

static bool ends_at_quiescence(engine_phase phase) {
    return (phase >= PHASE_CLOSING && phase < PHASE_SETTLED) || phase == PHASE_DELIVERING;
}

bool engine_cut_work(engine_rank *rank) { return phases[rank->phase].work && phases[rank->phase].work(rank); }

bool engine_cut_idle(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    if (!ends_at_quiescence(rank->phase) || loop->quiet.joined) return false;
    net_tally own = {.sent = rank->net->sent[NET_WORK] - loop->work_sent_before, .received = loop->work_received};
    if (rank->phase == PHASE_SOLVING && !engine_solvers_report(rank, &own.figures)) return false;
    own.needs = engine_indexing_needs(rank) | engine_catch_up_needs(rank) | engine_rewire_needs(rank) |
                engine_repair_needs(rank) | engine_solvers_needs(rank);
    return net_quiet_join(&loop->quiet, own);
}

static void move_on(engine_rank *rank, net_tally *verdict) {
    if (phases[rank->phase].end) phases[rank->phase].end(rank, verdict);
    engine_phase next = rank->phase < PHASE_SETTLED ? PHASE_INDEXING : rank->phase + 1;
    for (const phase_row *row = &phases[next]; next < ENGINE_PHASES; row++, next++)
        if (verdict->needs & row->need || rank->cut.flags & row->flag || (row->begin && row->begin(rank, verdict)))
            break;
    rank->phase = next < ENGINE_PHASES ? next : PHASE_FLOWING;
}

bool engine_cut_advance(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    net_tally verdict;
    bool quiet = net_quiet_reached(&loop->quiet, &verdict);
    if (quiet) {
        rank->work.stamp = ++rank->generation;
        move_on(rank, &verdict);
    }
    if (rank->phase != PHASE_SETTLED || engine_is_delayed(rank, GATE_ROWS) || !engine_naming_spelt(rank->naming))
        return quiet;
    move_on(rank, &(net_tally){0});
    return true;
}
