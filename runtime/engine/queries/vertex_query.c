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

engine_vertex_queries *engine_vertex_queries_create(engine_rank *rank) {
    engine_vertex_queries *vertex_queries = base_alloc(1, sizeof *vertex_queries);
    vertex_queries->rank = rank;
    vertex_queries->directory.sources = base_alloc(rank->net->seats, sizeof(engine_source));
    pthread_mutex_init(&vertex_queries->lock, NULL);
    return vertex_queries;
}

static engine_request *end(vertex_query *done) {
    engine_fetches_clear(&done->fetches);
    free(done->fetches.gets.items);
    return done->request;
}

engine_request *engine_vertex_queries_give_up(engine_vertex_queries *vertex_queries) {
    pthread_mutex_lock(&vertex_queries->lock);
    vertex_queries->is_open = false;
    pthread_mutex_unlock(&vertex_queries->lock);
    engine_request *list = NULL;
    while (vertex_queries->waiting.count) {
        engine_request *request = end(&vertex_queries->waiting.items[--vertex_queries->waiting.count]);
        request->next = list;
        list = request;
    }
    return list;
}

/* Views are left to the transport. */
void engine_vertex_queries_destroy(engine_vertex_queries *vertex_queries) {
    engine_vertex_queries_give_up(vertex_queries);
    pthread_mutex_destroy(&vertex_queries->lock);
    free(vertex_queries->directory.sources);
    free(vertex_queries->announced.items);
    free(vertex_queries->replaced.items);
    free(vertex_queries->waiting.items);
    free(vertex_queries);
}

void engine_vertex_queries_open(engine_vertex_queries *vertex_queries) {
    pthread_mutex_lock(&vertex_queries->lock);
    vertex_queries->is_open = true;
    pthread_mutex_unlock(&vertex_queries->lock);
}

void engine_vertex_queries_hear(engine_vertex_queries *vertex_queries, uint32_t peer, const net_run *run) {
    engine_rank *rank = vertex_queries->rank;
    engine_source source = {.bits = (uint32_t)run->words[0]};
    if (peer) source.view = net_view_open(rank->net, peer, run->words + 1);
    source.words = !peer ? engine_row_table_words(rank->row_table) : source.view ? source.view->words : NULL;
    BASE_PUSH(vertex_queries->announced, (posting){peer, source});
}

static void replace(engine_vertex_queries *vertex_queries, uint32_t seat, engine_source source) {
    engine_source *current = &vertex_queries->directory.sources[seat];
    if (current->bits) BASE_PUSH(vertex_queries->replaced, (posting){seat, *current});
    *current = source;
}

void engine_vertex_queries_note_delivered(engine_vertex_queries *vertex_queries) {
    const engine_rank *rank = vertex_queries->rank;
    pthread_mutex_lock(&vertex_queries->lock);
    vertex_queries->directory.position = rank->position;
    vertex_queries->era += vertex_queries->announced.count || rank->cut & CUT_RECONFIGURED;
    while (vertex_queries->announced.count) {
        posting next = vertex_queries->announced.items[--vertex_queries->announced.count];
        replace(vertex_queries, next.seat, next.source);
    }
    if (rank->cut & CUT_RECONFIGURED) {
        vertex_queries->directory.placement = rank->placement;
        vertex_queries->directory.programs = rank->config->programs;
        for (uint32_t seat = 0; seat < rank->net->seats; seat++)
            if (!net_is_member(rank->net, seat)) replace(vertex_queries, seat, (engine_source){0});
    }
    pthread_mutex_unlock(&vertex_queries->lock);
}

bool engine_vertex_queries_read_old(const engine_vertex_queries *vertex_queries) {
    return vertex_queries->replaced.count;
}

bool engine_vertex_queries_try(engine_vertex_queries *vertex_queries, engine_request *request) {
    enum { TRIES = 3 };
    engine_row_outcome outcome = ENGINE_ROW_CHANGED_MEANWHILE;
    pthread_mutex_lock(&vertex_queries->lock);
    for (int tried = 0; vertex_queries->is_open && tried < TRIES && outcome == ENGINE_ROW_CHANGED_MEANWHILE; tried++)
        outcome = engine_row_read(&vertex_queries->directory, &(engine_fetches){0}, request);
    pthread_mutex_unlock(&vertex_queries->lock);
    return outcome == ENGINE_ROW_ANSWERED;
}

void engine_vertex_queries_start(engine_vertex_queries *vertex_queries, engine_request *request) {
    BASE_PUSH(vertex_queries->waiting,
              (vertex_query){request, {.net = vertex_queries->rank->net}, vertex_queries->era});
}

static bool awaits_get(const vertex_query *which) {
    return which->fetches.gets.count && !which->fetches.gets.items[which->fetches.gets.count - 1].get->done;
}

static void let_go_of_replaced(engine_vertex_queries *vertex_queries) {
    net_port *net = vertex_queries->rank->net;
    for (size_t i = 0; i < vertex_queries->replaced.count; i++) {
        const posting *old = &vertex_queries->replaced.items[i];
        if (old->source.view) net_view_shut(net, old->source.view);
        if (net_is_member(net, old->seat)) net_post(net, NET_CONTROL, old->seat, CONTROL_UNPIN, NULL, 0);
    }
    vertex_queries->replaced.count = 0;
}

bool engine_vertex_queries_step(engine_vertex_queries *vertex_queries) {
    bool moved = false, reads_old = false;
    for (size_t i = vertex_queries->waiting.count; i--;) {
        vertex_query *which = &vertex_queries->waiting.items[i];
        if (awaits_get(which)) {
            reads_old |= which->era != vertex_queries->era;
            continue;
        }
        moved = true;
        if (which->era != vertex_queries->era) engine_fetches_clear(&which->fetches);
        which->era = vertex_queries->era;
        engine_row_outcome outcome = engine_row_read(&vertex_queries->directory, &which->fetches, which->request);
        if (outcome == ENGINE_ROW_CHANGED_MEANWHILE) engine_fetches_clear(&which->fetches);
        if (outcome != ENGINE_ROW_ANSWERED) continue;
        engine_request *request = end(which);
        *which = vertex_queries->waiting.items[--vertex_queries->waiting.count];
        request->done(request);
    }
    if (reads_old || !vertex_queries->replaced.count) return moved;
    let_go_of_replaced(vertex_queries);
    return true;
}
