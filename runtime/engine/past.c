#include "engine/past.h"

#include "engine/input/sequencer.h"
#include "engine/nested_port.h"
#include "engine/queries/dispatcher.h"
#include "engine/solvers/layout.h"
#include "engine/time/ledger.h"

struct engine_past {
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
};

engine_past *engine_past_create(engine_rank *rank) {
    engine_past *past = base_alloc(1, sizeof *past);
    past->rank = rank;
    return past;
}

static void stop(engine_past *past) {
    engine_destroy(past->engine);
    net_destroy(past->port);
    past->engine = NULL;
}

void engine_past_destroy(engine_past *past) {
    if (past->engine) stop(past);
    free(past->early.items);
    free(past);
}

bool engine_past_is_busy(const engine_past *past) { return past->request || past->engine || past->is_due; }

engine_request *engine_past_give_up(engine_past *past) {
    engine_request *request = past->request;
    past->request = NULL;
    return request;
}

void engine_past_start(engine_past *past, engine_request *request) {
    engine_rank *rank = past->rank;
    const char *lack = engine_time_lack_of_history(rank);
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
        engine_sequencer_cut_for(rank->sequencer, CUT_PAST, (uint64_t)at);
    }
}

void engine_past_begin(engine_past *past) {
    const engine_rank *rank = past->rank;
    past->is_due = true;
    past->knows_direction = rank->time;
    past->serial = rank->generation;
    past->at = (io_time)rank->cut_argument;
    if (rank->time) past->events = time_history_begin(rank->time->history);
    if (past->request) past->request->events = rank->position;
}

void engine_past_hear(engine_past *past, uint32_t peer, const net_run *run) {
    if (past->engine && run->words[0] == past->running_serial)
        engine_nested_port_hear(past->port, peer, run->words, run->length);
    if (run->words[0] <= past->running_serial) return;
    BASE_PUSH(past->early, peer);
    BASE_PUSH(past->early, run->length);
    for (size_t i = 0; i < run->length; i++) BASE_PUSH(past->early, run->words[i]);
}

static void start(engine_past *past) {
    engine_rank *rank = past->rank;
    const engine_config *present = rank->config;
    past->config = (engine_config){.programs = present->programs,
                                   .reading = present->reading,
                                   .keeps_weights = true,
                                   .keeps_contacts = present->keeps_contacts,
                                   .time = {.has_at = true, .at = past->at, .window = present->time.window},
                                   .output = ENGINE_TO_DESCRIPTOR,
                                   .output_descriptor = past->request ? past->request->descriptor : -1,
                                   .present = rank};
    past->is_due = false;
    past->port = engine_nested_port_open(rank, past->running_serial = past->serial);
    engine_rank *engine = past->engine = engine_create(past->port, &past->config);
    engine->horizon.view = past->at;
    if (past->knows_direction) {
        engine_layout_learn_kind(engine, rank->directed, true);
        engine->time->recalling = past->events;
    }
    for (size_t at = 0; at < past->early.count; at += 2 + past->early.items[at + 1])
        engine_nested_port_hear(past->port, (uint32_t)past->early.items[at], past->early.items + at + 2,
                                past->early.items[at + 1]);
    past->early.count = 0;
}

bool engine_past_step(engine_past *past) {
    if (!past->engine && past->is_due) start(past);
    if (!past->engine) return false;
    bool moved = engine_step(past->engine);
    const engine_outcome *outcome = engine_finished(past->engine);
    if (!outcome) return moved;
    engine_request *request = engine_past_give_up(past);
    if (request && outcome->error.status)
        engine_request_refuse(request, ENGINE_CONFLICT, "%s", outcome->error.message);
    else if (request)
        engine_request_finish(request, ENGINE_DONE);
    stop(past);
    return true;
}
