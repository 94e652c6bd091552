/* A timed stream: turns events that come in any order into plain changes to the graph.
 *
 * An event's *stamp* is its time and then its place in the stream. The rank of a pair's first end keeps its records
 * (engine/time/records.h), and each vertex's rank the latest stamps that added and removed it. The later stamp always
 * wins, so the graph does not depend on the order of arrival:
 *
 *   a record is in the view  if it is inside the window, and after any removal of its key, its pair or either end
 *   a vertex is present      if the latest add that names it is inside the window, and after its latest removal
 *
 * Each add is *mentioned* to both its ends. An end that was removed later answers with a removal of the pair under its
 * own stamp; and a vertex that is removed sends such a removal for each edge that it has at the next cut. Whether a
 * vertex goes is decided there, when no mention is on its way. */
#ifndef ENGINE_TIME_TIME_H
#define ENGINE_TIME_TIME_H

#include "engine/core/rank.h"

typedef struct engine_time engine_time;
extern const engine_part engine_time_part;
enum { ENGINE_MOST_TIMED_WORDS = TIMED_WEIGHT + 1 + REMO_MAX_PROPERTIES + 1 };

static inline bool engine_timed_adds_edge(const uint64_t *event) {
    return event[TIMED_SECOND] && !(event[TIMED_FIRST] & ENGINE_MARK);
}

/* Runs of timed events, and of STREAM_NOTES. */
void engine_time_hear_stream(engine_time *time, const net_run *run, bool keeps_least);
void engine_time_hear_notes(engine_time *time, const net_run *run);

/* The items that it packs: the events that still matter, and the history. */
size_t engine_time_size(const engine_time *time);
/* The body of an ITEM_EVENT. False if it is none. */
bool engine_time_read_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event);
/* Against the `require` lines, in a job that keeps weights. */
remo_status engine_time_check_event(const engine_config *config, const uint64_t *event, base_error *error);

#endif
