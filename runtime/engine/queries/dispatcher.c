#include "engine/queries/dispatcher.h"

#include <stdarg.h>
#include <stdio.h>

#include "engine/input/inputs.h"
#include "engine/input/reader.h"
#include "engine/input/sequencer.h"
#include "engine/output/feeds.h"
#include "engine/past.h"
#include "engine/queries/history_query.h"
#include "engine/queries/metrics.h"
#include "engine/queries/posts.h"
#include "engine/queries/vertex_query.h"
#include "engine/scale/attaching.h"
#include "engine/scale/coordinator.h"

void engine_request_refuse(engine_request *request, engine_verdict verdict, const char *format, ...) {
    char message[sizeof request->error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    base_fail(&request->error, REMO_FAILED, "%s", message);
    engine_request_finish(request, verdict);
}

engine_dispatcher *engine_dispatcher_create(engine_rank *rank) {
    engine_dispatcher *dispatcher = base_alloc(1, sizeof *dispatcher);
    dispatcher->rank = rank;
    dispatcher->posts = engine_posts_create(rank);
    dispatcher->vertex_queries = engine_vertex_queries_create(rank);
    dispatcher->metrics = engine_metrics_create(rank);
    dispatcher->history_query = engine_history_query_create(rank);
    return dispatcher;
}

void engine_dispatcher_destroy(engine_dispatcher *dispatcher) {
    engine_posts_destroy(dispatcher->posts);
    engine_vertex_queries_destroy(dispatcher->vertex_queries);
    engine_metrics_destroy(dispatcher->metrics);
    engine_history_query_destroy(dispatcher->history_query);
    free(dispatcher->arrivals.items);
    free(dispatcher);
}

void engine_listen(engine_rank *rank, const engine_listener *listener) {
    rank->dispatcher->listener = *listener;
    engine_feeds_listen(rank->feeds, listener);
}

bool engine_try_vertex(engine_rank *rank, engine_request *request) {
    return engine_vertex_queries_try(rank->dispatcher->vertex_queries, request);
}

io_options engine_post_options(const engine_rank *rank) {
    io_options options = engine_reader_options(rank->given, 0);
    options.follow = options.skip_bad = false;
    return options;
}

static void turn_away(engine_request *list) {
    for (engine_request *next; list; list = next) {
        next = list->next;
        engine_request_refuse(list, ENGINE_ENDING, "the job is ending");
    }
}

void engine_close_requests(engine_rank *rank) {
    engine_dispatcher *dispatcher = rank->dispatcher;
    dispatcher->state = DISPATCHER_CLOSED;
    engine_request_list_join(&dispatcher->waiting, &dispatcher->early);
    engine_request_list_join(&dispatcher->waiting, &dispatcher->snapshots);
    engine_request_list_join(&dispatcher->waiting, &dispatcher->subscriptions);
    engine_request *lists[] = {dispatcher->waiting.first,
                               engine_posts_give_up(dispatcher->posts),
                               engine_vertex_queries_give_up(dispatcher->vertex_queries),
                               engine_metrics_give_up(dispatcher->metrics),
                               engine_history_query_give_up(dispatcher->history_query),
                               engine_past_give_up(rank->past)};
    dispatcher->waiting = (engine_request_list){0};
    for (size_t i = 0; i < BASE_COUNT(lists); i++) turn_away(lists[i]);
    engine_coordinator_close(rank->coordinator);
}

void engine_submit(engine_rank *rank, engine_request *request) {
    engine_dispatcher *dispatcher = rank->dispatcher;
    request->next = NULL;
    if (dispatcher->state == DISPATCHER_CLOSED || rank->halted) {
        turn_away(request);
    } else if (request->ask == ENGINE_ASK_FORGET) {
        engine_coordinator_forget(rank->coordinator, request->ticket);
        engine_request_finish(request, ENGINE_DONE);
    } else if (request->ask == ENGINE_ASK_GAUGES) {
        engine_metrics_start(dispatcher->metrics, request);
    } else if (dispatcher->state != DISPATCHER_OPEN) {
        engine_request_list_push(&dispatcher->early, request);
    } else if (request->ask == ENGINE_ASK_VERTEX) {
        engine_vertex_queries_start(dispatcher->vertex_queries, request);
    } else {
        engine_request_list_push(&dispatcher->waiting, request);
    }
}

/* Nothing is answered before all that an earlier run had acknowledged shows again. */
void engine_dispatcher_open(engine_dispatcher *dispatcher) {
    dispatcher->state = DISPATCHER_OPENING;
    engine_sequencer_cut(dispatcher->rank->sequencer, CUT_POSTED);
}

void engine_dispatcher_note_delivered(engine_dispatcher *dispatcher) {
    engine_rank *rank = dispatcher->rank;
    dispatcher->settled = rank->position;
    size_t shown = 0;
    while (shown < dispatcher->arrivals.count && dispatcher->arrivals.items[shown].position <= dispatcher->settled)
        shown++;
    if (shown)
        memmove(dispatcher->arrivals.items, dispatcher->arrivals.items + shown,
                (dispatcher->arrivals.count -= shown) * sizeof(engine_arrival));
    engine_vertex_queries_note_delivered(dispatcher->vertex_queries);
    engine_posts_note_delivered(dispatcher->posts);
    engine_metrics_note_delivered(dispatcher->metrics);
    while (rank->cut & CUT_TELLS_CHANGES && dispatcher->subscriptions.first)
        engine_request_finish(engine_request_list_pop(&dispatcher->subscriptions), ENGINE_DONE);
    if (dispatcher->state != DISPATCHER_OPENING || !(rank->cut & CUT_POSTED)) return;
    dispatcher->state = DISPATCHER_OPEN;
    engine_vertex_queries_open(dispatcher->vertex_queries);
    while (dispatcher->early.first) engine_submit(rank, engine_request_list_pop(&dispatcher->early));
}

void engine_dispatcher_note_ranks(const engine_dispatcher *dispatcher, bool has_moved_all) {
    if (dispatcher->listener.ranks_changed)
        dispatcher->listener.ranks_changed(dispatcher->listener.context, dispatcher->rank->net->ranks, has_moved_all);
}

int engine_dispatcher_snapshot_descriptor(const engine_dispatcher *dispatcher) {
    return dispatcher->snapshots.first->descriptor;
}

void engine_dispatcher_note_snapshot(engine_dispatcher *dispatcher, uint64_t events, const base_error *failure) {
    engine_request *request = engine_request_list_pop(&dispatcher->snapshots);
    request->events = events;
    if (failure->status) request->error = *failure;
    engine_request_finish(request, failure->status ? ENGINE_NO_ROOM : ENGINE_DONE);
}

void engine_dispatcher_note_late(engine_dispatcher *dispatcher, uint64_t event) {
    engine_posts_note_late(dispatcher->posts, event);
}

void engine_dispatcher_fill_gauges(const engine_dispatcher *dispatcher, engine_gauges *gauges) {
    const engine_rank *rank = dispatcher->rank;
    gauges->settled_events = dispatcher->settled;
    gauges->alerts = engine_feeds_last_number(rank->feeds, ENGINE_ALERTS);
    gauges->waiting_requests = dispatcher->early.count + dispatcher->waiting.count;
    if (dispatcher->arrivals.count)
        gauges->lag_seconds = (double)(net_nanoseconds(rank->net) - dispatcher->arrivals.items[0].time) * 1e-9;
}

static void write_names(base_bytes *reply, const char *key, const engine_programs *programs, bool of_columns) {
    base_bytes_printf(reply, "\"%s\":[", key);
    for (size_t i = 0; i < (of_columns ? programs->columns.count : programs->count); i++) {
        const char *name = of_columns ? programs->columns.items[i] : programs->items[i].algorithm->name;
        base_bytes_add_string(reply, i ? "," : "");
        io_json_write_string(reply, (base_text){name, strlen(name)});
    }
    base_bytes_add_string(reply, "],");
}

void engine_dispatcher_describe_shape(const engine_rank *rank, base_bytes *reply) {
    base_bytes_add_string(reply, "{");
    write_names(reply, "algorithms", rank->config->programs, false);
    write_names(reply, "columns", rank->config->programs, true);
    base_bytes_printf(reply, "\"ranks\":%u}\n", rank->net->ranks);
}

bool engine_dispatcher_is_busy(const engine_dispatcher *dispatcher) {
    return engine_metrics_is_busy(dispatcher->metrics) || engine_history_query_is_busy(dispatcher->history_query) ||
           engine_past_is_busy(dispatcher->rank->past);
}

static void subscribe(engine_dispatcher *dispatcher, engine_request *request) {
    if (dispatcher->rank->tells_changes) {
        engine_request_finish(request, ENGINE_DONE);
        return;
    }
    if (!dispatcher->subscriptions.first) engine_sequencer_cut(dispatcher->rank->sequencer, CUT_TELLS_CHANGES);
    engine_request_list_push(&dispatcher->subscriptions, request);
}

static void shrink(engine_rank *rank, engine_request *request) {
    if (!request->count || request->count > rank->net->ranks) {
        engine_request_refuse(request, ENGINE_CONFLICT, "a job of %u ranks cannot shrink to %u", rank->net->ranks,
                              request->count);
    } else if (request->count < rank->net->ranks) {
        engine_coordinator_shrink(rank->coordinator, request);
    } else {
        engine_dispatcher_describe_shape(rank, &request->reply);
        engine_request_finish(request, ENGINE_DONE);
    }
}

static void start(engine_dispatcher *dispatcher, engine_request *request) {
    engine_rank *rank = dispatcher->rank;
    switch (request->ask) {
    case ENGINE_ASK_POST: engine_posts_start(dispatcher->posts, request); break;
    case ENGINE_ASK_HISTORY: engine_history_query_start(dispatcher->history_query, request); break;
    case ENGINE_ASK_STATS: engine_metrics_start(dispatcher->metrics, request); break;
    case ENGINE_ASK_CHANGES: subscribe(dispatcher, request); break;
    case ENGINE_ASK_ATTACH: engine_attach(rank, request); break;
    case ENGINE_ASK_DETACH: engine_detach(rank, request); break;
    case ENGINE_ASK_SEAT: engine_coordinator_seat(rank->coordinator, request); break;
    case ENGINE_ASK_SHRINK: shrink(rank, request); break;
    case ENGINE_ASK_STOP:
        engine_inputs_finish(engine_sequencer_inputs(rank->sequencer));
        engine_request_finish(request, ENGINE_DONE);
        break;
    default:
        if (request->at) {
            engine_past_start(rank->past, request);
        } else {
            engine_request_list_push(&dispatcher->snapshots, request);
            engine_sequencer_cut(rank->sequencer, CUT_ASKED);
        }
    }
}

/* A past time takes as long as a run, and would put off each slice of a change by that. */
static bool must_wait(const engine_dispatcher *dispatcher, const engine_request *request) {
    const engine_coordinator *coordinator = dispatcher->rank->coordinator;
    if (engine_coordinator_awaits_dispatcher(coordinator)) return request->ask != ENGINE_ASK_POST;
    switch (request->ask) {
    case ENGINE_ASK_HISTORY: return engine_history_query_is_busy(dispatcher->history_query);
    case ENGINE_ASK_ATTACH:
    case ENGINE_ASK_DETACH:
    case ENGINE_ASK_SEAT:
    case ENGINE_ASK_SHRINK: return !engine_coordinator_is_idle(coordinator);
    default:
        return request->at && (engine_past_is_busy(dispatcher->rank->past) || !engine_coordinator_is_idle(coordinator));
    }
}

/* What has to wait for a change, or for another of its kind, lets the rest pass. */
static bool start_waiting(engine_dispatcher *dispatcher) {
    engine_rank *rank = dispatcher->rank;
    engine_request_list passed = {0};
    bool any = false;
    while (dispatcher->waiting.first) {
        engine_request *request = dispatcher->waiting.first;
        bool is_ending = engine_sequencer_is_ending(rank->sequencer);
        if (!is_ending && (engine_coordinator_holds(rank->coordinator) ||
                           (request->ask == ENGINE_ASK_POST && !engine_posts_may_start(dispatcher->posts))))
            break;
        engine_request_list_pop(&dispatcher->waiting);
        request->next = NULL;
        if (is_ending)
            turn_away(request);
        else if (must_wait(dispatcher, request))
            engine_request_list_push(&passed, request);
        else
            start(dispatcher, request), any = true;
    }
    engine_request_list_join(&passed, &dispatcher->waiting);
    dispatcher->waiting = passed;
    return any;
}

bool engine_dispatcher_step(engine_dispatcher *dispatcher) {
    engine_rank *rank = dispatcher->rank;
    uint64_t position = engine_sequencer_stream_state(rank->sequencer)->position;
    if (position > (dispatcher->arrivals.count ? dispatcher->arrivals.items[dispatcher->arrivals.count - 1].position
                                               : dispatcher->settled))
        BASE_PUSH(dispatcher->arrivals, (engine_arrival){position, net_nanoseconds(rank->net)});
    bool moved = engine_vertex_queries_step(dispatcher->vertex_queries);
    moved |= dispatcher->waiting.first && start_waiting(dispatcher);
    return engine_posts_step(dispatcher->posts) || moved;
}
