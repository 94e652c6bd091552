/* A timed stream: turns events that come in any order into plain changes to the graph.
 *
 * An event's *stamp* is its time and then its place in the stream. The rank of an edge's first end keeps the latest
 * stamp that it has seen for the edge, and each vertex's rank the latest that added or removed the vertex. Keeping the
 * latest does not depend on the order of arrival, so neither does the graph:
 *
 *   an edge is present     if its latest event adds it, inside the window, and after any removal of either end
 *   a vertex is present    if the latest add that names it is inside the window, and after its latest removal
 *
 * Each add is *mentioned* to both its ends. An end that was removed later answers with a removal of the edge under its
 * own stamp; and a vertex that is removed sends such a removal for each edge that it has at the next cut. Whether a
 * vertex goes is decided there, when no mention is on its way. */
#ifndef ENGINE_TIME_TIME_H
#define ENGINE_TIME_TIME_H

#include "engine/core/items.h"

typedef struct engine_time engine_time;
enum { ENGINE_MOST_TIMED_WORDS = TIMED_WEIGHT + 1 + REMO_MAX_PROPERTIES };

static inline bool engine_timed_adds_edge(const uint64_t *event) {
    return event[TIMED_SECOND] && !(event[TIMED_FIRST] & ENGINE_MARK);
}

engine_time *engine_time_create(engine_rank *rank);
void engine_time_destroy(engine_time *time);
/* On rank 0: why the past cannot be asked about, or NULL. */
const char *engine_time_lack_of_history(const engine_rank *rank);

/* Runs of STREAM_TIMED_EVENTS; of STREAM_NOTES; and of WORK_TIMED_EVENTS or WORK_MENTIONS. */
void engine_time_hear_stream(engine_time *time, const net_run *run);
void engine_time_hear_notes(engine_time *time, const net_run *run);
void engine_time_hear_work(engine_time *time, const net_run *run);

/* The stream has reached a cut. */
void engine_time_advance(engine_time *time, engine_horizon horizon);
/* A little of what that brings: events that are now due, expiry and forgetting. False if there is none. */
bool engine_time_work(engine_time *time);
/* For each vertex in rank->doomed: whether it has a removal to pass on to its edges; passing it on to one; and, once
 * that is quiet, whether it is present after all. */
bool engine_time_severs(const engine_time *time, graph_key key);
void engine_time_sever(engine_time *time, graph_key key, engine_edge edge);
bool engine_time_reprieves(engine_time *time, graph_key key);
/* For at most ENGINE_CHUNK of those, before they are asked about. */
void engine_time_prefetch(const engine_time *time, const graph_key *vertices, size_t count);
/* Whether it has a stamp of the vertex, which then needs its name. */
bool engine_time_remembers(const engine_time *time, graph_key key);

/* Its state as items: the events that still matter, and the history. */
size_t engine_time_size(const engine_time *time);
/* Some more, while nothing changes. False once all are in the sink. */
bool engine_time_pack(engine_time *time, engine_walk *walk, const engine_sink *sink);
/* The same as of now, while the stream runs on. The sink is borrowed until the second has returned false. */
void engine_time_save_to(engine_time *time, const engine_sink *sink);
bool engine_time_save_some(engine_time *time);
/* While the job is held, an event changes no edge or vertex, since those come by themselves. */
void engine_time_unpack(engine_time *time, engine_item_kind kind, graph_key key, base_unpacker *in);
/* The body of an ITEM_EVENT. False if it is none. */
bool engine_time_read_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event);
void engine_time_drop_foreign(engine_time *time);

#endif
