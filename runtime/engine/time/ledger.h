/* The state behind engine/time/time.h, shared by the files that keep it. */
#ifndef ENGINE_TIME_LEDGER_H
#define ENGINE_TIME_LEDGER_H

#include "engine/time/details.h"
#include "engine/time/history.h"
#include "engine/time/table.h"
#include "engine/time/time.h"
#include "engine/time/timer_queue.h"

typedef struct {
    io_time time;
    uint64_t order; /* 0 for none, which is earlier than any */
} time_stamp;

BASE_INLINE time_stamp time_stamp_of(const uint64_t *event) {
    return (time_stamp){(io_time)event[TIMED_TIME], event[TIMED_ORDER]};
}

BASE_INLINE bool time_is_later(time_stamp a, time_stamp b) {
    return !b.order ? a.order : a.order && (a.time > b.time || (a.time == b.time && a.order > b.order));
}

/* The adds of an edge since its last removal, as timed events less their ends, earliest first. */
typedef struct {
    BASE_VECTOR(uint64_t) words;
    bool is_listed; /* in `revised` */
} time_contacts;

/* In a job that keeps details, the stamp is that of the last removal, and the adds are in `contacts`. */
typedef struct {
    graph_key first, second;
    io_time time;
    uint64_t order : 63, is_present : 1;
    union { /* only if the graph has weights */
        uint64_t weight;
        time_contacts *contacts;
    };
} time_edge;

typedef struct {
    graph_key key;
    time_stamp added, removed;
    uint64_t last_record; /* in the history */
    bool has_slot, is_doomed, severs, awaits_expiry;
    uint64_t unused; /* fills the cache line */
} time_vertex;

/* [ first end ][ second end, or 0 ][ time ]. Those of vertices are put off, and would spoil the order of the others. */
typedef struct {
    time_timer_queue edges, vertices;
} time_reminders;
enum { TIME_REMINDER_WORDS = TIMED_TIME + 1 };

/* The kinds of its runs on the work lane. */
enum {
    TIME_REMOVALS, /* timed events, which take edges with a removed vertex */
    TIME_MENTIONS  /* [ second end ][ first end ][ time ][ order ] of an add */
};

struct engine_time {
    engine_rank *rank;
    const engine_time_options *options;
    engine_details *details; /* or NULL */
    uint32_t tag;
    size_t next_doomed;
    time_table edges, vertices;
    time_region_source regions;
    time_timer_queue early; /* events beyond the horizon */
    time_reminders expiries, tombstones;
    io_time expired, forgotten;     /* all up to and including these times is */
    BASE_VECTOR(graph_key) revised; /* the ends of edges whose contacts have changed */
    bool is_quiet;                  /* the graph already is as the events leave it */
    bool sends_mentions;

    uint64_t changes[ENGINE_CHUNK * 3]; /* plain events, on their way to the graph */
    size_t change_count;
    uint64_t *taken; /* a chunk of timed events */

    time_history *history;
    BASE_VECTOR(uint64_t) notes;
    size_t next_note;
    const time_history *recalled;
    time_history_walk recalling; /* in an engine for a past time */

    const engine_sink *saving; /* what was so at `saved_order` goes here before it changes */
    uint64_t saved_order;
    engine_walk save_walk;
    size_t saved_history;
};

BASE_INLINE time_stamp time_edge_stamp(const time_edge *edge) { return (time_stamp){edge->time, edge->order}; }

BASE_INLINE bool time_vertex_is_present(const engine_time *time, const time_vertex *vertex) {
    return time_is_later(vertex->added, vertex->removed) && vertex->added.time > time->expired;
}

static inline void time_schedule(time_reminders *reminders, graph_key first, graph_key second, io_time when) {
    time_timer_queue_add(second ? &reminders->edges : &reminders->vertices,
                         (uint64_t[]){first, second, (uint64_t)when});
}

typedef enum {
    TIME_FROM_STREAM,
    TIME_FROM_TIMER_QUEUE, /* of the stream too, but it has waited for its time */
    TIME_FROM_ELSEWHERE
} time_origin;

/* ledger.c. Each takes at most ENGINE_CHUNK records. */
void time_apply(engine_time *time, const uint64_t *events, size_t count, time_origin origin);
void time_hear_mentions(engine_time *time, const uint64_t *mentions, size_t count);
void time_change(engine_time *time, graph_key first, graph_key second, uint64_t weight);
void time_flush_changes(engine_time *time);
void time_doom(engine_time *time, time_vertex *vertex);
/* Passes the removals of some doomed vertices on to their edges; false once all have. */
bool time_unlink(engine_time *time);
/* Once that is quiet: takes the vertices that are present after all off rank->doomed. */
void time_reprieve(void *self);

/* contacts.c */
void time_contacts_apply(engine_time *time, time_edge *edge, const uint64_t *event, bool from_stream);
/* Drops those up to and with the stamp. */
void time_contacts_prune(engine_time *time, time_edge *edge, time_stamp until);
/* Brings some revised edges of the graph up to date; false if there were none. */
bool time_contacts_publish(engine_time *time);
void time_contacts_free(time_edge *edge);

/* expiry.c */
bool time_expire(engine_time *time);
/* For an absent vertex with no slot: erases its entry now, or later, or never. */
void time_consider_forgetting(engine_time *time, time_vertex *vertex);

/* items.c: an entry is about to change, or to be erased, during a checkpoint. */
void time_spare_edge(engine_time *time, const time_edge *edge);
void time_spare_vertex(engine_time *time, const time_vertex *vertex);
void time_erase(engine_time *time, time_table *table, void *entry);
/* The part's hooks for checkpoints and moves. */
void time_begin_saving(void *self);
bool time_pack(void *self, engine_walk *walk, const engine_sink *sink);
bool time_unpack(void *self, const engine_item *item, base_unpacker *in);
void time_drop_foreign(void *self);

#endif
