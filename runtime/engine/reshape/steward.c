#include "engine/reshape/steward.h"

#include "engine/desk_state.h"
#include "engine/lead.h"
#include "engine/live/census.h"
#include "engine/live/enquiry.h"
#include "engine/reshape/gap.h"
#include "engine/reshape/itinerary.h"
#include "engine/reshape/reshape.h"
#include "engine/reshape/seating.h"
#include "engine/sequencer.h"
#include "engine/state/journal.h"

struct engine_steward {
    engine_rank *rank;
    engine_seating seating;
    enum {
        IDLE,
        WAITING, /* for the desk and a checkpoint to finish what they have begun; the stream runs on */
        HOLDING,
        PREPARING,
        SHOWING, /* the cut after the commit */
        CONCLUDING,
        BETWEEN_LEGS,
        CATCHING_UP /* a leg that is a mere cut */
    } stage;
    engine_plan plan;
    engine_itinerary itinerary;
    uint64_t plans, shown_in;   /* the second is a generation */
    uint64_t began_at, held_at; /* the change, and its latest leg */
    engine_gap gap;
    uint64_t catch_ups;
    size_t awaited;
    engine_totals of_leavers;
    engine_request *request;
    bool installs;
    base_error failure;
};

engine_steward *engine_steward_create(engine_rank *rank) {
    engine_steward *steward = base_alloc(1, sizeof *steward);
    steward->rank = rank;
    engine_seating_init(&steward->seating, rank);
    return steward;
}

void engine_steward_destroy(engine_steward *steward) {
    engine_seating_free(&steward->seating);
    engine_plan_free(&steward->plan);
    engine_itinerary_free(&steward->itinerary);
    free(steward);
}

bool engine_steward_is_idle(const engine_steward *steward) { return steward->stage == IDLE; }
bool engine_steward_holds(const engine_steward *steward) {
    return steward->stage >= HOLDING && steward->stage <= CONCLUDING;
}
bool engine_steward_awaits_desk(const engine_steward *steward) { return steward->stage == WAITING; }

/* The plan has its lineup, or else its members. */
static void begin(engine_steward *steward, engine_request *request) {
    engine_plan *plan = &steward->plan;
    plan->head.moves = plan->after.count;
    if (plan->head.moves) engine_lineup_describe(steward->rank->config->programs, &plan->lineup);
    NET_EACH_MEMBER(seat, steward->rank->net) {
        BASE_PUSH(plan->before, seat);
        if (!plan->head.moves) BASE_PUSH(plan->after, seat);
    }
    steward->request = request;
    steward->began_at = steward->catch_ups = 0;
    steward->rank->outcome.last_pause_seconds = 0;
    steward->of_leavers = (engine_totals){0};
    steward->failure.status = REMO_OK;
    steward->stage = WAITING;
}

void engine_steward_change_lineup(engine_steward *steward, base_text lineup, bool lags, engine_request *request) {
    steward->plan.head.lags = lags;
    base_bytes_add(&steward->plan.lineup, lineup.bytes, lineup.length);
    begin(steward, request);
}

void engine_steward_install(engine_steward *steward, base_text lineup, bool silent, bool tells_changes) {
    steward->installs = true;
    steward->plan.head.silent = silent;
    steward->plan.head.tells_changes = tells_changes;
    engine_steward_change_lineup(steward, lineup, false, NULL);
}

void engine_steward_shrink(engine_steward *steward, engine_request *request) {
    engine_seating_propose_fewer(&steward->seating, request->count, &steward->plan.after);
    begin(steward, request);
}

static void answer(engine_steward *steward, engine_verdict verdict) {
    engine_request *request = steward->request;
    steward->request = NULL;
    if (!request) return;
    if (verdict) request->error = steward->failure;
    engine_request_finish(request, verdict);
}

void engine_steward_close(engine_steward *steward) {
    base_fail(&steward->failure, REMO_FAILED, "the job is ending");
    answer(steward, ENGINE_ENDING);
}

void engine_steward_seat(engine_steward *steward, engine_request *request) {
    engine_request_finish(request, engine_seating_invite(&steward->seating, request));
}

static void rest(engine_steward *steward, engine_verdict verdict) {
    engine_plan_free(&steward->plan);
    engine_itinerary_free(&steward->itinerary);
    steward->stage = IDLE;
    answer(steward, verdict);
}

static void call_off(engine_steward *steward, engine_verdict verdict) {
    engine_rank *rank = steward->rank;
    const engine_plan *plan = &steward->plan;
    /* Only cargo that newcomers hold can be thrown away. */
    bool is_for_good = steward->installs || (plan->head.moves && plan->after.count <= plan->before.count);
    if (is_for_good && steward->stage != WAITING) engine_fail(rank, &steward->failure);
    if (steward->stage == PREPARING) engine_broadcast(rank->net, CONTROL_ABORT, NULL, 0);
    if (steward->stage != WAITING) engine_sequencer_release(rank->sequencer);
    base_error refusal;
    base_fail(&refusal, REMO_FAILED, "the job goes on without this process: %.900s", steward->failure.message);
    for (size_t i = 0; i < plan->after.count; i++)
        if (steward->seating.seats[plan->after.items[i]].state == SEAT_JOINING)
            engine_seating_dismiss(&steward->seating, plan->after.items[i], &refusal);
    if (plan->after.count > plan->before.count && verdict != ENGINE_ENDING)
        BASE_PUSH(rank->outcome.warnings, base_format("a join was called off: %s", steward->failure.message));
    rest(steward, verdict);
}

void engine_steward_note_lost(engine_steward *steward, uint32_t seat) {
    engine_rank *rank = steward->rank;
    int state = steward->seating.seats[seat].state;
    base_error error;
    engine_reshape_describe_loss(rank, seat, &error);
    if (state == SEAT_MEMBER) {
        engine_fail(rank, &error);
    } else if (state == SEAT_JOINING) {
        base_fail(&steward->failure, REMO_FAILED, "the newcomer for rank %u was lost", seat);
        if (steward->stage != HOLDING) call_off(steward, ENGINE_CONFLICT);
    } else if (state == SEAT_INVITED || state == SEAT_READY) {
        engine_seating_dismiss(&steward->seating, seat, &error);
    }
}

void engine_steward_forget(engine_steward *steward, uint64_t ticket) {
    uint32_t seat = (uint32_t)(ticket % steward->rank->net->seats);
    if (ticket && steward->seating.seats[seat].ticket == ticket) engine_steward_note_lost(steward, seat);
}

static void tell_all(const engine_steward *steward, uint64_t kind, const void *bytes, size_t length) {
    const engine_plan *plan = &steward->plan;
    const engine_seats *all = plan->after.count > plan->before.count ? &plan->after : &plan->before;
    for (size_t i = 0; i < all->count; i++)
        net_post(steward->rank->net, NET_CONTROL, all->items[i], kind, bytes, length);
}

/* Even a plan that has failed is sent, since the ranks go on only when they have had one. */
static void send_plan(engine_steward *steward) {
    engine_rank *rank = steward->rank;
    engine_plan *plan = &steward->plan;
    plan->head.serial = ++steward->plans;
    engine_plan_draft(plan, rank);
    if (plan->head.moves) engine_itinerary_next(&steward->itinerary, rank, plan);
    base_bytes bytes = {0};
    for (size_t i = 0; plan->after.count > plan->before.count && i < plan->after.count; i++) {
        bytes.count = 0;
        net_card(rank->net, plan->after.items[i], &bytes, &steward->failure);
        base_pack_text(&plan->cards, (base_text){bytes.items, bytes.count});
    }
    bytes.count = 0;
    engine_plan_pack(plan, &bytes);
    tell_all(steward, CONTROL_PLAN, bytes.items, bytes.count);
    free(bytes.items);
    steward->awaited = BASE_MAX(plan->before.count, plan->after.count);
    steward->stage = PREPARING;
    if (steward->failure.status) call_off(steward, ENGINE_CONFLICT);
}

static void commit(engine_steward *steward) {
    const engine_plan *plan = &steward->plan;
    for (size_t i = 0; i < plan->before.count; i++) steward->seating.seats[plan->before.items[i]].state = SEAT_LEFT;
    for (size_t i = 0; i < plan->after.count; i++) steward->seating.seats[plan->after.items[i]].state = SEAT_MEMBER;
    steward->of_leavers.edges = 0; /* which went with their vertices */
    engine_totals_add(&steward->rank->totals, &steward->of_leavers);
    tell_all(steward, CONTROL_COMMIT, NULL, 0);
    engine_sequencer_cut(steward->rank->sequencer, CUT_RESHAPED);
    steward->stage = SHOWING;
}

void engine_steward_hear(engine_steward *steward, const net_message *message) {
    if (message->header.stamp != CONTROL_PREPARED) {
        engine_seating_hear(&steward->seating, message);
        return;
    }
    engine_prepared prepared;
    memcpy(&prepared, message->words, sizeof prepared);
    if (steward->stage != PREPARING || prepared.serial != steward->plan.head.serial) return;
    if (!engine_seats_hold(&steward->plan.after, message->header.source))
        engine_totals_add(&steward->of_leavers, &prepared.totals);
    if ((steward->failure = prepared.error).status)
        call_off(steward, ENGINE_CONFLICT);
    else if (!--steward->awaited)
        commit(steward);
}

static void open_gap(engine_steward *steward) {
    steward->gap = engine_gap_open(steward->rank, steward->held_at);
    steward->stage = BETWEEN_LEGS;
}

static void time_leg(const engine_steward *steward) {
    engine_outcome *outcome = &steward->rank->outcome;
    uint64_t now = net_nanoseconds(steward->rank->net);
    if (!steward->installs)
        outcome->last_pause_seconds = BASE_MAX(outcome->last_pause_seconds, (double)(now - steward->held_at) * 1e-9);
    if (steward->plan.head.moves) outcome->last_move_seconds = (double)(now - steward->began_at) * 1e-9;
}

void engine_steward_note_parted(engine_steward *steward) {
    engine_rank *rank = steward->rank;
    if (rank->cut & CUT_HOLD) send_plan(steward);
    if (rank->cut & CUT_CATCH_UP) {
        time_leg(steward);
        open_gap(steward);
    }
    if (!(rank->cut & CUT_RESHAPED)) return;
    engine_sequencer_release(rank->sequencer);
    steward->shown_in = rank->generation;
    steward->stage = CONCLUDING;
}

static void await_next_plan(engine_steward *steward) {
    engine_plan *plan = &steward->plan;
    engine_seats_copy(&plan->before, &plan->after);
    plan->cards.count = 0;
    plan->head.lags = false;
    open_gap(steward);
}

/* A change is answered once a crash could not undo it. */
static bool conclude(engine_steward *steward) {
    engine_rank *rank = steward->rank;
    const engine_plan *plan = &steward->plan;
    if ((rank->journal && !engine_journal_has_marked(rank->journal, steward->shown_in)) ||
        (rank->desk && engine_enquiries_read_old(rank->desk->enquiries)))
        return false;
    time_leg(steward);
    bool goes_on = plan->head.lags || engine_itinerary_goes_on(&steward->itinerary);
    if (goes_on && plan->head.moves) engine_desk_note_ranks(rank->desk, false);
    if (goes_on) return await_next_plan(steward), true;
    for (size_t i = 0; i < plan->before.count; i++)
        if (!engine_seats_hold(&plan->after, plan->before.items[i]))
            engine_seating_dismiss(&steward->seating, plan->before.items[i], &(base_error){0});
    if (plan->head.moves) engine_desk_note_ranks(rank->desk, true);
    if (steward->request) engine_desk_describe_shape(rank, &steward->request->reply);
    bool opens = steward->installs && !rank->resume;
    steward->installs = false;
    rest(steward, ENGINE_DONE);
    if (opens) engine_lead_open(rank);
    return true;
}

uint64_t engine_steward_patience(const engine_steward *steward) {
    return steward->stage == BETWEEN_LEGS ? engine_gap_patience(&steward->gap, steward->rank) : UINT64_MAX;
}

static bool close_gap(engine_steward *steward) {
    engine_rank *rank = steward->rank;
    if (!engine_gap_is_over(&steward->gap, rank)) return false;
    uint64_t most = rank->config->most_catch_ups ? rank->config->most_catch_ups : ENGINE_MOST_CATCH_UPS;
    if (!rank->next_lineup || !rank->has_arrears || steward->catch_ups == most ||
        engine_sequencer_is_ending(rank->sequencer)) {
        steward->stage = WAITING;
    } else if (engine_sequencer_may_cut(rank->sequencer)) {
        steward->held_at = net_nanoseconds(rank->net);
        engine_sequencer_cut_for(rank->sequencer, CUT_CATCH_UP, steward->catch_ups++);
        steward->stage = CATCHING_UP;
    }
    return true;
}

bool engine_steward_step(engine_steward *steward) {
    engine_rank *rank = steward->rank;
    if (steward->stage == BETWEEN_LEGS) return close_gap(steward);
    if (steward->stage == CONCLUDING) return conclude(steward);
    bool is_ending = engine_sequencer_is_ending(rank->sequencer);
    if (steward->stage == IDLE && !is_ending && !rank->resume &&
        engine_seating_propose(&steward->seating, &steward->plan.after))
        begin(steward, NULL);
    if (steward->stage != WAITING || (rank->desk && engine_desk_is_busy(rank->desk)) ||
        (rank->journal && engine_journal_is_saving(rank->journal)))
        return false;
    if (is_ending) {
        base_fail(&steward->failure, REMO_FAILED, "the job is ending");
        call_off(steward, ENGINE_ENDING);
        return true;
    }
    steward->held_at = net_nanoseconds(rank->net);
    if (!steward->began_at) steward->began_at = steward->held_at;
    engine_sequencer_hold(rank->sequencer);
    steward->stage = HOLDING;
    return true;
}
