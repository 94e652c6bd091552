/* On rank 0 of a live job: hands each request to the part that serves its kind, when that part can take it. */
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

/* Answers them all with ENGINE_ENDING, and empties the list. */
void engine_request_list_turn_away(engine_request_list *list);
/* Takes NULL too. */
void engine_request_turn_away(engine_request *request);

typedef struct engine_dispatcher engine_dispatcher;
/* A cut for it shows all that an earlier run had acknowledged; then requests are served. */
extern const engine_part engine_dispatcher_part;

typedef struct {
    void *self;
    void (*start)(void *self, engine_request *request);
    /* For one that queues; NULL if it always is. A post that waits holds up the queue, and any other lets it pass. */
    bool (*is_ready)(void *self);
    enum { SERVED_IN_TURN, SERVED_ONCE_OPEN, SERVED_AT_ONCE } when;
} engine_handler;

void engine_dispatcher_serve(engine_rank *rank, engine_ask ask, engine_handler handler);
size_t engine_dispatcher_waiting(const engine_dispatcher *dispatcher);
void engine_dispatcher_note_ranks(const engine_dispatcher *dispatcher, bool has_moved_all);

#endif
