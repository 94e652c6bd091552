/* What leaves the window, and what no late event can still need. Both go by timer queues, so neither looks at the rest
 * of the graph. An entry in a timer queue is only a reminder: what it names may have been renewed since. */
#include "engine/core/naming.h"
#include "engine/time/horizon.h"
#include "engine/time/ledger.h"

void time_consider_forgetting(engine_time *time, time_vertex *vertex) {
    graph_key key = vertex->key;
    if (time->history) return;
    if (vertex->removed.order && vertex->removed.time > time->forgotten) {
        if (engine_horizon_forgets(time->options)) time_schedule(&time->tombstones, key, 0, vertex->removed.time);
        return;
    }
    time_erase(time, &time->vertices, vertex);
    if (graph_key_is_named(key)) engine_naming_note_gone(time->rank->naming, key);
}

static void expire_vertex(engine_time *time, void *entry) {
    time_vertex *vertex = entry;
    vertex->awaits_expiry = vertex->added.order && vertex->added.time > time->expired;
    if (vertex->awaits_expiry)
        time_schedule(&time->expiries, vertex->key, 0, vertex->added.time);
    else
        time_doom(time, vertex);
}

static void expire_edge(engine_time *time, void *entry) {
    time_edge *edge = entry;
    if (time->details) {
        time_contacts_prune(time, edge, (time_stamp){time->expired, UINT64_MAX});
    } else if (edge->is_present && edge->time <= time->expired) {
        time_change(time, edge->first | ENGINE_MARK, edge->second, 0);
        time_erase(time, &time->edges, edge);
    }
}

static void forget_edge(engine_time *time, void *entry) {
    time_edge *edge = entry;
    bool is_in_use = edge->is_present || (time->details && edge->contacts);
    if (!is_in_use && (!edge->order || edge->time <= time->forgotten)) time_erase(time, &time->edges, edge);
}

static void forget_vertex(engine_time *time, void *entry) {
    time_vertex *vertex = entry;
    if (!vertex->is_doomed && !vertex->has_slot && !time_vertex_is_present(time, vertex) &&
        vertex->removed.time <= time->forgotten)
        time_consider_forgetting(time, vertex);
}

BASE_INLINE bool go_through(engine_time *time, time_timer_queue *timer_queue, io_time until, const time_table *table,
                            void (*act)(engine_time *, void *entry)) {
    size_t count = time_timer_queue_take(timer_queue, until, time->taken, ENGINE_CHUNK);
    time_table_prefetch(table, time->taken, TIME_REMINDER_WORDS, count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *reminder = time->taken + i * TIME_REMINDER_WORDS;
        uint64_t *entry = time_table_find(table, reminder[TIMED_FIRST], reminder[TIMED_SECOND]);
        if (entry) act(time, entry);
    }
    time_flush_changes(time);
    return count;
}

bool time_expire(engine_time *time) {
    return go_through(time, &time->expiries.edges, time->expired, &time->edges, expire_edge) ||
           go_through(time, &time->expiries.vertices, time->expired, &time->vertices, expire_vertex) ||
           go_through(time, &time->tombstones.edges, time->forgotten, &time->edges, forget_edge) ||
           go_through(time, &time->tombstones.vertices, time->forgotten, &time->vertices, forget_vertex);
}
