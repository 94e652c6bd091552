#include "engine/scale/reconfiguration.h"

#include "engine/output/watch.h"
#include "engine/scale/coordinator.h"
#include "engine/scale/edge_check.h"
#include "engine/scale/migration.h"
#include "engine/scale/plan.h"
#include "engine/scale/transfer.h"
#include "engine/solvers/layout.h"
#include "engine/solvers/solvers.h"

typedef struct engine_reconfiguration {
    engine_rank *rank;
    enum { RESTING, PLANNED, PREPARING, PREPARED, LEFT } stage;
    bool is_aborted, is_outside; /* a newcomer is outside until it is a member */
    engine_plan plan;
    graph_placement placement;
    engine_program_set *program_set;
    engine_walk walk;
    engine_transfer *transfer;
    base_error error;
} engine_reconfiguration;

static void init(void *self) {
    engine_reconfiguration *change = self;
    engine_rank *rank = change->rank;
    change->transfer = engine_transfer_create(rank);
    if (!(change->is_outside = rank->config->is_newcomer)) return;
    rank->phase = PHASE_HELD;
    engine_post(rank, 0, &engine_coordinator_part, COORDINATOR_READY, NULL, 0);
}

static void release(void *self) {
    engine_reconfiguration *change = self;
    engine_transfer_destroy(change->transfer);
    engine_program_set_free(change->program_set);
    engine_plan_free(&change->plan);
}

static void join_at_plan(engine_reconfiguration *change) {
    engine_rank *rank = change->rank;
    const engine_plan *plan = &change->plan;
    rank->turn = plan->head.turn;
    rank->position = plan->head.position;
    rank->work.stamp = rank->generation = plan->head.generation;
    rank->horizon = plan->head.horizon;
    rank->placement = change->placement;
    engine_layout_adopt(rank, change->program_set);
    change->program_set = NULL;
    if (plan->head.knows_direction) engine_layout_learn_kind(rank, plan->head.directed, plan->head.timed);
    if (plan->head.has_in_edges) graph_keep_in_edges(&rank->graph);
}

static remo_status connect_to_all(engine_reconfiguration *change) {
    const engine_plan *plan = &change->plan;
    net_port *net = change->rank->net;
    base_unpacker cards = base_unpack(base_text_of(&plan->cards));
    for (size_t i = 0; base_unpack_has_more(&cards); i++) {
        base_text card = base_unpack_text(&cards);
        uint32_t seat = plan->after.items[i];
        if (!net_is_connected(net, seat) && !net_connect(net, seat, card))
            return base_fail(&change->error, REMO_FAILED,
                             "rank %u cannot reach rank %u (see UCX_TLS and UCX_NET_DEVICES)", net->rank, seat);
    }
    return REMO_OK;
}

static void begin(engine_reconfiguration *change) {
    engine_rank *rank = change->rank;
    const engine_plan *plan = &change->plan;
    change->stage = PREPARING;
    change->walk = (engine_walk){0};
    engine_solvers_let_go(rank, false);
    if ((!plan->head.moves || change->is_outside) &&
        engine_program_set_bind(rank->given, base_text_of(&plan->program_set), &change->program_set, &change->error))
        return;
    if (change->is_outside) join_at_plan(change);
    if (plan->head.moves && !connect_to_all(change)) engine_transfer_begin(change->transfer, plan, &change->placement);
}

static void report(engine_reconfiguration *change) {
    engine_rank *rank = change->rank;
    engine_prepared prepared;
    memset(&prepared, 0, sizeof prepared);
    prepared.serial = change->plan.head.serial;
    prepared.totals = rank->totals;
    if (change->error.status) base_fail(&prepared.error, change->error.status, "%s", change->error.message);
    engine_post(rank, 0, &engine_coordinator_part, COORDINATOR_PREPARED, &prepared, sizeof prepared);
    change->stage = PREPARED;
}

static void disconnect_others(engine_reconfiguration *change, const engine_seats *these, const engine_seats *but) {
    for (size_t i = 0; i < these->count && change->rank->number; i++) /* rank 0 has a last word for each */
        if (!engine_seats_hold(but, these->items[i])) net_disconnect(change->rank->net, these->items[i]);
}

static void rest(engine_reconfiguration *change) {
    engine_transfer_end(change->transfer);
    engine_program_set_free(change->program_set);
    change->program_set = NULL;
    change->stage = RESTING;
    change->is_aborted = false;
    change->error.status = REMO_OK;
    change->rank->phase = PHASE_FLOWING;
}

static void regroup(engine_reconfiguration *change) {
    engine_rank *rank = change->rank;
    const engine_plan *plan = &change->plan;
    rank->placement = change->placement;
    engine_migration_drop_foreign(rank);
    disconnect_others(change, &plan->before, &plan->after);
    net_set_members(rank->net, plan->after.items, (uint32_t)plan->after.count);
    engine_solvers_let_go(rank, true);
    engine_notify(rank, ON_RANKS_CHANGED);
    change->is_outside = false;
}

static void commit(engine_reconfiguration *change) {
    engine_rank *rank = change->rank;
    const engine_plan *plan = &change->plan;
    if (!engine_seats_hold(&plan->after, rank->number)) {
        change->stage = LEFT; /* but its row table is read until the others have theirs up */
        return;
    }
    if (change->error.status) { /* a rank that it now needs was lost after this one had answered */
        engine_fail(rank, &change->error);
        return;
    }
    if (plan->head.moves) {
        regroup(change);
    } else if (plan->head.lags) {
        engine_layout_foresee(rank, change->program_set);
        change->program_set = NULL;
    } else {
        engine_layout_adopt(rank, change->program_set);
        change->program_set = NULL;
    }
    engine_watch_set(ENGINE_PART(rank, watch), plan->head.silent, plan->head.tells_changes);
    rest(change);
}

static void hear(void *self, const engine_message *message) {
    engine_reconfiguration *change = self;
    base_unpacker in = base_unpack((base_text){(const char *)message->words, message->length * sizeof(uint64_t)});
    switch (message->kind) {
    case RANK_PLAN:
        engine_plan_code(&change->plan, (base_codec){.in = &in});
        graph_placement_set(&change->placement, change->plan.owners);
        change->stage = PLANNED;
        break;
    case RANK_COMMIT: commit(change); break;
    case RANK_ABORT: change->is_aborted = true; break;
    default: engine_transfer_hear(change->transfer, message);
    }
}

static bool step(void *self) {
    engine_reconfiguration *change = self;
    engine_rank *rank = change->rank;
    if (rank->phase != PHASE_HELD || change->stage == RESTING) return false;
    if (change->is_aborted) {
        disconnect_others(change, &change->plan.after, &change->plan.before);
        rest(change);
        return true;
    }
    /* Whatever is being written still goes by the old algorithms and ranks. */
    if (change->stage == PLANNED && !engine_is_delayed(rank, GATE_PLAN)) return begin(change), true;
    if (change->stage != PREPARING) return false;
    bool moved = true, done = change->error.status;
    if (!done && change->plan.head.moves) done = engine_transfer_step(change->transfer, &moved, &change->error);
    if (!done && !change->plan.head.moves)
        done = !engine_edge_check_step(rank, change->program_set, &change->walk, &change->error);
    if (done) report(change);
    return moved || done;
}

void engine_reconfiguration_describe_loss(const engine_rank *rank, uint32_t seat, base_error *error) {
    base_fail(error, REMO_FAILED, "rank %u has died, or cannot be reached from rank %u%s", seat, rank->number,
              rank->config->state_folder ? "; the same command resumes the job" : "");
}

void engine_reconfiguration_ask_to_leave(engine_rank *rank) {
    engine_post(rank, 0, &engine_coordinator_part, COORDINATOR_LEAVE, NULL, 0);
}

void engine_reconfiguration_note_lost(engine_rank *rank, uint32_t seat) {
    engine_reconfiguration *change = ENGINE_PART(rank, reconfiguration);
    base_error error;
    engine_reconfiguration_describe_loss(rank, seat, &error);
    if (rank->number == 0) {
        engine_coordinator_note_lost(ENGINE_PART(rank, coordinator), seat);
    } else if (seat == 0) {
        engine_abandon(rank, &error);
    } else if (change->stage == LEFT || rank->phase == PHASE_OVER) {
        return;
    } else if (change->stage >= PREPARING && (change->is_outside || !net_is_member(rank->net, seat))) {
        change->error = error;
    } else if (!change->is_outside && net_is_member(rank->net, seat)) {
        engine_fail(rank, &error);
    }
}

const engine_part engine_reconfiguration_part = {
    .size = sizeof(engine_reconfiguration),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
};
