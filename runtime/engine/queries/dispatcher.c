#include "engine/queries/dispatcher.h"

#include <stdarg.h>
#include <stdio.h>

#include "engine/input/inputs.h"
#include "engine/input/reader.h"
#include "engine/output/collector.h"
#include "engine/output/watch.h"

struct engine_dispatcher {
    engine_rank *rank;
    engine_sequencer *sequencer;
    engine_listener listener;
    engine_handler handlers[ENGINE_ASKS];
    enum { UNOPENED, OPEN, CLOSED } state;
    engine_request_list early, waiting;           /* `early` ones came before it opened */
    engine_request_list snapshots, subscriptions; /* whose cuts have been made */
};

void engine_request_refuse(engine_request *request, engine_verdict verdict, const char *format, ...) {
    char message[sizeof request->error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    base_fail(&request->error, REMO_FAILED, "%s", message);
    engine_request_finish(request, verdict);
}

void engine_request_turn_away(engine_request *request) {
    if (request) engine_request_refuse(request, ENGINE_ENDING, "the job is ending");
}

void engine_request_list_turn_away(engine_request_list *list) {
    while (list->first) engine_request_turn_away(engine_request_list_pop(list));
}

void engine_dispatcher_serve(engine_rank *rank, engine_ask ask, engine_handler handler) {
    ENGINE_PART(rank, dispatcher)->handlers[ask] = handler;
}

size_t engine_dispatcher_waiting(const engine_dispatcher *dispatcher) {
    return dispatcher->early.count + dispatcher->waiting.count;
}

void engine_listen(engine_rank *rank, const engine_listener *listener) {
    ENGINE_PART(rank, dispatcher)->listener = *listener;
    engine_feeds_listen(ENGINE_PART(rank, feeds), listener);
}

void engine_dispatcher_note_ranks(const engine_dispatcher *dispatcher, bool has_moved_all) {
    if (dispatcher->listener.ranks_changed)
        dispatcher->listener.ranks_changed(dispatcher->listener.context, dispatcher->rank->net->ranks, has_moved_all);
}

io_options engine_post_options(const engine_rank *rank) {
    io_options options = engine_reader_options(rank->given, 0);
    options.follow = options.skip_bad = false;
    return options;
}

void engine_close_requests(engine_rank *rank) {
    engine_dispatcher *dispatcher = ENGINE_PART(rank, dispatcher);
    dispatcher->state = CLOSED;
    engine_request_list *lists[] = {&dispatcher->waiting, &dispatcher->early, &dispatcher->snapshots,
                                    &dispatcher->subscriptions};
    for (size_t i = 0; i < BASE_COUNT(lists); i++) engine_request_list_turn_away(lists[i]);
    engine_notify(rank, ON_REQUESTS_CLOSED);
}

static const engine_handler *handler_of(const engine_dispatcher *dispatcher, const engine_request *request) {
    return &dispatcher->handlers[request->ask == ENGINE_ASK_SNAPSHOT && request->at ? ENGINE_ASK_PAST : request->ask];
}

void engine_submit(engine_rank *rank, engine_request *request) {
    engine_dispatcher *dispatcher = ENGINE_PART(rank, dispatcher);
    const engine_handler *handler = handler_of(dispatcher, request);
    if (dispatcher->state == CLOSED || rank->halted)
        engine_request_turn_away(request);
    else if (handler->when == SERVED_AT_ONCE || (handler->when == SERVED_ONCE_OPEN && dispatcher->state == OPEN))
        handler->start(handler->self, request);
    else
        engine_request_list_push(dispatcher->state == OPEN ? &dispatcher->waiting : &dispatcher->early, request);
}

static bool start_waiting(void *self) {
    engine_dispatcher *dispatcher = self;
    engine_request_list passed = {0};
    bool any = false;
    for (engine_request *request; (request = dispatcher->waiting.first);) {
        const engine_handler *handler = handler_of(dispatcher, request);
        bool is_ending = engine_sequencer_is_ending(dispatcher->sequencer), is_post = request->ask == ENGINE_ASK_POST;
        bool waits = !is_ending && (engine_is_delayed(dispatcher->rank, is_post ? GATE_POSTS : GATE_QUESTIONS) ||
                                    (handler->is_ready && !handler->is_ready(handler->self)));
        if (waits && is_post) break;
        engine_request_list_pop(&dispatcher->waiting);
        if (is_ending)
            engine_request_turn_away(request);
        else if (waits)
            engine_request_list_push(&passed, request);
        else
            handler->start(handler->self, request), any = true;
    }
    if (!passed.first) return any;
    engine_request_list_join(&passed, &dispatcher->waiting);
    dispatcher->waiting = passed;
    return any;
}

static void finish_snapshot(void *dispatcher, uint64_t events, const base_error *failure) {
    engine_request *request = engine_request_list_pop(&((engine_dispatcher *)dispatcher)->snapshots);
    request->events = events;
    if (failure->status) request->error = *failure;
    engine_request_finish(request, failure->status ? ENGINE_NO_ROOM : ENGINE_DONE);
}

static void start_snapshot(void *self, engine_request *request) {
    engine_dispatcher *dispatcher = self;
    engine_request_list_push(&dispatcher->snapshots, request);
    engine_collector_order(ENGINE_PART(dispatcher->rank, collector), &engine_collector_part,
                           (engine_snapshot_order){NULL, request->descriptor, finish_snapshot, dispatcher});
}

static void subscribe(void *self, engine_request *request) {
    engine_dispatcher *dispatcher = self;
    if (engine_watch_tells_changes(ENGINE_PART(dispatcher->rank, watch))) {
        engine_request_finish(request, ENGINE_DONE);
        return;
    }
    if (!dispatcher->subscriptions.first) engine_sequencer_cut_for(dispatcher->sequencer, &engine_watch_part, 0, 0);
    engine_request_list_push(&dispatcher->subscriptions, request);
}

static void stop(void *dispatcher, engine_request *request) {
    engine_inputs_finish(engine_sequencer_inputs(((engine_dispatcher *)dispatcher)->sequencer));
    engine_request_finish(request, ENGINE_DONE);
}

static void ask_to_open(void *dispatcher) {
    engine_sequencer_cut_for(((engine_dispatcher *)dispatcher)->sequencer, &engine_dispatcher_part, 0, 0);
}

static void note_delivered(void *self) {
    engine_dispatcher *dispatcher = self;
    engine_rank *rank = dispatcher->rank;
    while (dispatcher->subscriptions.first && engine_cut_is_for(rank, &engine_watch_part))
        engine_request_finish(engine_request_list_pop(&dispatcher->subscriptions), ENGINE_DONE);
    if (!engine_cut_is_for(rank, &engine_dispatcher_part)) return;
    dispatcher->state = OPEN;
    while (dispatcher->early.first) engine_submit(rank, engine_request_list_pop(&dispatcher->early));
}

static void init(void *self) {
    engine_dispatcher *dispatcher = self;
    dispatcher->sequencer = ENGINE_PART(dispatcher->rank, sequencer);
    dispatcher->handlers[ENGINE_ASK_SNAPSHOT] = (engine_handler){dispatcher, .start = start_snapshot};
    dispatcher->handlers[ENGINE_ASK_CHANGES] = (engine_handler){dispatcher, .start = subscribe};
    dispatcher->handlers[ENGINE_ASK_STOP] = (engine_handler){dispatcher, .start = stop};
}

const engine_part engine_dispatcher_part = {
    .size = sizeof(engine_dispatcher),
    .init = init,
    .step[STEP_ALWAYS] = start_waiting,
    .on[ON_STARTED] = ask_to_open,
    .on[ON_DELIVERED] = note_delivered,
};
