/* Keeps the latest stamps, and changes the graph where an event changes what is present. */
#include "engine/time/ledger.h"

#include "engine/propagate/ingest.h"
#include "engine/propagate/rewire.h"
#include "engine/time/horizon.h"

void time_flush_changes(engine_time *time) {
    size_t count = time->change_count;
    time->change_count = 0;
    if (count) engine_ingest_events(time->rank, time->changes, count, false);
}

void time_change(engine_time *time, graph_key first, graph_key second, uint64_t weight) {
    if (time->is_quiet) return;
    uint64_t *change = time->changes + time->change_count * time->rank->event_words;
    change[0] = first;
    change[1] = second;
    change[2] = weight; /* or the next change overwrites it */
    if (++time->change_count == ENGINE_CHUNK) time_flush_changes(time);
}

void time_doom(engine_time *time, time_vertex *vertex) {
    if (time->is_quiet) {
        if (!time_vertex_is_present(time, vertex) && engine_horizon_forgets(time->options))
            time_schedule(&time->tombstones, vertex->key, 0, vertex->removed.time);
    } else if (!vertex->is_doomed) {
        vertex->is_doomed = true;
        BASE_PUSH(time->rank->doomed, vertex->key);
    }
}

static void send_removal(engine_time *time, engine_edge edge, time_stamp stamp) {
    engine_rank *rank = time->rank;
    if (!rank->directed) graph_order_ends(&edge.first, &edge.second);
    uint64_t *event = net_outbox_add(&rank->work, graph_owner(&rank->placement, edge.first), time->tag + TIME_REMOVALS,
                                     rank->timed_words);
    memset(event, 0, rank->timed_words * sizeof *event);
    event[TIMED_FIRST] = edge.first | ENGINE_MARK;
    event[TIMED_SECOND] = edge.second;
    event[TIMED_TIME] = (uint64_t)stamp.time;
    event[TIMED_ORDER] = stamp.order;
}

BASE_INLINE time_vertex *vertex_of(engine_time *time, graph_key key) {
    return (time_vertex *)time_table_put(&time->vertices, key, 0);
}

BASE_INLINE time_vertex *note_add(engine_time *time, graph_key key, time_stamp stamp) {
    time_vertex *vertex = vertex_of(time, key);
    if (time_is_later(stamp, vertex->added)) {
        if (BASE_UNLIKELY(time->saving) && vertex->added.order <= time->saved_order) time_spare_vertex(time, vertex);
        vertex->added = stamp;
    }
    if (BASE_UNLIKELY(!time_vertex_is_present(time, vertex))) {
        time_doom(time, vertex);
        return vertex;
    }
    if (BASE_UNLIKELY(!vertex->has_slot)) time_change(time, key, 0, 0);
    vertex->has_slot = true;
    if (BASE_UNLIKELY(time->options->window && !vertex->awaits_expiry)) {
        vertex->awaits_expiry = true;
        time_schedule(&time->expiries, key, 0, vertex->added.time);
    }
    return vertex;
}

BASE_INLINE time_vertex *mention(engine_time *time, graph_key end, engine_edge edge, time_stamp stamp) {
    time_vertex *vertex = note_add(time, end, stamp);
    if (BASE_UNLIKELY(vertex->removed.order) && time_is_later(vertex->removed, stamp))
        send_removal(time, edge, vertex->removed);
    return vertex;
}

/* A history hears of an add when it arrives, and the graph when it is due. So a mention's first word is marked if it is
 * not for the graph, and its second if it is not for the history. */
void time_hear_mentions(engine_time *time, const uint64_t *mentions, size_t count) {
    time_table_make_room(&time->vertices, count);
    time_table_prefetch(&time->vertices, mentions, TIMED_WEIGHT, count);
    for (const uint64_t *each = mentions; each < mentions + count * TIMED_WEIGHT; each += TIMED_WEIGHT) {
        graph_key end = each[0] & ~ENGINE_MARK, other = each[1] & ~ENGINE_MARK;
        time_vertex *vertex = end == each[0] ? mention(time, end, (engine_edge){other, end, 1}, time_stamp_of(each))
                                             : vertex_of(time, end);
        if (time->history && other == each[1])
            time_history_add(time->history, &vertex->last_record,
                             (uint64_t[]){end, other, each[TIMED_TIME], each[TIMED_ORDER]}, TIMED_WEIGHT, true,
                             (base_text){0});
    }
    time_flush_changes(time);
}

static void remove_vertex(engine_time *time, graph_key key, time_stamp stamp, bool from_stream) {
    time_vertex *vertex = vertex_of(time, key);
    time->rank->totals.absent_removals += from_stream && !time_vertex_is_present(time, vertex);
    if (!time_is_later(stamp, vertex->removed)) return;
    if (time->saving) time_spare_vertex(time, vertex);
    vertex->removed = stamp;
    vertex->severs = !time->is_quiet;
    time_doom(time, vertex);
}

BASE_INLINE void apply_to_edge(engine_time *time, time_edge *edge, const uint64_t *event, bool from_stream) {
    time_stamp stamp = time_stamp_of(event);
    bool adds = !(event[TIMED_FIRST] & ENGINE_MARK), was_present = edge->is_present,
         weighted = time->rank->graph.weighted;
    if (!time_is_later(stamp, time_edge_stamp(edge))) return;
    if (BASE_UNLIKELY(time->saving)) time_spare_edge(time, edge);
    edge->time = stamp.time;
    edge->order = stamp.order;
    edge->is_present = adds;
    if (adds) {
        uint64_t weight = weighted ? event[TIMED_WEIGHT] : 0;
        if (!was_present || (weighted && weight != edge->weight)) time_change(time, edge->first, edge->second, weight);
        if (weighted) edge->weight = weight;
        if (time->options->window) time_schedule(&time->expiries, edge->first, edge->second, stamp.time);
        return;
    }
    if (was_present) time_change(time, edge->first | ENGINE_MARK, edge->second, 0);
    time->rank->totals.absent_removals += from_stream && !was_present;
    if (engine_horizon_forgets(time->options)) time_schedule(&time->tombstones, edge->first, edge->second, stamp.time);
}

BASE_INLINE void mention_ends(engine_time *time, const uint64_t *event, bool for_graph, bool for_history) {
    engine_rank *rank = time->rank;
    engine_edge edge = {event[TIMED_FIRST], event[TIMED_SECOND], 1};
    if (for_graph) mention(time, edge.first, edge, time_stamp_of(event));
    if (edge.first == edge.second) return;
    uint64_t *word = net_outbox_add(&rank->work, graph_owner(&rank->placement, edge.second), time->tag + TIME_MENTIONS,
                                    TIMED_WEIGHT);
    word[0] = edge.second | (for_graph ? 0 : ENGINE_MARK);
    word[1] = edge.first | (for_history ? 0 : ENGINE_MARK);
    word[TIMED_TIME] = event[TIMED_TIME];
    word[TIMED_ORDER] = event[TIMED_ORDER];
}

/* An event that has left the window can only undo others that have. */
void time_apply(engine_time *time, const uint64_t *events, size_t count, time_origin origin) {
    engine_rank *rank = time->rank;
    bool from_stream = origin != TIME_FROM_ELSEWHERE, for_history = origin == TIME_FROM_STREAM && time->history;
    size_t stride = rank->timed_words;
    time_table_make_room(&time->edges, count);
    time_table_make_room(&time->vertices, count);
    time_table_prefetch(&time->edges, events, stride, count);
    time_table_prefetch(&time->vertices, events, stride, count);
    for (const uint64_t *event = events; event < events + count * stride; event += stride) {
        graph_key first = event[TIMED_FIRST] & ~ENGINE_MARK, second = event[TIMED_SECOND];
        time_stamp stamp = time_stamp_of(event);
        bool adds = first == event[TIMED_FIRST];
        if (BASE_UNLIKELY(stamp.time > rank->horizon.admit || stamp.time <= time->expired)) {
            if (stamp.time > rank->horizon.admit && (!time->options->has_at || stamp.time <= time->options->at))
                time_timer_queue_add(&time->early, event);
            if (for_history && adds && second) mention_ends(time, event, false, true);
        } else if (!second) {
            if (adds)
                note_add(time, first, stamp);
            else
                remove_vertex(time, first, stamp, from_stream);
        } else {
            time_edge *edge = (time_edge *)time_table_put(&time->edges, first, second);
            if (BASE_UNLIKELY(time->details))
                time_contacts_apply(time, edge, event, from_stream);
            else
                apply_to_edge(time, edge, event, from_stream);
            if (adds && time->sends_mentions) mention_ends(time, event, true, for_history);
        }
    }
    time_flush_changes(time);
}

static time_vertex *find_vertex(const engine_time *time, graph_key key) {
    return (time_vertex *)time_table_find(&time->vertices, key, 0);
}

typedef struct {
    engine_time *time;
    time_stamp stamp;
} removal;

static void sever(void *context, engine_edge edge) {
    send_removal(((removal *)context)->time, edge, ((removal *)context)->stamp);
}

bool time_unlink(engine_time *time) {
    engine_rank *rank = time->rank;
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && time->next_doomed < rank->doomed.count; done++) {
        const graph_key *key = rank->doomed.items + time->next_doomed;
        time_table_prefetch(&time->vertices, key, 1, engine_rewire_prefetch_doomed(rank, time->next_doomed++));
        graph_slot slot = graph_vertex_find(&rank->graph, *key);
        const time_vertex *vertex = find_vertex(time, *key);
        if (slot != GRAPH_NO_SLOT && vertex->severs)
            done += engine_rewire_each_edge(rank, slot, sever, &(removal){time, vertex->removed});
    }
    return done;
}

void time_reprieve(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    size_t kept = time->next_doomed = 0;
    if (!rank->timed) return;
    for (size_t i = 0; i < rank->doomed.count; i++) {
        if (i % ENGINE_CHUNK == 0)
            time_table_prefetch(&time->vertices, rank->doomed.items + i, 1,
                                BASE_MIN(rank->doomed.count - i, ENGINE_CHUNK));
        time_vertex *vertex = find_vertex(time, rank->doomed.items[i]);
        vertex->is_doomed = vertex->severs = false;
        if (time_vertex_is_present(time, vertex)) continue;
        rank->doomed.items[kept++] = vertex->key;
        vertex->has_slot = false;
        time_consider_forgetting(time, vertex);
    }
    rank->doomed.count = kept;
}
