#include "engine/scale/coordinator.h"

#include "engine/durable/journal.h"
#include "engine/input/sequencer.h"
#include "engine/lead.h"
#include "engine/queries/dispatcher.h"
#include "engine/queries/metrics.h"
#include "engine/queries/vertex_query.h"
#include "engine/scale/gap.h"
#include "engine/scale/membership.h"
#include "engine/scale/move_schedule.h"
#include "engine/scale/reconfiguration.h"

struct engine_coordinator {
    engine_rank *rank;
    engine_membership membership;
    enum {
        IDLE,
        WAITING, /* for the dispatcher and a checkpoint to finish what they have begun; the stream runs on */
        HOLDING,
        PREPARING,
        SHOWING, /* the cut after the commit */
        CONCLUDING,
        BETWEEN_SLICES,
        CATCHING_UP /* a slice that is a mere cut */
    } stage;
    engine_plan plan;
    engine_move_schedule move_schedule;
    uint64_t plans, shown_in;   /* the second is a generation */
    uint64_t began_at, held_at; /* the change, and its latest slice */
    engine_gap gap;
    uint64_t catch_ups;
    size_t awaited;
    engine_totals of_leavers;
    engine_request *request;
    bool installs;
    base_error failure;
};

engine_coordinator *engine_coordinator_create(engine_rank *rank) {
    engine_coordinator *coordinator = base_alloc(1, sizeof *coordinator);
    coordinator->rank = rank;
    engine_membership_init(&coordinator->membership, rank);
    return coordinator;
}

void engine_coordinator_destroy(engine_coordinator *coordinator) {
    engine_membership_free(&coordinator->membership);
    engine_plan_free(&coordinator->plan);
    engine_move_schedule_free(&coordinator->move_schedule);
    free(coordinator);
}

bool engine_coordinator_is_idle(const engine_coordinator *coordinator) { return coordinator->stage == IDLE; }
bool engine_coordinator_holds(const engine_coordinator *coordinator) {
    return coordinator->stage >= HOLDING && coordinator->stage <= CONCLUDING;
}
bool engine_coordinator_awaits_dispatcher(const engine_coordinator *coordinator) {
    return coordinator->stage == WAITING;
}

/* The plan has its program set, or else its members. */
static void begin(engine_coordinator *coordinator, engine_request *request) {
    engine_plan *plan = &coordinator->plan;
    plan->head.moves = plan->after.count;
    if (plan->head.moves) engine_program_set_describe(coordinator->rank->config->programs, &plan->program_set);
    NET_EACH_MEMBER(seat, coordinator->rank->net) {
        BASE_PUSH(plan->before, seat);
        if (!plan->head.moves) BASE_PUSH(plan->after, seat);
    }
    coordinator->request = request;
    coordinator->began_at = coordinator->catch_ups = 0;
    coordinator->rank->outcome.last_pause_seconds = 0;
    coordinator->of_leavers = (engine_totals){0};
    coordinator->failure.status = REMO_OK;
    coordinator->stage = WAITING;
}

void engine_coordinator_change_program_set(engine_coordinator *coordinator, base_text program_set, bool lags,
                                           engine_request *request) {
    coordinator->plan.head.lags = lags;
    base_bytes_add(&coordinator->plan.program_set, program_set.bytes, program_set.length);
    begin(coordinator, request);
}

void engine_coordinator_install(engine_coordinator *coordinator, base_text program_set, bool silent,
                                bool tells_changes) {
    coordinator->installs = true;
    coordinator->plan.head.silent = silent;
    coordinator->plan.head.tells_changes = tells_changes;
    engine_coordinator_change_program_set(coordinator, program_set, false, NULL);
}

void engine_coordinator_shrink(engine_coordinator *coordinator, engine_request *request) {
    engine_membership_propose_fewer(&coordinator->membership, request->count, &coordinator->plan.after);
    begin(coordinator, request);
}

static void answer(engine_coordinator *coordinator, engine_verdict verdict) {
    engine_request *request = coordinator->request;
    coordinator->request = NULL;
    if (!request) return;
    if (verdict) request->error = coordinator->failure;
    engine_request_finish(request, verdict);
}

void engine_coordinator_close(engine_coordinator *coordinator) {
    base_fail(&coordinator->failure, REMO_FAILED, "the job is ending");
    answer(coordinator, ENGINE_ENDING);
}

void engine_coordinator_seat(engine_coordinator *coordinator, engine_request *request) {
    engine_request_finish(request, engine_membership_invite(&coordinator->membership, request));
}

static void rest(engine_coordinator *coordinator, engine_verdict verdict) {
    engine_plan_free(&coordinator->plan);
    engine_move_schedule_free(&coordinator->move_schedule);
    coordinator->stage = IDLE;
    answer(coordinator, verdict);
}

static void call_off(engine_coordinator *coordinator, engine_verdict verdict) {
    engine_rank *rank = coordinator->rank;
    const engine_plan *plan = &coordinator->plan;
    /* Only migration that newcomers hold can be thrown away. */
    bool is_for_good = coordinator->installs || (plan->head.moves && plan->after.count <= plan->before.count);
    if (is_for_good && coordinator->stage != WAITING) engine_fail(rank, &coordinator->failure);
    if (coordinator->stage == PREPARING) engine_broadcast(rank->net, CONTROL_ABORT, NULL, 0);
    if (coordinator->stage != WAITING) engine_sequencer_release(rank->sequencer);
    base_error refusal;
    base_fail(&refusal, REMO_FAILED, "the job goes on without this process: %.900s", coordinator->failure.message);
    for (size_t i = 0; i < plan->after.count; i++)
        if (coordinator->membership.seats[plan->after.items[i]].state == SEAT_JOINING)
            engine_membership_dismiss(&coordinator->membership, plan->after.items[i], &refusal);
    if (plan->after.count > plan->before.count && verdict != ENGINE_ENDING)
        BASE_PUSH(rank->outcome.warnings, base_format("a join was called off: %s", coordinator->failure.message));
    rest(coordinator, verdict);
}

void engine_coordinator_note_lost(engine_coordinator *coordinator, uint32_t seat) {
    engine_rank *rank = coordinator->rank;
    int state = coordinator->membership.seats[seat].state;
    base_error error;
    engine_reconfiguration_describe_loss(rank, seat, &error);
    if (state == SEAT_MEMBER) {
        engine_fail(rank, &error);
    } else if (state == SEAT_JOINING) {
        base_fail(&coordinator->failure, REMO_FAILED, "the newcomer for rank %u was lost", seat);
        if (coordinator->stage != HOLDING) call_off(coordinator, ENGINE_CONFLICT);
    } else if (state == SEAT_INVITED || state == SEAT_READY) {
        engine_membership_dismiss(&coordinator->membership, seat, &error);
    }
}

void engine_coordinator_forget(engine_coordinator *coordinator, uint64_t ticket) {
    uint32_t seat = (uint32_t)(ticket % coordinator->rank->net->seats);
    if (ticket && coordinator->membership.seats[seat].ticket == ticket) engine_coordinator_note_lost(coordinator, seat);
}

static void tell_all(const engine_coordinator *coordinator, uint64_t kind, const void *bytes, size_t length) {
    const engine_plan *plan = &coordinator->plan;
    const engine_seats *all = plan->after.count > plan->before.count ? &plan->after : &plan->before;
    for (size_t i = 0; i < all->count; i++)
        net_post(coordinator->rank->net, NET_CONTROL, all->items[i], kind, bytes, length);
}

/* Even a plan that has failed is sent, since the ranks go on only when they have had one. */
static void send_plan(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    engine_plan *plan = &coordinator->plan;
    plan->head.serial = ++coordinator->plans;
    engine_plan_draft(plan, rank);
    if (plan->head.moves) engine_move_schedule_next(&coordinator->move_schedule, rank, plan);
    base_bytes bytes = {0};
    for (size_t i = 0; plan->after.count > plan->before.count && i < plan->after.count; i++) {
        bytes.count = 0;
        net_card(rank->net, plan->after.items[i], &bytes, &coordinator->failure);
        base_pack_text(&plan->cards, (base_text){bytes.items, bytes.count});
    }
    bytes.count = 0;
    engine_plan_pack(plan, &bytes);
    tell_all(coordinator, CONTROL_PLAN, bytes.items, bytes.count);
    free(bytes.items);
    coordinator->awaited = BASE_MAX(plan->before.count, plan->after.count);
    coordinator->stage = PREPARING;
    if (coordinator->failure.status) call_off(coordinator, ENGINE_CONFLICT);
}

static void commit(engine_coordinator *coordinator) {
    const engine_plan *plan = &coordinator->plan;
    for (size_t i = 0; i < plan->before.count; i++)
        coordinator->membership.seats[plan->before.items[i]].state = SEAT_LEFT;
    for (size_t i = 0; i < plan->after.count; i++)
        coordinator->membership.seats[plan->after.items[i]].state = SEAT_MEMBER;
    coordinator->of_leavers.edges = 0; /* which went with their vertices */
    engine_totals_add(&coordinator->rank->totals, &coordinator->of_leavers);
    tell_all(coordinator, CONTROL_COMMIT, NULL, 0);
    engine_sequencer_cut(coordinator->rank->sequencer, CUT_RECONFIGURED);
    coordinator->stage = SHOWING;
}

void engine_coordinator_hear(engine_coordinator *coordinator, const net_message *message) {
    if (message->header.stamp != CONTROL_PREPARED) {
        engine_membership_hear(&coordinator->membership, message);
        return;
    }
    engine_prepared prepared;
    memcpy(&prepared, message->words, sizeof prepared);
    if (coordinator->stage != PREPARING || prepared.serial != coordinator->plan.head.serial) return;
    if (!engine_seats_hold(&coordinator->plan.after, message->header.source))
        engine_totals_add(&coordinator->of_leavers, &prepared.totals);
    if ((coordinator->failure = prepared.error).status)
        call_off(coordinator, ENGINE_CONFLICT);
    else if (!--coordinator->awaited)
        commit(coordinator);
}

static void open_gap(engine_coordinator *coordinator) {
    coordinator->gap = engine_gap_open(coordinator->rank, coordinator->held_at);
    coordinator->stage = BETWEEN_SLICES;
}

static void time_slice(const engine_coordinator *coordinator) {
    engine_outcome *outcome = &coordinator->rank->outcome;
    uint64_t now = net_nanoseconds(coordinator->rank->net);
    if (!coordinator->installs)
        outcome->last_pause_seconds =
            BASE_MAX(outcome->last_pause_seconds, (double)(now - coordinator->held_at) * 1e-9);
    if (coordinator->plan.head.moves) outcome->last_move_seconds = (double)(now - coordinator->began_at) * 1e-9;
}

void engine_coordinator_note_delivered(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    if (rank->cut & CUT_HOLD) send_plan(coordinator);
    if (rank->cut & CUT_CATCH_UP) {
        time_slice(coordinator);
        open_gap(coordinator);
    }
    if (!(rank->cut & CUT_RECONFIGURED)) return;
    engine_sequencer_release(rank->sequencer);
    coordinator->shown_in = rank->generation;
    coordinator->stage = CONCLUDING;
}

static void await_next_plan(engine_coordinator *coordinator) {
    engine_plan *plan = &coordinator->plan;
    engine_seats_copy(&plan->before, &plan->after);
    plan->cards.count = 0;
    plan->head.lags = false;
    open_gap(coordinator);
}

/* A change is answered once a crash could not undo it. */
static bool conclude(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    const engine_plan *plan = &coordinator->plan;
    if ((rank->journal && !engine_journal_has_marked(rank->journal, coordinator->shown_in)) ||
        (rank->dispatcher && engine_vertex_queries_read_old(rank->dispatcher->vertex_queries)))
        return false;
    time_slice(coordinator);
    bool goes_on = plan->head.lags || engine_move_schedule_goes_on(&coordinator->move_schedule);
    if (goes_on && plan->head.moves) engine_dispatcher_note_ranks(rank->dispatcher, false);
    if (goes_on) return await_next_plan(coordinator), true;
    for (size_t i = 0; i < plan->before.count; i++)
        if (!engine_seats_hold(&plan->after, plan->before.items[i]))
            engine_membership_dismiss(&coordinator->membership, plan->before.items[i], &(base_error){0});
    if (plan->head.moves) engine_dispatcher_note_ranks(rank->dispatcher, true);
    if (coordinator->request) engine_dispatcher_describe_shape(rank, &coordinator->request->reply);
    bool opens = coordinator->installs && !rank->resume;
    coordinator->installs = false;
    rest(coordinator, ENGINE_DONE);
    if (opens) engine_lead_open(rank);
    return true;
}

uint64_t engine_coordinator_patience(const engine_coordinator *coordinator) {
    return coordinator->stage == BETWEEN_SLICES ? engine_gap_patience(&coordinator->gap, coordinator->rank)
                                                : UINT64_MAX;
}

static bool close_gap(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    if (!engine_gap_is_over(&coordinator->gap, rank)) return false;
    uint64_t most = rank->config->most_catch_ups ? rank->config->most_catch_ups : ENGINE_MOST_CATCH_UPS;
    if (!rank->next_program_set || !rank->has_work_left || coordinator->catch_ups == most ||
        engine_sequencer_is_ending(rank->sequencer)) {
        coordinator->stage = WAITING;
    } else if (engine_sequencer_may_cut(rank->sequencer)) {
        coordinator->held_at = net_nanoseconds(rank->net);
        engine_sequencer_cut_for(rank->sequencer, CUT_CATCH_UP, coordinator->catch_ups++);
        coordinator->stage = CATCHING_UP;
    }
    return true;
}

bool engine_coordinator_step(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    if (coordinator->stage == BETWEEN_SLICES) return close_gap(coordinator);
    if (coordinator->stage == CONCLUDING) return conclude(coordinator);
    bool is_ending = engine_sequencer_is_ending(rank->sequencer);
    if (coordinator->stage == IDLE && !is_ending && !rank->resume &&
        engine_membership_propose(&coordinator->membership, &coordinator->plan.after))
        begin(coordinator, NULL);
    if (coordinator->stage != WAITING || (rank->dispatcher && engine_dispatcher_is_busy(rank->dispatcher)) ||
        (rank->journal && engine_journal_is_saving(rank->journal)))
        return false;
    if (is_ending) {
        base_fail(&coordinator->failure, REMO_FAILED, "the job is ending");
        call_off(coordinator, ENGINE_ENDING);
        return true;
    }
    coordinator->held_at = net_nanoseconds(rank->net);
    if (!coordinator->began_at) coordinator->began_at = coordinator->held_at;
    engine_sequencer_hold(rank->sequencer);
    coordinator->stage = HOLDING;
    return true;
}
