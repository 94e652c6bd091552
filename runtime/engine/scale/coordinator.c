#include "engine/scale/coordinator.h"

#include "engine/durable/journal.h"
#include "engine/durable/resume.h"
#include "engine/input/sequencer.h"
#include "engine/queries/dispatcher.h"
#include "engine/queries/vertex_query.h"
#include "engine/scale/gap.h"
#include "engine/scale/membership.h"
#include "engine/scale/move_schedule.h"
#include "engine/scale/reconfiguration.h"
#include "io/output/row.h"

struct engine_coordinator {
    engine_rank *rank;
    engine_sequencer *sequencer;
    engine_resume *resume; /* under --state */
    engine_membership membership;
    enum {
        IDLE,
        WAITING, /* for questions and a checkpoint to finish what they have begun; the stream runs on */
        HOLDING,
        PREPARING,
        SHOWING, /* the cut after the commit */
        CONCLUDING,
        BETWEEN_SLICES,
        CATCHING_UP /* a slice that is a mere cut */
    } stage;
    engine_plan plan;
    engine_move_schedule move_schedule;
    uint64_t plans, shown_in;   /* a change is shown in a generation */
    uint64_t began_at, held_at; /* when the change began, and when its latest slice did */
    engine_gap gap;
    uint64_t catch_ups;
    size_t awaited;
    engine_totals of_leavers;
    engine_request *request;
    bool installs;
    base_error failure;
};

static void release(void *self) {
    engine_coordinator *coordinator = self;
    engine_membership_free(&coordinator->membership);
    engine_plan_free(&coordinator->plan);
    engine_move_schedule_free(&coordinator->move_schedule);
}

bool engine_coordinator_is_idle(const engine_coordinator *coordinator) { return coordinator->stage == IDLE; }
static bool holds(void *self) {
    const engine_coordinator *coordinator = self;
    return coordinator->stage >= HOLDING && coordinator->stage <= CONCLUDING;
}
/* A question that was started now would put off the hold. */
static bool holds_or_is_about_to(void *coordinator) {
    return ((engine_coordinator *)coordinator)->stage == WAITING || holds(coordinator);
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

void engine_coordinator_change_programs(engine_coordinator *coordinator, base_text program_set, bool lags,
                                        engine_request *request) {
    coordinator->plan.head.lags = lags;
    base_bytes_add(&coordinator->plan.program_set, program_set.bytes, program_set.length);
    begin(coordinator, request);
}

/* Gives a bare job its algorithms. */
static void install(engine_coordinator *coordinator, engine_installation wanted) {
    coordinator->installs = true;
    coordinator->plan.head.silent = wanted.silent;
    coordinator->plan.head.tells_changes = wanted.tells_changes;
    engine_coordinator_change_programs(coordinator, wanted.programs, false, NULL);
}

static void install_as_given(void *self) {
    engine_coordinator *coordinator = self;
    if (coordinator->rank->config->state_folder) return;
    base_bytes words = {0};
    engine_program_set_describe(coordinator->rank->given->programs, &words);
    install(coordinator, (engine_installation){.programs = {words.items, words.count}});
    free(words.items);
}

static bool is_installing(void *coordinator) { return ((engine_coordinator *)coordinator)->installs; }

static void write_names(base_bytes *reply, const char *key, const engine_programs *programs, bool of_columns) {
    base_bytes_printf(reply, "\"%s\":[", key);
    for (size_t i = 0; i < (of_columns ? programs->columns.count : programs->count); i++) {
        const char *name = of_columns ? programs->columns.items[i] : programs->items[i].algorithm->name;
        base_bytes_add_string(reply, i ? "," : "");
        io_json_write_string(reply, (base_text){name, strlen(name)});
    }
    base_bytes_add_string(reply, "],");
}

/* The job's algorithms, columns and ranks, as JSON. */
static void describe_shape(const engine_rank *rank, base_bytes *reply) {
    base_bytes_add_string(reply, "{");
    write_names(reply, "algorithms", rank->config->programs, false);
    write_names(reply, "columns", rank->config->programs, true);
    base_bytes_printf(reply, "\"ranks\":%u}\n", rank->net->ranks);
}

static void shrink(void *self, engine_request *request) {
    engine_rank *rank = self;
    engine_coordinator *coordinator = ENGINE_PART(rank, coordinator);
    if (!request->count || request->count > rank->net->ranks) {
        engine_request_refuse(request, ENGINE_CONFLICT, "a job of %u ranks cannot shrink to %u", rank->net->ranks,
                              request->count);
    } else if (request->count < rank->net->ranks) {
        engine_membership_propose_fewer(&coordinator->membership, request->count, &coordinator->plan.after);
        begin(coordinator, request);
    } else {
        describe_shape(rank, &request->reply);
        engine_request_finish(request, ENGINE_DONE);
    }
}

static void answer(engine_coordinator *coordinator, engine_verdict verdict) {
    engine_request *request = coordinator->request;
    coordinator->request = NULL;
    if (!request) return;
    if (verdict) request->error = coordinator->failure;
    engine_request_finish(request, verdict);
}

static void turn_away(void *self) {
    engine_coordinator *coordinator = self;
    base_fail(&coordinator->failure, REMO_FAILED, "the job is ending");
    answer(coordinator, ENGINE_ENDING);
}

static void invite(void *rank, engine_request *request) {
    engine_request_finish(
        request, engine_membership_invite(&ENGINE_PART((engine_rank *)rank, coordinator)->membership, request));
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
    /* Only what newcomers have been sent can be thrown away. */
    bool is_for_good = coordinator->installs || (plan->head.moves && plan->after.count <= plan->before.count);
    if (is_for_good && coordinator->stage != WAITING) engine_fail(rank, &coordinator->failure);
    if (coordinator->stage == PREPARING) engine_broadcast(rank, &engine_reconfiguration_part, RANK_ABORT, NULL, 0);
    if (coordinator->stage != WAITING) engine_sequencer_release(coordinator->sequencer);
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

static void forget(void *self, engine_request *request) {
    engine_coordinator *coordinator = self;
    uint64_t ticket = request->ticket;
    uint32_t seat = (uint32_t)(ticket % coordinator->rank->net->seats);
    if (ticket && coordinator->membership.seats[seat].ticket == ticket) engine_coordinator_note_lost(coordinator, seat);
    engine_request_finish(request, ENGINE_DONE);
}

static void tell_all(const engine_coordinator *coordinator, uint32_t kind, const void *bytes, size_t length) {
    const engine_plan *plan = &coordinator->plan;
    const engine_seats *all = plan->after.count > plan->before.count ? &plan->after : &plan->before;
    for (size_t i = 0; i < all->count; i++)
        engine_post(coordinator->rank, all->items[i], &engine_reconfiguration_part, kind, bytes, length);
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
        base_pack_text(&plan->cards, base_text_of(&bytes));
    }
    bytes.count = 0;
    engine_plan_code(plan, (base_codec){.out = &bytes});
    tell_all(coordinator, RANK_PLAN, bytes.items, bytes.count);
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
    tell_all(coordinator, RANK_COMMIT, NULL, 0);
    engine_sequencer_cut(coordinator->sequencer, CUT_RECONFIGURED);
    coordinator->stage = SHOWING;
}

static void hear(void *self, const engine_message *message) {
    engine_coordinator *coordinator = self;
    if (message->kind != COORDINATOR_PREPARED) {
        engine_membership_hear(&coordinator->membership, message);
        return;
    }
    engine_prepared prepared;
    memcpy(&prepared, message->words, sizeof prepared);
    if (coordinator->stage != PREPARING || prepared.serial != coordinator->plan.head.serial) return;
    if (!engine_seats_hold(&coordinator->plan.after, message->peer))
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

static void note_delivered(void *self) {
    engine_coordinator *coordinator = self;
    engine_rank *rank = coordinator->rank;
    if (rank->cut.flags & CUT_HOLD) send_plan(coordinator);
    if (rank->cut.flags & CUT_CATCH_UP) {
        time_slice(coordinator);
        open_gap(coordinator);
    }
    if (!(rank->cut.flags & CUT_RECONFIGURED)) return;
    engine_sequencer_release(coordinator->sequencer);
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
    const engine_journal *journal = ENGINE_PART(rank, journal);
    if ((journal && !engine_journal_has_marked(journal, coordinator->shown_in)) ||
        (rank->config->live && engine_vertex_queries_read_old(ENGINE_PART(rank, vertex_queries))))
        return false;
    time_slice(coordinator);
    bool goes_on = plan->head.lags || engine_move_schedule_goes_on(&coordinator->move_schedule);
    if (goes_on && plan->head.moves) engine_dispatcher_note_ranks(ENGINE_PART(rank, dispatcher), false);
    if (goes_on) return await_next_plan(coordinator), true;
    for (size_t i = 0; i < plan->before.count; i++)
        if (!engine_seats_hold(&plan->after, plan->before.items[i]))
            engine_membership_dismiss(&coordinator->membership, plan->before.items[i], &(base_error){0});
    if (plan->head.moves) engine_dispatcher_note_ranks(ENGINE_PART(rank, dispatcher), true);
    if (coordinator->request) describe_shape(rank, &coordinator->request->reply);
    if (coordinator->installs && coordinator->resume) engine_resume_note_installed(coordinator->resume);
    coordinator->installs = false;
    rest(coordinator, ENGINE_DONE);

    return true;
}

static uint64_t before_sleep(void *self) {
    const engine_coordinator *coordinator = self;
    return coordinator->stage == BETWEEN_SLICES ? engine_gap_time_to_look(&coordinator->gap, coordinator->rank)
                                                : UINT64_MAX;
}

static bool close_gap(engine_coordinator *coordinator) {
    engine_rank *rank = coordinator->rank;
    if (!engine_gap_is_over(&coordinator->gap, rank)) return false;
    uint64_t most = rank->config->most_catch_ups ? rank->config->most_catch_ups : ENGINE_MOST_CATCH_UPS;
    if (!rank->config->next_programs || !rank->has_work_left || coordinator->catch_ups == most ||
        engine_sequencer_is_ending(coordinator->sequencer)) {
        coordinator->stage = WAITING;
    } else if (engine_sequencer_may_cut(coordinator->sequencer)) {
        coordinator->held_at = net_nanoseconds(rank->net);
        engine_sequencer_cut_for(coordinator->sequencer, NULL, CUT_CATCH_UP, coordinator->catch_ups++);
        coordinator->stage = CATCHING_UP;
    }
    return true;
}

static bool step(void *self) {
    engine_coordinator *coordinator = self;
    engine_rank *rank = coordinator->rank;
    if (coordinator->stage == BETWEEN_SLICES) return close_gap(coordinator);
    if (coordinator->stage == CONCLUDING) return conclude(coordinator);
    bool is_ending = engine_sequencer_is_ending(coordinator->sequencer);
    engine_installation wanted;
    if (coordinator->stage == IDLE && rank->bare && !coordinator->installs &&
        engine_resume_awaits_algorithms(coordinator->resume, &wanted))
        install(coordinator, wanted);
    if (coordinator->stage == IDLE && !is_ending && engine_sequencer_has_started(coordinator->sequencer) &&
        engine_membership_propose(&coordinator->membership, &coordinator->plan.after))
        begin(coordinator, NULL);
    if (coordinator->stage != WAITING || engine_is_delayed(rank, GATE_CHANGE)) return false;
    if (is_ending) {
        base_fail(&coordinator->failure, REMO_FAILED, "the job is ending");
        call_off(coordinator, ENGINE_ENDING);
        return true;
    }
    coordinator->held_at = net_nanoseconds(rank->net);
    if (!coordinator->began_at) coordinator->began_at = coordinator->held_at;
    engine_sequencer_hold(coordinator->sequencer);
    coordinator->stage = HOLDING;
    return true;
}

static bool is_idle(void *rank) { return engine_coordinator_is_idle(ENGINE_PART((engine_rank *)rank, coordinator)); }

static void init(void *self) {
    engine_coordinator *coordinator = self;
    engine_rank *rank = coordinator->rank;
    coordinator->sequencer = ENGINE_PART(rank, sequencer);
    coordinator->resume = ENGINE_PART(rank, resume);
    engine_membership_init(&coordinator->membership, rank);
    if (!rank->config->live) return;
    engine_dispatcher_serve(rank, ENGINE_ASK_ATTACH, (engine_handler){rank, engine_attach, is_idle, SERVED_IN_TURN});
    engine_dispatcher_serve(rank, ENGINE_ASK_DETACH, (engine_handler){rank, engine_detach, is_idle, SERVED_IN_TURN});
    engine_dispatcher_serve(rank, ENGINE_ASK_SEAT, (engine_handler){rank, invite, is_idle, SERVED_IN_TURN});
    engine_dispatcher_serve(rank, ENGINE_ASK_SHRINK, (engine_handler){rank, shrink, is_idle, SERVED_IN_TURN});
    engine_dispatcher_serve(rank, ENGINE_ASK_FORGET, (engine_handler){coordinator, forget, NULL, SERVED_AT_ONCE});
}

const engine_part engine_coordinator_part = {
    .size = sizeof(engine_coordinator),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .before_sleep = before_sleep,
    .on[ON_CREATED] = install_as_given,
    .on[ON_DELIVERED] = note_delivered,
    .on[ON_REQUESTS_CLOSED] = turn_away,
    .delays[GATE_START] = is_installing,
    .delays[GATE_POSTS] = holds,
    .delays[GATE_QUESTIONS] = holds_or_is_about_to,
};
