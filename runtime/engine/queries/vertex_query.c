#include "engine/queries/vertex_query.h"

#include <pthread.h>

#include "engine/queries/dispatcher.h"
#include "engine/queries/row_reading.h"
#include "engine/queries/row_table.h"

typedef struct {
    engine_request *request;
    engine_fetches fetches;
    uint64_t era;
} vertex_query;

typedef struct {
    uint32_t seat;
    engine_source source;
} posting;

struct engine_vertex_queries {
    engine_rank *rank;
    pthread_mutex_t lock; /* held by other threads as they read the next two, and by the engine's as it changes them */
    engine_directory directory;
    bool is_open;
    uint64_t era; /* of the sources and the placement */
    BASE_VECTOR(posting) announced, replaced;
    BASE_VECTOR(vertex_query) waiting;
};

static engine_request *end(vertex_query *done) {
    engine_fetches_clear(&done->fetches);
    free(done->fetches.gets.items);
    return done->request;
}

static void turn_away(void *self) {
    engine_vertex_queries *queries = self;
    pthread_mutex_lock(&queries->lock);
    queries->is_open = false;
    pthread_mutex_unlock(&queries->lock);
    while (queries->waiting.count) engine_request_turn_away(end(&queries->waiting.items[--queries->waiting.count]));
}

/* Views are left to the transport. */
static void release(void *self) {
    engine_vertex_queries *queries = self;
    while (queries->waiting.count) end(&queries->waiting.items[--queries->waiting.count]);
    pthread_mutex_destroy(&queries->lock);
    free(queries->directory.sources);
    free(queries->announced.items);
    free(queries->replaced.items);
    free(queries->waiting.items);
}

static void hear(void *self, const engine_message *message) {
    engine_vertex_queries *queries = self;
    engine_rank *rank = queries->rank;
    engine_source source = {.bits = (uint32_t)message->words[0]};
    if (message->peer) source.view = net_view_open(rank->net, message->peer, message->words + 1);
    source.words = !message->peer ? engine_row_table_words(ENGINE_PART(rank, row_table))
                   : source.view  ? source.view->words
                                  : NULL;
    BASE_PUSH(queries->announced, (posting){message->peer, source});
}

static void replace(engine_vertex_queries *queries, uint32_t seat, engine_source source) {
    engine_source *current = &queries->directory.sources[seat];
    if (current->bits) BASE_PUSH(queries->replaced, (posting){seat, *current});
    *current = source;
}

static void note_delivered(void *self) {
    engine_vertex_queries *queries = self;
    const engine_rank *rank = queries->rank;
    pthread_mutex_lock(&queries->lock);
    queries->directory.position = rank->position;
    queries->is_open |= engine_cut_is_for(rank, &engine_dispatcher_part);
    queries->era += queries->announced.count || rank->cut.flags & CUT_RECONFIGURED;
    while (queries->announced.count) {
        posting next = queries->announced.items[--queries->announced.count];
        replace(queries, next.seat, next.source);
    }
    if (rank->cut.flags & CUT_RECONFIGURED) {
        queries->directory.placement = rank->placement;
        queries->directory.programs = rank->config->programs;
        for (uint32_t seat = 0; seat < rank->net->seats; seat++)
            if (!net_is_member(rank->net, seat)) replace(queries, seat, (engine_source){0});
    }
    pthread_mutex_unlock(&queries->lock);
}

bool engine_vertex_queries_read_old(const engine_vertex_queries *queries) { return queries->replaced.count; }

bool engine_try_vertex(engine_rank *rank, engine_request *request) {
    engine_vertex_queries *queries = ENGINE_PART(rank, vertex_queries);
    enum { TRIES = 3 };
    engine_row_outcome outcome = ENGINE_ROW_CHANGED_MEANWHILE;
    pthread_mutex_lock(&queries->lock);
    for (int tried = 0; queries->is_open && tried < TRIES && outcome == ENGINE_ROW_CHANGED_MEANWHILE; tried++)
        outcome = engine_row_read(&queries->directory, &(engine_fetches){0}, request);
    pthread_mutex_unlock(&queries->lock);
    return outcome == ENGINE_ROW_ANSWERED;
}

static void start(void *self, engine_request *request) {
    engine_vertex_queries *queries = self;
    BASE_PUSH(queries->waiting, (vertex_query){request, {.net = queries->rank->net}, queries->era});
}

static bool awaits_get(const vertex_query *which) {
    return which->fetches.gets.count && !which->fetches.gets.items[which->fetches.gets.count - 1].get->done;
}

static void let_go_of_replaced(engine_vertex_queries *queries) {
    net_port *net = queries->rank->net;
    for (size_t i = 0; i < queries->replaced.count; i++) {
        const posting *old = &queries->replaced.items[i];
        if (old->source.view) net_view_shut(net, old->source.view);
        if (net_is_member(net, old->seat)) engine_post(queries->rank, old->seat, &engine_row_table_part, 0, NULL, 0);
    }
    queries->replaced.count = 0;
}

static bool step(void *self) {
    engine_vertex_queries *queries = self;
    bool moved = false, reads_old = false;
    for (size_t i = queries->waiting.count; i--;) {
        vertex_query *which = &queries->waiting.items[i];
        if (awaits_get(which)) {
            reads_old |= which->era != queries->era;
            continue;
        }
        moved = true;
        if (which->era != queries->era) engine_fetches_clear(&which->fetches);
        which->era = queries->era;
        engine_row_outcome outcome = engine_row_read(&queries->directory, &which->fetches, which->request);
        if (outcome == ENGINE_ROW_CHANGED_MEANWHILE) engine_fetches_clear(&which->fetches);
        if (outcome != ENGINE_ROW_ANSWERED) continue;
        engine_request *request = end(which);
        *which = queries->waiting.items[--queries->waiting.count];
        request->done(request);
    }
    if (reads_old || !queries->replaced.count) return moved;
    let_go_of_replaced(queries);
    return true;
}

static void init(void *self) {
    engine_vertex_queries *queries = self;
    queries->directory.sources = base_alloc(queries->rank->net->seats, sizeof(engine_source));
    pthread_mutex_init(&queries->lock, NULL);
    engine_dispatcher_serve(queries->rank, ENGINE_ASK_VERTEX,
                            (engine_handler){queries, start, .when = SERVED_ONCE_OPEN});
}

const engine_part engine_vertex_queries_part = {
    .size = sizeof(engine_vertex_queries),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = step,
    .on[ON_DELIVERED] = note_delivered,
    .on[ON_REQUESTS_CLOSED] = turn_away,
};
