/* A live job's answers for an earlier time. Each rank starts a second engine, feeds it from its history, and steps it
 * beside the first, which never notices. The second engines talk through the first ones (engine/nested_port.h). */

#include "engine/engine.h"
#include "engine/input/sequencer.h"
#include "engine/nested_port.h"
#include "engine/queries/dispatcher.h"
#include "engine/queries/history_query.h"
#include "engine/scale/coordinator.h"
#include "engine/solvers/layout.h"
#include "engine/time/state.h"

/* A cut for it has the time as its argument. */
extern const engine_part engine_past_part;

typedef struct {
    engine_rank *rank;
    engine_request *request;

    /* As of its cut. It may have to wait for the one before to hear that it is over. */
    bool is_due, knows_direction;
    uint64_t serial;
    io_time at;
    time_history_walk events;

    uint64_t running_serial;
    engine_config config;
    net_port *port;
    engine_rank *engine;
    BASE_VECTOR(uint64_t) early; /* [ seat ][ length ][ run ] ..., for an engine that is yet to start */
} engine_past;

static void stop(engine_past *past) {
    engine_destroy(past->engine);
    net_destroy(past->port);
    past->engine = NULL;
}

static void release(void *self) {
    engine_past *past = self;
    if (past->engine) stop(past);
    free(past->early.items);
}

static bool is_busy(void *self) {
    const engine_past *past = self;
    return past->request || past->engine || past->is_due;
}

static engine_request *take_request(engine_past *past) {
    engine_request *request = past->request;
    past->request = NULL;
    return request;
}

static void turn_away(void *past) { engine_request_turn_away(take_request(past)); }

/* A past time takes as long as a run, and would put off each slice of a change by that. */
static bool is_ready(void *past) {
    return !is_busy(past) && engine_coordinator_is_idle(ENGINE_PART(((engine_past *)past)->rank, coordinator));
}

static void ask(void *self, engine_request *request) {
    engine_past *past = self;
    engine_rank *rank = past->rank;
    const char *lack = engine_lack_of_history(rank);
    io_time at;
    bool is_date;
    base_error cause;
    if (io_time_parse((base_text){request->at, strlen(request->at)}, &rank->config->reading.time, &at, &is_date,
                      &cause)) {
        engine_request_refuse(request, ENGINE_BAD_REQUEST, "at=%.100s: %.800s", request->at, cause.message);
    } else if (lack) {
        engine_request_refuse(request, ENGINE_CONFLICT, "%s", lack);
    } else {
        past->request = request;
        engine_sequencer_cut_for(ENGINE_PART(rank, sequencer), &engine_past_part, 0, (uint64_t)at);
    }
}

static void begin(void *self) {
    engine_past *past = self;
    const engine_rank *rank = past->rank;
    if (!engine_cut_is_for(rank, &engine_past_part)) return;
    past->is_due = true;
    past->knows_direction = rank->timed;
    past->serial = rank->generation;
    past->at = (io_time)rank->cut.argument;
    if (rank->timed) past->events = time_history_begin(ENGINE_PART(rank, time)->history);
    if (past->request) past->request->events = rank->position;
}

static void hear(void *self, const engine_message *message) {
    engine_past *past = self;
    if (past->engine && message->words[0] == past->running_serial)
        engine_nested_port_hear(past->port, message->peer, message->words, message->length);
    if (message->words[0] <= past->running_serial) return;
    BASE_PUSH(past->early, message->peer);
    BASE_PUSH(past->early, message->length);
    for (size_t i = 0; i < message->length; i++) BASE_PUSH(past->early, message->words[i]);
}

static void start(engine_past *past) {
    engine_rank *rank = past->rank;
    const engine_config *present = rank->config;
    past->config = (engine_config){.programs = present->programs,
                                   .reading = present->reading,
                                   .repeats = present->repeats,
                                   .keeps_weights = true,
                                   .keeps_contacts = present->keeps_contacts,
                                   .time = {.has_at = true, .at = past->at, .window = present->time.window},
                                   .output = ENGINE_TO_DESCRIPTOR,
                                   .output_descriptor = past->request ? past->request->descriptor : -1,
                                   .present = rank};
    past->is_due = false;
    past->port =
        engine_nested_port_open(rank, engine_tag(rank, &engine_past_part, 0), past->running_serial = past->serial);
    engine_rank *engine = past->engine = engine_create(past->port, &past->config);
    engine->horizon.view = past->at;
    if (past->knows_direction) {
        engine_layout_learn_kind(engine, rank->directed, true);
        ENGINE_PART(engine, time)->recalled = ENGINE_PART(rank, time)->history;
        ENGINE_PART(engine, time)->recalling = past->events;
    }
    for (size_t at = 0; at < past->early.count; at += 2 + past->early.items[at + 1])
        engine_nested_port_hear(past->port, (uint32_t)past->early.items[at], past->early.items + at + 2,
                                past->early.items[at + 1]);
    past->early.count = 0;
}

static bool step(void *self) {
    engine_past *past = self;
    if (!past->engine && past->is_due) start(past);
    if (!past->engine) return false;
    bool moved = engine_step(past->engine);
    const engine_outcome *outcome = engine_finished(past->engine);
    if (!outcome) return moved;
    engine_request *request = take_request(past);
    if (request && outcome->error.status)
        engine_request_refuse(request, ENGINE_CONFLICT, "%s", outcome->error.message);
    else if (request)
        engine_request_finish(request, ENGINE_DONE);
    stop(past);
    return true;
}

static void init(void *self) {
    engine_past *past = self;
    if (ENGINE_PART(past->rank, dispatcher))
        engine_dispatcher_serve(past->rank, ENGINE_ASK_PAST, (engine_handler){past, ask, is_ready, SERVED_IN_TURN});
}

const engine_part engine_past_part = {
    .size = sizeof(engine_past),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .on[ON_SETTLED] = begin,
    .on[ON_REQUESTS_CLOSED] = turn_away,
    .delays[GATE_CHANGE] = is_busy,
    .delays[GATE_PLAN] = is_busy,
    .delays[GATE_MEMORY] = is_busy,
};
