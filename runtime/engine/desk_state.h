/* The desk as the rest of the engine sees it. */
#ifndef ENGINE_DESK_STATE_H
#define ENGINE_DESK_STATE_H

#include "engine/desk.h"
#include "engine/rank.h"

typedef struct {
    engine_request *first, *last;
    size_t count;
} engine_requests;

static inline void engine_requests_push(engine_requests *list, engine_request *request) {
    request->next = NULL;
    *(list->first ? &list->last->next : &list->first) = request;
    list->last = request;
    list->count++;
}

static inline engine_request *engine_requests_pop(engine_requests *list) {
    engine_request *request = list->first;
    if (request) list->first = request->next, list->count--;
    return request;
}

/* Empties `more`. */
static inline void engine_requests_join(engine_requests *list, engine_requests *more) {
    for (engine_request *request; (request = engine_requests_pop(more));) engine_requests_push(list, request);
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

typedef struct engine_desk {
    engine_rank *rank;
    engine_listener listener;
    enum { DESK_UNOPENED, DESK_OPENING, DESK_OPEN, DESK_CLOSED } state;
    engine_requests early, waiting;           /* until it opens; and for their place in the stream */
    engine_requests snapshots, subscriptions; /* whose cuts have been made */
    uint64_t settled;                         /* events that show in answers */
    BASE_VECTOR(engine_arrival) arrivals;     /* of those that do not yet */
    struct engine_posts *posts;
    struct engine_enquiries *enquiries;
    struct engine_census *census;
    struct engine_chronicle *chronicle;
} engine_desk;

engine_desk *engine_desk_create(engine_rank *rank);
void engine_desk_destroy(engine_desk *desk);
void engine_desk_open(engine_desk *desk);
bool engine_desk_step(engine_desk *desk);
/* Whether it has begun something that needs the ranks to stay as they are. */
bool engine_desk_is_busy(const engine_desk *desk);

void engine_desk_note_parted(engine_desk *desk);
void engine_desk_note_ranks(const engine_desk *desk, bool has_moved_all);
/* Of the oldest snapshot that was asked for. */
int engine_desk_snapshot_descriptor(const engine_desk *desk);
void engine_desk_note_snapshot(engine_desk *desk, uint64_t events, const base_error *failure);
void engine_desk_note_late(engine_desk *desk, uint64_t event);
void engine_desk_fill_gauges(const engine_desk *desk, engine_gauges *gauges);
/* The job's algorithms, columns and ranks, as JSON. */
void engine_desk_describe_shape(const engine_rank *rank, base_bytes *reply);

#endif
