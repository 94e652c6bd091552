/* The records of a rank: one row for each add that is in the view, and for each removal that a late add may yet meet.
 *
 *   block  [ row 0 ][ row 1 ] ... [ row 63 ]      and their keys apart, if any has one
 *   row    [ first end ][ second end ][ time ][ order ][ the pair's other rows ][ the values that the job reads ]
 *
 * Rows fill a block in the order in which they come, and never move or change. So a block's rows leave a window at
 * about the same time, and one reminder for each block is enough to find them. A block that is half empty is filled
 * again. */
#ifndef ENGINE_TIME_RECORDS_H
#define ENGINE_TIME_RECORDS_H

#include "engine/time/timer_queue.h"
#include "graph/graph.h"

typedef uint32_t time_row_id; /* 0 for none */
enum { TIME_BLOCK_ROWS = 64, TIME_MOST_ROWS = 1 << 30 };

typedef struct {
    graph_key first, second; /* `second` is 0 in the removal of a vertex */
    io_time time;
    uint64_t order : 62, removes : 1, is_hidden : 1; /* see engine/time/filter.c */
    time_row_id newer, older;                        /* by arrival; see engine/time/index.h */
    double values[];                                 /* the weight, then properties, NaN where absent */
} time_row;

typedef struct {
    char *rows;
    uint64_t *keys;
    uint64_t live, unsaved; /* a bit for each row */
    io_time earliest[2];    /* of its adds and of its removals; there is a reminder for each */
    bool is_spare;
} time_block;

typedef struct {
    graph_arena *arena;
    size_t row_bytes, count;
    bool adds_expire;
    BASE_VECTOR(time_block) blocks;
    BASE_VECTOR(uint32_t) spare;
    size_t filling;
    uint64_t room; /* in that block */
    graph_chunk unused;
    time_timer_queue reminders[2]; /* [ time ][ block ] */
} time_records;

void time_records_init(time_records *records, graph_arena *arena, size_t value_count, bool adds_expire);
/* The rows go with the arena. */
void time_records_free(time_records *records);

BASE_INLINE time_row *time_row_at(const time_records *records, time_row_id id) {
    return (time_row *)(records->blocks.items[id / TIME_BLOCK_ROWS].rows + id % TIME_BLOCK_ROWS * records->row_bytes);
}

BASE_INLINE uint64_t time_row_key(const time_records *records, time_row_id id) {
    const uint64_t *keys = records->blocks.items[id / TIME_BLOCK_ROWS].keys;
    return keys ? keys[id % TIME_BLOCK_ROWS] : 0;
}

/* The first row after that one; 0 if there is none. */
time_row_id time_records_next(const time_records *records, time_row_id id);

void time_records_find_room(time_records *records);
void time_records_set_key(time_records *records, time_row_id id, uint64_t key);
void time_records_remind(time_records *records, size_t block, bool removes, io_time time);

/* From a timed event; the caller sets the values. */
BASE_INLINE time_row_id time_records_add(time_records *records, const uint64_t *event, uint64_t key) {
    if (BASE_UNLIKELY(!records->room)) time_records_find_room(records);
    time_block *block = &records->blocks.items[records->filling];
    time_row_id id = (time_row_id)(records->filling * TIME_BLOCK_ROWS + (size_t)__builtin_ctzll(records->room));
    block->live |= UINT64_C(1) << id % TIME_BLOCK_ROWS;
    records->room &= records->room - 1;
    records->count++;
    bool removes = event[TIMED_FIRST] & ENGINE_MARK;
    io_time time = (io_time)event[TIMED_TIME];
    *time_row_at(records, id) = (time_row){event[TIMED_FIRST] & ~ENGINE_MARK, event[TIMED_SECOND], time,
                                           event[TIMED_ORDER], .removes = removes};
    if (BASE_UNLIKELY(key || block->keys)) time_records_set_key(records, id, key);
    if (BASE_UNLIKELY(time < block->earliest[removes]) && (removes || records->adds_expire))
        time_records_remind(records, records->filling, removes, time);
    return id;
}

BASE_INLINE void time_records_remove(time_records *records, time_row_id id) {
    time_block *block = &records->blocks.items[id / TIME_BLOCK_ROWS];
    block->live &= ~(UINT64_C(1) << id % TIME_BLOCK_ROWS);
    records->count--;
    if (block->is_spare || __builtin_popcountll(block->live) > TIME_BLOCK_ROWS / 2) return;
    block->is_spare = true;
    BASE_PUSH(records->spare, id / TIME_BLOCK_ROWS);
}

/* Lists up to ENGINE_CHUNK of the adds, or of the removals, that are no later than `until`, which never falls. The
 * caller must remove them. Returns how many, which is 0 only if none is left. */
size_t time_records_take_due(time_records *records, bool removes, io_time until, time_row_id *due);

#endif
