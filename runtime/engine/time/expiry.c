/* What leaves the window, and what no late event can still need. Both go by agendas, so neither looks at the rest of
 * the graph. An entry in an agenda is only a reminder: what it names may have been renewed since. */
#include "engine/naming.h"
#include "engine/time/horizon.h"
#include "engine/time/ledger.h"

enum { REMINDER_WORDS = TIMED_TIME + 1 };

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

static void expire_vertex(engine_time *time, time_vertex *vertex) {
    vertex->awaits_expiry = vertex->added.order && vertex->added.time > time->expired;
    if (vertex->awaits_expiry)
        time_schedule(&time->vertex_expiries, vertex->key, 0, vertex->added.time);
    else
        time_doom(time, vertex);
}

static void expire_edge(engine_time *time, time_edge *edge) {
    if (time->rank->details) {
        time_contacts_prune(time, edge, (time_stamp){time->expired, UINT64_MAX});
    } else if (edge->is_present && edge->time <= time->expired) {
        time_change(time, edge->first | ENGINE_MARK, edge->second, 0);
        time_erase(time, &time->edges, edge);
    }
}

static void forget_edge(engine_time *time, time_edge *edge) {
    bool is_in_use = edge->is_present || (time->rank->details && edge->contacts);
    if (!is_in_use && (!edge->order || edge->time <= time->forgotten)) time_erase(time, &time->edges, edge);
}

static void forget_vertex(engine_time *time, time_vertex *vertex) {
    if (!vertex->is_doomed && !vertex->has_slot && !time_vertex_is_present(time, vertex) &&
        vertex->removed.time <= time->forgotten)
        time_consider_forgetting(time, vertex);
}

BASE_INLINE bool go_through(engine_time *time, time_agenda *agenda, io_time until,
                            void (*for_edge)(engine_time *, time_edge *),
                            void (*for_vertex)(engine_time *, time_vertex *)) {
    size_t count = time_agenda_take(agenda, until, time->taken, ENGINE_CHUNK);
    const uint64_t *end = time->taken + count * REMINDER_WORDS, *each;
    for (each = time->taken; each < end; each += REMINDER_WORDS)
        time_table_prefetch(each[1] ? &time->edges : &time->vertices, each[0], each[1]);
    for (each = time->taken; each < end; each += REMINDER_WORDS) {
        uint64_t *entry = time_table_find(each[1] ? &time->edges : &time->vertices, each[0], each[1]);
        if (entry && each[1]) for_edge(time, (time_edge *)entry);
        if (entry && !each[1]) for_vertex(time, (time_vertex *)entry);
    }
    time_flush_changes(time);
    return count;
}

bool time_expire(engine_time *time) {
    return go_through(time, &time->expiries, time->expired, expire_edge, expire_vertex) ||
           go_through(time, &time->vertex_expiries, time->expired, expire_edge, expire_vertex) ||
           go_through(time, &time->tombstones, time->forgotten, forget_edge, forget_vertex);
}
