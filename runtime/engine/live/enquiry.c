#include "engine/live/enquiry.h"

#include <pthread.h>

#include "engine/desk_state.h"
#include "engine/live/bulletin.h"
#include "engine/live/row_reading.h"

typedef struct {
    engine_request *request;
    engine_fetches fetches;
    uint64_t era;
} enquiry;

typedef struct {
    uint32_t seat;
    engine_source source;
} posting;

struct engine_enquiries {
    engine_rank *rank;
    pthread_mutex_t lock; /* held by other threads as they read the next two, and by the engine's as it changes them */
    engine_directory directory;
    bool is_open;
    uint64_t era; /* of the sources and the placement */
    BASE_VECTOR(posting) announced, replaced;
    BASE_VECTOR(enquiry) waiting;
};

engine_enquiries *engine_enquiries_create(engine_rank *rank) {
    engine_enquiries *enquiries = base_alloc(1, sizeof *enquiries);
    enquiries->rank = rank;
    enquiries->directory.sources = base_alloc(rank->net->seats, sizeof(engine_source));
    pthread_mutex_init(&enquiries->lock, NULL);
    return enquiries;
}

static engine_request *end(enquiry *done) {
    engine_fetches_clear(&done->fetches);
    free(done->fetches.gets.items);
    return done->request;
}

engine_request *engine_enquiries_give_up(engine_enquiries *enquiries) {
    pthread_mutex_lock(&enquiries->lock);
    enquiries->is_open = false;
    pthread_mutex_unlock(&enquiries->lock);
    engine_request *list = NULL;
    while (enquiries->waiting.count) {
        engine_request *request = end(&enquiries->waiting.items[--enquiries->waiting.count]);
        request->next = list;
        list = request;
    }
    return list;
}

/* Views are left to the transport. */
void engine_enquiries_destroy(engine_enquiries *enquiries) {
    engine_enquiries_give_up(enquiries);
    pthread_mutex_destroy(&enquiries->lock);
    free(enquiries->directory.sources);
    free(enquiries->announced.items);
    free(enquiries->replaced.items);
    free(enquiries->waiting.items);
    free(enquiries);
}

void engine_enquiries_open(engine_enquiries *enquiries) {
    pthread_mutex_lock(&enquiries->lock);
    enquiries->is_open = true;
    pthread_mutex_unlock(&enquiries->lock);
}

void engine_enquiries_hear(engine_enquiries *enquiries, uint32_t peer, const net_run *run) {
    engine_rank *rank = enquiries->rank;
    engine_source source = {.bits = (uint32_t)run->words[0]};
    if (peer) source.view = net_view_open(rank->net, peer, run->words + 1);
    source.words = !peer ? engine_bulletin_words(rank->bulletin) : source.view ? source.view->words : NULL;
    BASE_PUSH(enquiries->announced, (posting){peer, source});
}

static void replace(engine_enquiries *enquiries, uint32_t seat, engine_source source) {
    engine_source *current = &enquiries->directory.sources[seat];
    if (current->bits) BASE_PUSH(enquiries->replaced, (posting){seat, *current});
    *current = source;
}

void engine_enquiries_note_parted(engine_enquiries *enquiries) {
    const engine_rank *rank = enquiries->rank;
    pthread_mutex_lock(&enquiries->lock);
    enquiries->directory.position = rank->position;
    enquiries->era += enquiries->announced.count || rank->cut & CUT_RESHAPED;
    while (enquiries->announced.count) {
        posting next = enquiries->announced.items[--enquiries->announced.count];
        replace(enquiries, next.seat, next.source);
    }
    if (rank->cut & CUT_RESHAPED) {
        enquiries->directory.placement = rank->placement;
        enquiries->directory.programs = rank->config->programs;
        for (uint32_t seat = 0; seat < rank->net->seats; seat++)
            if (!net_is_member(rank->net, seat)) replace(enquiries, seat, (engine_source){0});
    }
    pthread_mutex_unlock(&enquiries->lock);
}

bool engine_enquiries_read_old(const engine_enquiries *enquiries) { return enquiries->replaced.count; }

bool engine_enquiries_try(engine_enquiries *enquiries, engine_request *request) {
    enum { TRIES = 3 };
    engine_row_outcome outcome = ENGINE_ROW_CHANGED_MEANWHILE;
    pthread_mutex_lock(&enquiries->lock);
    for (int tried = 0; enquiries->is_open && tried < TRIES && outcome == ENGINE_ROW_CHANGED_MEANWHILE; tried++)
        outcome = engine_row_read(&enquiries->directory, &(engine_fetches){0}, request);
    pthread_mutex_unlock(&enquiries->lock);
    return outcome == ENGINE_ROW_ANSWERED;
}

void engine_enquiries_start(engine_enquiries *enquiries, engine_request *request) {
    BASE_PUSH(enquiries->waiting, (enquiry){request, {.net = enquiries->rank->net}, enquiries->era});
}

static bool awaits_get(const enquiry *which) {
    return which->fetches.gets.count && !which->fetches.gets.items[which->fetches.gets.count - 1].get->done;
}

static void let_go_of_replaced(engine_enquiries *enquiries) {
    net_port *net = enquiries->rank->net;
    for (size_t i = 0; i < enquiries->replaced.count; i++) {
        const posting *old = &enquiries->replaced.items[i];
        if (old->source.view) net_view_shut(net, old->source.view);
        if (net_is_member(net, old->seat)) net_post(net, NET_CONTROL, old->seat, CONTROL_UNPIN, NULL, 0);
    }
    enquiries->replaced.count = 0;
}

bool engine_enquiries_step(engine_enquiries *enquiries) {
    bool moved = false, reads_old = false;
    for (size_t i = enquiries->waiting.count; i--;) {
        enquiry *which = &enquiries->waiting.items[i];
        if (awaits_get(which)) {
            reads_old |= which->era != enquiries->era;
            continue;
        }
        moved = true;
        if (which->era != enquiries->era) engine_fetches_clear(&which->fetches);
        which->era = enquiries->era;
        engine_row_outcome outcome = engine_row_read(&enquiries->directory, &which->fetches, which->request);
        if (outcome == ENGINE_ROW_CHANGED_MEANWHILE) engine_fetches_clear(&which->fetches);
        if (outcome != ENGINE_ROW_ANSWERED) continue;
        engine_request *request = end(which);
        *which = enquiries->waiting.items[--enquiries->waiting.count];
        request->done(request);
    }
    if (reads_old || !enquiries->replaced.count) return moved;
    let_go_of_replaced(enquiries);
    return true;
}
