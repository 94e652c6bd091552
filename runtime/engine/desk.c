#include "engine/desk_state.h"

#include <stdarg.h>
#include <stdio.h>

#include "engine/feeds.h"
#include "engine/inputs.h"
#include "engine/live/census.h"
#include "engine/live/enquiry.h"
#include "engine/live/posts.h"
#include "engine/reader.h"
#include "engine/reshape/attaching.h"
#include "engine/reshape/steward.h"
#include "engine/sequencer.h"
#include "engine/time/chronicle.h"
#include "engine/time/past.h"

void engine_request_refuse(engine_request *request, engine_verdict verdict, const char *format, ...) {
    char message[sizeof request->error.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    base_fail(&request->error, REMO_FAILED, "%s", message);
    engine_request_finish(request, verdict);
}

engine_desk *engine_desk_create(engine_rank *rank) {
    engine_desk *desk = base_alloc(1, sizeof *desk);
    desk->rank = rank;
    desk->posts = engine_posts_create(rank);
    desk->enquiries = engine_enquiries_create(rank);
    desk->census = engine_census_create(rank);
    desk->chronicle = engine_chronicle_create(rank);
    return desk;
}

void engine_desk_destroy(engine_desk *desk) {
    engine_posts_destroy(desk->posts);
    engine_enquiries_destroy(desk->enquiries);
    engine_census_destroy(desk->census);
    engine_chronicle_destroy(desk->chronicle);
    free(desk->arrivals.items);
    free(desk);
}

void engine_desk_listen(engine_rank *rank, const engine_listener *listener) {
    rank->desk->listener = *listener;
    engine_feeds_listen(rank->feeds, listener);
}

bool engine_desk_try_vertex(engine_rank *rank, engine_request *request) {
    return engine_enquiries_try(rank->desk->enquiries, request);
}

io_options engine_desk_reading(const engine_rank *rank) {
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

void engine_desk_close(engine_rank *rank) {
    engine_desk *desk = rank->desk;
    desk->state = DESK_CLOSED;
    engine_requests_join(&desk->waiting, &desk->early);
    engine_requests_join(&desk->waiting, &desk->snapshots);
    engine_requests_join(&desk->waiting, &desk->subscriptions);
    engine_request *lists[] = {desk->waiting.first,
                               engine_posts_give_up(desk->posts),
                               engine_enquiries_give_up(desk->enquiries),
                               engine_census_give_up(desk->census),
                               engine_chronicle_give_up(desk->chronicle),
                               engine_past_give_up(rank->past)};
    desk->waiting = (engine_requests){0};
    for (size_t i = 0; i < BASE_COUNT(lists); i++) turn_away(lists[i]);
    engine_steward_close(rank->steward);
}

void engine_desk_submit(engine_rank *rank, engine_request *request) {
    engine_desk *desk = rank->desk;
    request->next = NULL;
    if (desk->state == DESK_CLOSED || rank->halted) {
        turn_away(request);
    } else if (request->ask == ENGINE_ASK_FORGET) {
        engine_steward_forget(rank->steward, request->ticket);
        engine_request_finish(request, ENGINE_DONE);
    } else if (request->ask == ENGINE_ASK_GAUGES) {
        engine_census_start(desk->census, request);
    } else if (desk->state != DESK_OPEN) {
        engine_requests_push(&desk->early, request);
    } else if (request->ask == ENGINE_ASK_VERTEX) {
        engine_enquiries_start(desk->enquiries, request);
    } else {
        engine_requests_push(&desk->waiting, request);
    }
}

/* Nothing is answered before all that an earlier run had acknowledged shows again. */
void engine_desk_open(engine_desk *desk) {
    desk->state = DESK_OPENING;
    engine_sequencer_cut(desk->rank->sequencer, CUT_POSTED);
}

void engine_desk_note_parted(engine_desk *desk) {
    engine_rank *rank = desk->rank;
    desk->settled = rank->position;
    size_t shown = 0;
    while (shown < desk->arrivals.count && desk->arrivals.items[shown].position <= desk->settled) shown++;
    if (shown)
        memmove(desk->arrivals.items, desk->arrivals.items + shown,
                (desk->arrivals.count -= shown) * sizeof(engine_arrival));
    engine_enquiries_note_parted(desk->enquiries);
    engine_posts_note_parted(desk->posts);
    engine_census_note_parted(desk->census);
    while (rank->cut & CUT_TELLS_CHANGES && desk->subscriptions.first)
        engine_request_finish(engine_requests_pop(&desk->subscriptions), ENGINE_DONE);
    if (desk->state != DESK_OPENING || !(rank->cut & CUT_POSTED)) return;
    desk->state = DESK_OPEN;
    engine_enquiries_open(desk->enquiries);
    while (desk->early.first) engine_desk_submit(rank, engine_requests_pop(&desk->early));
}

void engine_desk_note_ranks(const engine_desk *desk, bool has_moved_all) {
    if (desk->listener.ranks_changed)
        desk->listener.ranks_changed(desk->listener.context, desk->rank->net->ranks, has_moved_all);
}

int engine_desk_snapshot_descriptor(const engine_desk *desk) { return desk->snapshots.first->descriptor; }

void engine_desk_note_snapshot(engine_desk *desk, uint64_t events, const base_error *failure) {
    engine_request *request = engine_requests_pop(&desk->snapshots);
    request->events = events;
    if (failure->status) request->error = *failure;
    engine_request_finish(request, failure->status ? ENGINE_NO_ROOM : ENGINE_DONE);
}

void engine_desk_note_late(engine_desk *desk, uint64_t event) { engine_posts_note_late(desk->posts, event); }

void engine_desk_fill_gauges(const engine_desk *desk, engine_gauges *gauges) {
    const engine_rank *rank = desk->rank;
    gauges->settled_events = desk->settled;
    gauges->alerts = engine_feeds_last_number(rank->feeds, ENGINE_ALERTS);
    gauges->waiting_requests = desk->early.count + desk->waiting.count;
    if (desk->arrivals.count)
        gauges->lag_seconds = (double)(net_nanoseconds(rank->net) - desk->arrivals.items[0].time) * 1e-9;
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

void engine_desk_describe_shape(const engine_rank *rank, base_bytes *reply) {
    base_bytes_add_string(reply, "{");
    write_names(reply, "algorithms", rank->config->programs, false);
    write_names(reply, "columns", rank->config->programs, true);
    base_bytes_printf(reply, "\"ranks\":%u}\n", rank->net->ranks);
}

bool engine_desk_is_busy(const engine_desk *desk) {
    return engine_census_is_busy(desk->census) || engine_chronicle_is_busy(desk->chronicle) ||
           engine_past_is_busy(desk->rank->past);
}

static void subscribe(engine_desk *desk, engine_request *request) {
    if (desk->rank->tells_changes) {
        engine_request_finish(request, ENGINE_DONE);
        return;
    }
    if (!desk->subscriptions.first) engine_sequencer_cut(desk->rank->sequencer, CUT_TELLS_CHANGES);
    engine_requests_push(&desk->subscriptions, request);
}

static void shrink(engine_rank *rank, engine_request *request) {
    if (!request->count || request->count > rank->net->ranks) {
        engine_request_refuse(request, ENGINE_CONFLICT, "a job of %u ranks cannot shrink to %u", rank->net->ranks,
                              request->count);
    } else if (request->count < rank->net->ranks) {
        engine_steward_shrink(rank->steward, request);
    } else {
        engine_desk_describe_shape(rank, &request->reply);
        engine_request_finish(request, ENGINE_DONE);
    }
}

static void start(engine_desk *desk, engine_request *request) {
    engine_rank *rank = desk->rank;
    switch (request->ask) {
    case ENGINE_ASK_POST: engine_posts_start(desk->posts, request); break;
    case ENGINE_ASK_HISTORY: engine_chronicle_start(desk->chronicle, request); break;
    case ENGINE_ASK_STATS: engine_census_start(desk->census, request); break;
    case ENGINE_ASK_CHANGES: subscribe(desk, request); break;
    case ENGINE_ASK_ATTACH: engine_attach(rank, request); break;
    case ENGINE_ASK_DETACH: engine_detach(rank, request); break;
    case ENGINE_ASK_SEAT: engine_steward_seat(rank->steward, request); break;
    case ENGINE_ASK_SHRINK: shrink(rank, request); break;
    case ENGINE_ASK_STOP:
        engine_inputs_finish(engine_sequencer_inputs(rank->sequencer));
        engine_request_finish(request, ENGINE_DONE);
        break;
    default:
        if (request->at) {
            engine_past_start(rank->past, request);
        } else {
            engine_requests_push(&desk->snapshots, request);
            engine_sequencer_cut(rank->sequencer, CUT_ASKED);
        }
    }
}

/* A past time takes as long as a run, and would put off each leg of a change by that. */
static bool must_wait(const engine_desk *desk, const engine_request *request) {
    const engine_steward *steward = desk->rank->steward;
    if (engine_steward_awaits_desk(steward)) return request->ask != ENGINE_ASK_POST;
    switch (request->ask) {
    case ENGINE_ASK_HISTORY: return engine_chronicle_is_busy(desk->chronicle);
    case ENGINE_ASK_ATTACH:
    case ENGINE_ASK_DETACH:
    case ENGINE_ASK_SEAT:
    case ENGINE_ASK_SHRINK: return !engine_steward_is_idle(steward);
    default: return request->at && (engine_past_is_busy(desk->rank->past) || !engine_steward_is_idle(steward));
    }
}

/* What has to wait for a change, or for another of its kind, lets the rest pass. */
static bool start_waiting(engine_desk *desk) {
    engine_rank *rank = desk->rank;
    engine_requests passed = {0};
    bool any = false;
    while (desk->waiting.first) {
        engine_request *request = desk->waiting.first;
        bool is_ending = engine_sequencer_is_ending(rank->sequencer);
        if (!is_ending && (engine_steward_holds(rank->steward) ||
                           (request->ask == ENGINE_ASK_POST && !engine_posts_may_start(desk->posts))))
            break;
        engine_requests_pop(&desk->waiting);
        request->next = NULL;
        if (is_ending)
            turn_away(request);
        else if (must_wait(desk, request))
            engine_requests_push(&passed, request);
        else
            start(desk, request), any = true;
    }
    engine_requests_join(&passed, &desk->waiting);
    desk->waiting = passed;
    return any;
}

bool engine_desk_step(engine_desk *desk) {
    engine_rank *rank = desk->rank;
    uint64_t position = engine_sequencer_course(rank->sequencer)->position;
    if (position > (desk->arrivals.count ? desk->arrivals.items[desk->arrivals.count - 1].position : desk->settled))
        BASE_PUSH(desk->arrivals, (engine_arrival){position, net_nanoseconds(rank->net)});
    bool moved = engine_enquiries_step(desk->enquiries);
    moved |= desk->waiting.first && start_waiting(desk);
    return engine_posts_step(desk->posts) || moved;
}
