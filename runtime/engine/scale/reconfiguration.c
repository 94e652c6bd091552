#include "engine/scale/reconfiguration.h"

#include "engine/output/aggregates.h"
#include "engine/output/collector.h"
#include "engine/output/report.h"
#include "engine/past.h"
#include "engine/queries/row_table.h"
#include "engine/scale/coordinator.h"
#include "engine/scale/edge_check.h"
#include "engine/scale/migration.h"
#include "engine/scale/plan.h"
#include "engine/scale/transfer.h"
#include "engine/solvers/layout.h"
#include "engine/solvers/solvers.h"

struct engine_reconfiguration {
    engine_rank *rank;
    enum { RESTING, PLANNED, PREPARING, PREPARED, LEFT } stage;
    bool is_aborted, is_outside; /* the second: a newcomer that is no member yet */
    engine_plan plan;
    graph_placement placement;
    engine_program_set *program_set;
    engine_walk walk;
    engine_transfer *transfer;
    base_error error;
};

engine_reconfiguration *engine_reconfiguration_create(engine_rank *rank) {
    engine_reconfiguration *reconfiguration = base_alloc(1, sizeof *reconfiguration);
    reconfiguration->rank = rank;
    reconfiguration->transfer = engine_transfer_create(rank);
    reconfiguration->is_outside = rank->config->is_newcomer;
    if (!reconfiguration->is_outside) return reconfiguration;
    rank->phase = PHASE_HELD;
    net_post(rank->net, NET_CONTROL, 0, CONTROL_READY, NULL, 0);
    return reconfiguration;
}

void engine_reconfiguration_destroy(engine_reconfiguration *reconfiguration) {
    engine_transfer_destroy(reconfiguration->transfer);
    engine_program_set_free(reconfiguration->program_set);
    engine_plan_free(&reconfiguration->plan);
    free(reconfiguration);
}

static void join_at_plan(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    const engine_plan *plan = &reconfiguration->plan;
    rank->turn = plan->head.turn;
    rank->position = plan->head.position;
    rank->work.stamp = rank->generation = plan->head.generation;
    rank->horizon = plan->head.horizon;
    rank->tells_changes = plan->head.tells_changes;
    rank->placement = reconfiguration->placement;
    engine_layout_adopt(rank, reconfiguration->program_set);
    reconfiguration->program_set = NULL;
    if (plan->head.knows_direction) engine_layout_learn_kind(rank, plan->head.directed, plan->head.timed);
    if (plan->head.has_in_edges) graph_keep_in_edges(&rank->graph);
}

static remo_status connect_to_all(engine_reconfiguration *reconfiguration) {
    const engine_plan *plan = &reconfiguration->plan;
    net_port *net = reconfiguration->rank->net;
    base_unpacker cards = base_unpack((base_text){plan->cards.items, plan->cards.count});
    for (size_t i = 0; base_unpack_has_more(&cards); i++) {
        base_text card = base_unpack_text(&cards);
        uint32_t seat = plan->after.items[i];
        if (!net_is_connected(net, seat) && !net_connect(net, seat, card))
            return base_fail(&reconfiguration->error, REMO_FAILED,
                             "rank %u cannot reach rank %u (see UCX_TLS and UCX_NET_DEVICES)", net->rank, seat);
    }
    return REMO_OK;
}

static void begin(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    const engine_plan *plan = &reconfiguration->plan;
    reconfiguration->stage = PREPARING;
    reconfiguration->walk = (engine_walk){0};
    engine_solvers_let_go(rank, false);
    if ((!plan->head.moves || reconfiguration->is_outside) &&
        engine_program_set_bind(rank->given, (base_text){plan->program_set.items, plan->program_set.count},
                                &reconfiguration->program_set, &reconfiguration->error))
        return;
    if (reconfiguration->is_outside) join_at_plan(reconfiguration);
    if (plan->head.moves && !connect_to_all(reconfiguration))
        engine_transfer_begin(reconfiguration->transfer, plan, &reconfiguration->placement);
}

static void report(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    engine_prepared prepared;
    memset(&prepared, 0, sizeof prepared);
    prepared.serial = reconfiguration->plan.head.serial;
    prepared.totals = rank->totals;
    if (reconfiguration->error.status)
        base_fail(&prepared.error, reconfiguration->error.status, "%s", reconfiguration->error.message);
    net_post(rank->net, NET_CONTROL, 0, CONTROL_PREPARED, &prepared, sizeof prepared);
    reconfiguration->stage = PREPARED;
}

static void disconnect_others(engine_reconfiguration *reconfiguration, const engine_seats *these,
                              const engine_seats *but) {
    for (size_t i = 0; i < these->count && reconfiguration->rank->number; i++) /* rank 0 has a last word for each */
        if (!engine_seats_hold(but, these->items[i])) net_disconnect(reconfiguration->rank->net, these->items[i]);
}

static void rest(engine_reconfiguration *reconfiguration) {
    engine_transfer_end(reconfiguration->transfer);
    engine_program_set_free(reconfiguration->program_set);
    reconfiguration->program_set = NULL;
    reconfiguration->stage = RESTING;
    reconfiguration->is_aborted = false;
    reconfiguration->error.status = REMO_OK;
    reconfiguration->rank->phase = PHASE_FLOWING;
}

static void regroup(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    const engine_plan *plan = &reconfiguration->plan;
    rank->placement = reconfiguration->placement;
    engine_migration_drop_foreign(rank);
    disconnect_others(reconfiguration, &plan->before, &plan->after);
    net_set_members(rank->net, plan->after.items, (uint32_t)plan->after.count);
    net_quiet_regroup(&rank->quiet);
    rank->work_sent_before = rank->net->sent[NET_WORK];
    rank->work_received = 0;
    engine_layout_regroup(rank);
    reconfiguration->is_outside = false;
}

static void commit(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    const engine_plan *plan = &reconfiguration->plan;
    if (!engine_seats_hold(&plan->after, rank->number)) {
        reconfiguration->stage = LEFT; /* but its row table is read until the others have theirs up */
        return;
    }
    if (reconfiguration->error.status) { /* a rank that it now needs was lost after this one had answered */
        engine_fail(rank, &reconfiguration->error);
        return;
    }
    if (plan->head.moves) {
        regroup(reconfiguration);
    } else if (plan->head.lags) {
        engine_layout_foresee(rank, reconfiguration->program_set);
        reconfiguration->program_set = NULL;
    } else {
        engine_layout_adopt(rank, reconfiguration->program_set);
        reconfiguration->program_set = NULL;
        if (rank->row_table) engine_row_table_renew(rank->row_table);
    }
    rank->silent = plan->head.silent;
    rank->tells_changes = plan->head.tells_changes;
    rest(reconfiguration);
}

void engine_reconfiguration_hear(engine_reconfiguration *reconfiguration, const net_message *message) {
    switch (message->header.stamp) {
    case CONTROL_PLAN:
        engine_plan_unpack(&reconfiguration->plan, engine_text_of_message(message));
        graph_placement_set(&reconfiguration->placement, reconfiguration->plan.owners);
        reconfiguration->stage = PLANNED;
        break;
    case CONTROL_COMMIT: commit(reconfiguration); break;
    case CONTROL_ABORT: reconfiguration->is_aborted = true; break;
    default: engine_transfer_hear(reconfiguration->transfer, message);
    }
}

/* Whatever is being written still goes by the old algorithms and ranks. */
static bool is_still(const engine_rank *rank) {
    return !engine_report_busy(rank->report) && !(rank->collector && engine_collector_busy(rank->collector)) &&
           engine_aggregates_oldest(rank->aggregates) == UINT64_MAX && !(rank->past && engine_past_is_busy(rank->past));
}

bool engine_reconfiguration_step(engine_reconfiguration *reconfiguration) {
    engine_rank *rank = reconfiguration->rank;
    if (rank->phase != PHASE_HELD || reconfiguration->stage == RESTING) return false;
    if (reconfiguration->is_aborted) {
        disconnect_others(reconfiguration, &reconfiguration->plan.after, &reconfiguration->plan.before);
        rest(reconfiguration);
        return true;
    }
    if (reconfiguration->stage == PLANNED && is_still(rank)) return begin(reconfiguration), true;
    if (reconfiguration->stage != PREPARING) return false;
    bool moved = true, done = reconfiguration->error.status;
    if (!done && reconfiguration->plan.head.moves)
        done = engine_transfer_step(reconfiguration->transfer, &moved, &reconfiguration->error);
    if (!done && !reconfiguration->plan.head.moves)
        done = !engine_edge_check_step(rank, reconfiguration->program_set, &reconfiguration->walk,
                                       &reconfiguration->error);
    if (done) report(reconfiguration);
    return moved || done;
}

void engine_reconfiguration_describe_loss(const engine_rank *rank, uint32_t seat, base_error *error) {
    base_fail(error, REMO_FAILED, "rank %u has died, or cannot be reached from rank %u%s", seat, rank->number,
              rank->config->state_folder ? "; the same command resumes the job" : "");
}

void engine_reconfiguration_note_lost(engine_reconfiguration *reconfiguration, uint32_t seat) {
    engine_rank *rank = reconfiguration->rank;
    base_error error;
    engine_reconfiguration_describe_loss(rank, seat, &error);
    if (rank->number == 0) {
        engine_coordinator_note_lost(rank->coordinator, seat);
    } else if (seat == 0) {
        engine_abandon(rank, &error);
    } else if (reconfiguration->stage == LEFT || rank->phase == PHASE_OVER) {
        return;
    } else if (reconfiguration->stage >= PREPARING &&
               (reconfiguration->is_outside || !net_is_member(rank->net, seat))) {
        reconfiguration->error = error;
    } else if (!reconfiguration->is_outside && net_is_member(rank->net, seat)) {
        engine_fail(rank, &error);
    }
}
