/* --history: every event that reached this rank, and every mention of one of its vertices, in the order they came.
 *
 * Fresh memory is the dearest part of keeping it, so a record holds only the bytes of each field that are not zero; its
 * head says how many those are. Its place is counted in bytes from 1, over chunks that are never moved, so the oldest
 * can go to a file. */
#ifndef ENGINE_TIME_HISTORY_H
#define ENGINE_TIME_HISTORY_H

#include "base/bytes.h"
#include "engine/time/time.h"

enum { TIME_CHUNK_BYTES = 4 << 20 };

typedef struct {
    char *bytes;
    size_t used;
    uint64_t time, order; /* of its first record, from which the others count */
} time_chunk;

typedef struct {
    BASE_VECTOR(time_chunk) chunks;
    graph_arena arena;
    graph_map last; /* the place of each vertex's last record */
    size_t count;   /* records */
    size_t spilled; /* the oldest chunks */
} time_history;     /* starts as {0} */

typedef struct {
    uint64_t earlier, next;                  /* places: the vertex's record before it or 0, and its own end */
    uint64_t event[ENGINE_MOST_TIMED_WORDS]; /* a mention has its own vertex first, and no weight */
    size_t words;
    bool is_mention;
    base_text note;
} time_record;

typedef struct {
    uint64_t next, end;
} time_history_walk;

void time_history_free(time_history *history);
/* It belongs to the vertex that is its first word. */
void time_history_add(time_history *history, const uint64_t *event, size_t words, bool is_mention, base_text note);
/* The place of the vertex's last record, or 0. */
uint64_t time_history_last(const time_history *history, graph_key key);
void time_history_read(const time_history *history, uint64_t place, time_record *record);

/* Over the records that there are now. */
time_history_walk time_history_begin(const time_history *history);
bool time_history_next(const time_history *history, time_history_walk *walk, time_record *record);

#endif
