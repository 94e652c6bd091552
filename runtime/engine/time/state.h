/* The state behind engine/time/time.h, shared by the files that keep it. */
#ifndef ENGINE_TIME_STATE_H
#define ENGINE_TIME_STATE_H

#include "engine/time/details.h"
#include "engine/time/history.h"
#include "engine/time/index.h"
#include "engine/time/time.h"

typedef struct {
    io_time time;
    uint64_t order; /* 0 for none, which is earlier than any */
} time_stamp;

BASE_INLINE time_stamp time_stamp_of(const uint64_t *event) {
    return (time_stamp){(io_time)event[TIMED_TIME], event[TIMED_ORDER]};
}
#define TIME_STAMP_IN(holder) ((time_stamp){(holder)->time, (holder)->order})

BASE_INLINE bool time_is_later(time_stamp a, time_stamp b) {
    return !b.order ? a.order : a.order && (a.time > b.time || (a.time == b.time && a.order > b.order));
}

/* The latest add that names a slot's vertex.  */
typedef struct {
    io_time time;
    uint64_t order : 62, is_doomed : 1, severs : 1;
} time_vertex;

/* The kinds of its runs on the work lane. */
enum {
    TIME_REMOVALS, /* timed events, which take edges with a removed vertex */
    TIME_MENTIONS, /* [ end ][ other end ][ time ][ order ] of an add */
    TIME_SHOW_ALL  /* see engine/time/filter.c */
};

struct engine_time {
    engine_rank *rank;
    const engine_time_options *options;
    engine_details *details; /* or NULL */
    remo_repeats rule;
    uint32_t tag;
    size_t value_count;
    bool revises;        /* the graph hears of a pair's records once a cut, and not one by one */
    bool weight_is_read; /* by a program, so that overwriting one is worth a warning */
    bool is_quiet;       /* the graph already is as the events leave it */
    bool sends_mentions;
    io_time expired; /* all up to and including this time is */

    time_records records;
    time_index index;               /* under `each`, only from the first removal or key on */
    size_t removals[2];             /* rows that remove a vertex, and that remove a whole pair */
    time_timer_queue early;         /* events beyond the horizon */
    BASE_VECTOR(graph_key) revised; /* the ends of pairs */
    graph_map summaries;            /* see engine/time/combine.c */
    bool hides;
    time_row_id next_shown; /* 0 unless the hidden rows are being shown */

    time_vertex *vertices; /* by slot */
    size_t vertex_capacity, next_doomed;
    time_timer_queue vertex_reminders; /* [ time ][ slot ] */
    io_time foreseen;                  /* the vertices up to this time have one */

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

BASE_INLINE uint64_t time_key_of(const engine_time *time, const uint64_t *event) {
    return time->rule == REMO_REPEATS_LAST ? 0 : event[TIMED_WEIGHT + time->value_count];
}

/* How much of an event a history needs. */
BASE_INLINE size_t time_words_kept(const engine_time *time, const uint64_t *event) {
    return engine_timed_adds_edge(event) || time_key_of(time, event) ? time->rank->timed_words : TIMED_WEIGHT;
}

typedef enum {
    TIME_FROM_STREAM,
    TIME_FROM_TIMER_QUEUE, /* of the stream too, but it has waited for its time */
    TIME_FROM_ELSEWHERE
} time_origin;

/* apply.c */
/* At most ENGINE_CHUNK timed events. */
void time_apply(engine_time *time, const uint64_t *events, size_t count, time_origin origin);
void time_flush_changes(engine_time *time);

BASE_INLINE void time_change(engine_time *time, graph_key first, graph_key second, double number) {
    if (time->is_quiet) return;
    uint64_t *change = time->changes + time->change_count * time->rank->event_words;
    change[0] = first;
    change[1] = second;
    change[2] = engine_weight_to_word(number); /* or the next change overwrites it */
    if (++time->change_count == ENGINE_CHUNK) time_flush_changes(time);
}

/* pairs.c */
/* Before a chunk of events is applied. */
void time_prepare_for(engine_time *time, const uint64_t *events, size_t count);
void time_add_record(engine_time *time, const uint64_t *event, bool is_hidden);
/* Of a vertex, a pair or a key. Sets `*found` if there was any record to remove. False if a later removal is known. */
bool time_add_removal(engine_time *time, const uint64_t *event, bool *found);
/* Of the whole pair, or of the vertex if `second` is 0. */
time_stamp time_last_removal(const engine_time *time, graph_key first, graph_key second);
/* Under `each`: gives the graph the row's edge. */
void time_show_row(engine_time *time, time_row *row);
void time_drop_row(engine_time *time, time_row_id id);
/* Drops some adds, or removals, that are no later than `until`; false if there were none. */
bool time_drop_due(engine_time *time, bool removals, io_time until);

/* combine.c */
/* A pair's list has gained (1) or is losing (-1) the row. `list` is its entry in the index. */
void time_revise(engine_time *time, uint64_t *list, const time_row *row, int sign);
/* Brings some revised edges of the graph up to date; false if there were none. */
bool time_publish(engine_time *time);
void time_forget_summaries(engine_time *time);

/* filter.c */
void time_filter_start(engine_time *time);
void time_filter_events(const engine_time *time, const uint64_t *events, size_t count, bool *is_hidden);
/* On every rank, before the next cut closes. */
void time_filter_end_everywhere(engine_time *time);
void time_filter_end(engine_time *time);
void time_filter_check_algorithms(void *self);
/* False once no row is left to show. */
bool time_filter_show_some(engine_time *time);

/* presence.c */
/* At most ENGINE_CHUNK mentions. */
void time_hear_mentions(engine_time *time, const uint64_t *mentions, size_t count, bool of_first_ends);
void time_remove_vertex(engine_time *time, const uint64_t *event, bool from_stream);
/* Dooms some vertices that have left the window; false if no reminder was due. */
bool time_expire_vertices(engine_time *time);
/* Passes the removals of some doomed vertices on to their edges; false once all have. */
bool time_unlink(engine_time *time);
/* Once that is quiet: takes the vertices that are present after all off rank->doomed. */
void time_reprieve(void *self);
void time_vacate(void *self, const graph_slot *slots, size_t count);

/* items.c: during a checkpoint, before a row goes or a vertex changes. */
void time_save_row(engine_time *time, time_row_id id);
void time_save_vertex(engine_time *time, graph_slot slot);
/* The part's hooks for checkpoints and moves. */
void time_begin_saving(void *self);
bool time_pack(void *self, engine_walk *walk, const engine_sink *sink);
bool time_unpack(void *self, const engine_item *item, base_unpacker *in);
void time_drop_foreign(void *self);

#endif
