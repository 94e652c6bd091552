/* The dispatcher as the rest of the engine sees it. */
#ifndef ENGINE_QUERIES_DISPATCHER_H
#define ENGINE_QUERIES_DISPATCHER_H

#include "engine/core/rank.h"
#include "engine/queries/request.h"

typedef struct {
    engine_request *first, *last;
    size_t count;
} engine_request_list;

static inline void engine_request_list_push(engine_request_list *list, engine_request *request) {
    request->next = NULL;
    *(list->first ? &list->last->next : &list->first) = request;
    list->last = request;
    list->count++;
}

static inline engine_request *engine_request_list_pop(engine_request_list *list) {
    engine_request *request = list->first;
    if (request) list->first = request->next, list->count--;
    return request;
}

/* Empties `more`. */
static inline void engine_request_list_join(engine_request_list *list, engine_request_list *more) {
    for (engine_request *request; (request = engine_request_list_pop(more));) engine_request_list_push(list, request);
}

static inline void engine_request_finish(engine_request *request, engine_verdict verdict) {
    request->verdict = verdict;
    request->done(request);
}

void engine_request_refuse(engine_request *request, engine_verdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

typedef struct {
    uint64_t position, time;
} engine_arrival;

typedef struct engine_dispatcher {
    engine_rank *rank;
    engine_listener listener;
    enum { DISPATCHER_UNOPENED, DISPATCHER_OPENING, DISPATCHER_OPEN, DISPATCHER_CLOSED } state;
    engine_request_list early, waiting;           /* until it opens; and for their place in the stream */
    engine_request_list snapshots, subscriptions; /* whose cuts have been made */
    uint64_t settled;                             /* events that show in answers */
    BASE_VECTOR(engine_arrival) arrivals;         /* of those that do not yet */
    struct engine_posts *posts;
    struct engine_vertex_queries *vertex_queries;
    struct engine_metrics *metrics;
    struct engine_history_query *history_query;
} engine_dispatcher;

engine_dispatcher *engine_dispatcher_create(engine_rank *rank);
void engine_dispatcher_destroy(engine_dispatcher *dispatcher);
void engine_dispatcher_open(engine_dispatcher *dispatcher);
bool engine_dispatcher_step(engine_dispatcher *dispatcher);
/* Whether it has begun something that needs the ranks to stay as they are. */
bool engine_dispatcher_is_busy(const engine_dispatcher *dispatcher);

void engine_dispatcher_note_delivered(engine_dispatcher *dispatcher);
void engine_dispatcher_note_ranks(const engine_dispatcher *dispatcher, bool has_moved_all);
/* Of the oldest snapshot that was asked for. */
int engine_dispatcher_snapshot_descriptor(const engine_dispatcher *dispatcher);
void engine_dispatcher_note_snapshot(engine_dispatcher *dispatcher, uint64_t events, const base_error *failure);
void engine_dispatcher_note_late(engine_dispatcher *dispatcher, uint64_t event);
void engine_dispatcher_fill_gauges(const engine_dispatcher *dispatcher, engine_gauges *gauges);
/* The job's algorithms, columns and ranks, as JSON. */
void engine_dispatcher_describe_shape(const engine_rank *rank, base_bytes *reply);

#endif
