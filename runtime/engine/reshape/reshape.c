#include "engine/reshape/reshape.h"

#include "engine/aggregates.h"
#include "engine/collector.h"
#include "engine/layout.h"
#include "engine/live/bulletin.h"
#include "engine/report.h"
#include "engine/reshape/cargo.h"
#include "engine/reshape/plan.h"
#include "engine/reshape/shipping.h"
#include "engine/reshape/steward.h"
#include "engine/reshape/vetting.h"
#include "engine/solvers.h"
#include "engine/time/past.h"

struct engine_reshape {
    engine_rank *rank;
    enum { RESTING, PLANNED, PREPARING, PREPARED, LEFT } stage;
    bool is_aborted, is_outside; /* the second: a newcomer that is no member yet */
    engine_plan plan;
    graph_placement placement;
    engine_lineup *lineup;
    engine_walk walk;
    engine_shipping *shipping;
    base_error error;
};

engine_reshape *engine_reshape_create(engine_rank *rank) {
    engine_reshape *reshape = base_alloc(1, sizeof *reshape);
    reshape->rank = rank;
    reshape->shipping = engine_shipping_create(rank);
    reshape->is_outside = rank->config->is_newcomer;
    if (!reshape->is_outside) return reshape;
    rank->phase = PHASE_HELD;
    net_post(rank->net, NET_CONTROL, 0, CONTROL_READY, NULL, 0);
    return reshape;
}

void engine_reshape_destroy(engine_reshape *reshape) {
    engine_shipping_destroy(reshape->shipping);
    engine_lineup_free(reshape->lineup);
    engine_plan_free(&reshape->plan);
    free(reshape);
}

static void take_footing(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    const engine_plan *plan = &reshape->plan;
    rank->turn = plan->head.turn;
    rank->position = plan->head.position;
    rank->work.stamp = rank->generation = plan->head.generation;
    rank->horizon = plan->head.horizon;
    rank->tells_changes = plan->head.tells_changes;
    rank->placement = reshape->placement;
    engine_layout_adopt(rank, reshape->lineup);
    reshape->lineup = NULL;
    if (plan->head.knows_direction) engine_layout_learn_kind(rank, plan->head.directed, plan->head.timed);
    if (plan->head.has_in_edges) graph_keep_in_edges(&rank->graph);
}

static remo_status connect_to_all(engine_reshape *reshape) {
    const engine_plan *plan = &reshape->plan;
    net_port *net = reshape->rank->net;
    base_unpacker cards = base_unpack((base_text){plan->cards.items, plan->cards.count});
    for (size_t i = 0; base_unpack_has_more(&cards); i++) {
        base_text card = base_unpack_text(&cards);
        uint32_t seat = plan->after.items[i];
        if (!net_is_connected(net, seat) && !net_connect(net, seat, card))
            return base_fail(&reshape->error, REMO_FAILED,
                             "rank %u cannot reach rank %u (see UCX_TLS and UCX_NET_DEVICES)", net->rank, seat);
    }
    return REMO_OK;
}

static void begin(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    const engine_plan *plan = &reshape->plan;
    reshape->stage = PREPARING;
    reshape->walk = (engine_walk){0};
    engine_solvers_let_go(rank, false);
    if ((!plan->head.moves || reshape->is_outside) &&
        engine_lineup_bind(rank->given, (base_text){plan->lineup.items, plan->lineup.count}, &reshape->lineup,
                           &reshape->error))
        return;
    if (reshape->is_outside) take_footing(reshape);
    if (plan->head.moves && !connect_to_all(reshape))
        engine_shipping_begin(reshape->shipping, plan, &reshape->placement);
}

static void report(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    engine_prepared prepared;
    memset(&prepared, 0, sizeof prepared);
    prepared.serial = reshape->plan.head.serial;
    prepared.totals = rank->totals;
    if (reshape->error.status) base_fail(&prepared.error, reshape->error.status, "%s", reshape->error.message);
    net_post(rank->net, NET_CONTROL, 0, CONTROL_PREPARED, &prepared, sizeof prepared);
    reshape->stage = PREPARED;
}

static void disconnect_others(engine_reshape *reshape, const engine_seats *these, const engine_seats *but) {
    for (size_t i = 0; i < these->count && reshape->rank->number; i++) /* rank 0 has a last word for each */
        if (!engine_seats_hold(but, these->items[i])) net_disconnect(reshape->rank->net, these->items[i]);
}

static void rest(engine_reshape *reshape) {
    engine_shipping_end(reshape->shipping);
    engine_lineup_free(reshape->lineup);
    reshape->lineup = NULL;
    reshape->stage = RESTING;
    reshape->is_aborted = false;
    reshape->error.status = REMO_OK;
    reshape->rank->phase = PHASE_FLOWING;
}

static void regroup(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    const engine_plan *plan = &reshape->plan;
    rank->placement = reshape->placement;
    engine_cargo_drop_foreign(rank);
    disconnect_others(reshape, &plan->before, &plan->after);
    net_set_members(rank->net, plan->after.items, (uint32_t)plan->after.count);
    net_quiet_regroup(&rank->quiet);
    rank->work_sent_before = rank->net->sent[NET_WORK];
    rank->work_received = 0;
    engine_layout_regroup(rank);
    reshape->is_outside = false;
}

static void commit(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    const engine_plan *plan = &reshape->plan;
    if (!engine_seats_hold(&plan->after, rank->number)) {
        reshape->stage = LEFT; /* but its bulletin is read until the others have theirs up */
        return;
    }
    if (reshape->error.status) { /* a rank that it now needs was lost after this one had answered */
        engine_fail(rank, &reshape->error);
        return;
    }
    if (plan->head.moves) {
        regroup(reshape);
    } else if (plan->head.lags) {
        engine_layout_foresee(rank, reshape->lineup);
        reshape->lineup = NULL;
    } else {
        engine_layout_adopt(rank, reshape->lineup);
        reshape->lineup = NULL;
        if (rank->bulletin) engine_bulletin_renew(rank->bulletin);
    }
    rank->silent = plan->head.silent;
    rank->tells_changes = plan->head.tells_changes;
    rest(reshape);
}

void engine_reshape_hear(engine_reshape *reshape, const net_message *message) {
    switch (message->header.stamp) {
    case CONTROL_PLAN:
        engine_plan_unpack(&reshape->plan, engine_text_of_message(message));
        graph_placement_set(&reshape->placement, reshape->plan.owners);
        reshape->stage = PLANNED;
        break;
    case CONTROL_COMMIT: commit(reshape); break;
    case CONTROL_ABORT: reshape->is_aborted = true; break;
    default: engine_shipping_hear(reshape->shipping, message);
    }
}

/* Whatever is being written still goes by the old algorithms and ranks. */
static bool is_still(const engine_rank *rank) {
    return !engine_report_busy(rank->report) && !(rank->collector && engine_collector_busy(rank->collector)) &&
           engine_aggregates_oldest(rank->aggregates) == UINT64_MAX && !(rank->past && engine_past_is_busy(rank->past));
}

bool engine_reshape_step(engine_reshape *reshape) {
    engine_rank *rank = reshape->rank;
    if (rank->phase != PHASE_HELD || reshape->stage == RESTING) return false;
    if (reshape->is_aborted) {
        disconnect_others(reshape, &reshape->plan.after, &reshape->plan.before);
        rest(reshape);
        return true;
    }
    if (reshape->stage == PLANNED && is_still(rank)) return begin(reshape), true;
    if (reshape->stage != PREPARING) return false;
    bool moved = true, done = reshape->error.status;
    if (!done && reshape->plan.head.moves) done = engine_shipping_step(reshape->shipping, &moved, &reshape->error);
    if (!done && !reshape->plan.head.moves)
        done = !engine_vetting_step(rank, reshape->lineup, &reshape->walk, &reshape->error);
    if (done) report(reshape);
    return moved || done;
}

void engine_reshape_describe_loss(const engine_rank *rank, uint32_t seat, base_error *error) {
    base_fail(error, REMO_FAILED, "rank %u has died, or cannot be reached from rank %u%s", seat, rank->number,
              rank->config->state_folder ? "; the same command resumes the job" : "");
}

void engine_reshape_note_lost(engine_reshape *reshape, uint32_t seat) {
    engine_rank *rank = reshape->rank;
    base_error error;
    engine_reshape_describe_loss(rank, seat, &error);
    if (rank->number == 0) {
        engine_steward_note_lost(rank->steward, seat);
    } else if (seat == 0) {
        engine_abandon(rank, &error);
    } else if (reshape->stage == LEFT || rank->phase == PHASE_OVER) {
        return;
    } else if (reshape->stage >= PREPARING && (reshape->is_outside || !net_is_member(rank->net, seat))) {
        reshape->error = error;
    } else if (!reshape->is_outside && net_is_member(rank->net, seat)) {
        engine_fail(rank, &error);
    }
}
