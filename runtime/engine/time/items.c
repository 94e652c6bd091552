/* The ledger as items. Since only the latest stamps count, it is given back as the events that carry them, and an event
 * that is given twice does no harm. */
#include <endian.h>

#include "engine/time/ledger.h"

enum { EDGES, VERTICES, EARLY, HISTORY, STAGES };
enum { REMOVES = 1, IS_MENTION = 2 };

size_t engine_time_size(const engine_time *time) {
    return time->edges.count + time->vertices.count + time->early.count + (time->history ? time->history->count : 0);
}

/* Only an add of an edge has words from the weight on. */
static base_bytes *begin_event(const engine_rank *rank, const engine_sink *sink, const uint64_t *event,
                               bool is_mention) {
    base_bytes *body = engine_sink_begin(sink, event[TIMED_FIRST] & ~ENGINE_MARK);
    if (!body) return NULL;
    base_pack_number(body, (event[TIMED_FIRST] & ENGINE_MARK ? REMOVES : 0) | (is_mention ? IS_MENTION : 0));
    base_pack_number(body, event[TIMED_SECOND]);
    base_pack_number(body, event[TIMED_ORDER]);
    base_bytes_add(body, &(uint64_t){htole64(event[TIMED_TIME])}, sizeof(uint64_t));
    for (size_t i = TIMED_WEIGHT; i < rank->timed_words && !is_mention && engine_timed_adds_edge(event); i++)
        base_bytes_add(body, &(uint64_t){htole64(event[i])}, sizeof(uint64_t));
    return body;
}

static uint64_t unpack_word(base_unpacker *in) {
    uint64_t little;
    base_unpack_raw(in, &little, sizeof little);
    return le64toh(little);
}

/* Returns its flags. */
static uint64_t unpack_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event) {
    uint64_t flags = base_unpack_number(in);
    event[TIMED_FIRST] = key | (flags & REMOVES ? ENGINE_MARK : 0);
    event[TIMED_SECOND] = base_unpack_number(in);
    event[TIMED_ORDER] = base_unpack_number(in);
    event[TIMED_TIME] = unpack_word(in);
    for (size_t i = TIMED_WEIGHT; i < rank->timed_words; i++)
        event[i] = !flags && event[TIMED_SECOND] ? unpack_word(in) : 0;
    in->failed |= (event[TIMED_SECOND] | event[TIMED_ORDER]) & ENGINE_MARK || !event[TIMED_ORDER];
    return flags;
}

bool engine_time_read_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event) {
    unpack_event(rank, key, in, event);
    return !in->failed;
}

/* Leaves out what came after `last_order`. */
static void put_event(const engine_time *time, const engine_sink *sink, const uint64_t *event, uint64_t last_order) {
    if (event[TIMED_ORDER] && event[TIMED_ORDER] <= last_order && begin_event(time->rank, sink, event, false))
        engine_sink_end(sink, ITEM_EVENT, event[TIMED_FIRST] & ~ENGINE_MARK);
}

static void put_edge(const engine_time *time, const engine_sink *sink, const time_edge *edge, uint64_t last_order) {
    const engine_rank *rank = time->rank;
    bool adds = edge->is_present && !time->details;
    uint64_t event[ENGINE_MOST_TIMED_WORDS] = {edge->first | (adds ? 0 : ENGINE_MARK), edge->second,
                                               (uint64_t)edge->time, edge->order};
    if (adds && rank->graph.weighted) event[TIMED_WEIGHT] = edge->weight;
    put_event(time, sink, event, last_order);
    event[TIMED_FIRST] = edge->first;
    size_t stride = rank->timed_words - TIMED_TIME;
    for (size_t at = 0; time->details && edge->contacts && at < edge->contacts->words.count; at += stride) {
        memcpy(event + TIMED_TIME, edge->contacts->words.items + at, stride * sizeof *event);
        put_event(time, sink, event, last_order);
    }
}

static void put_vertex(const engine_time *time, const engine_sink *sink, const time_vertex *vertex,
                       uint64_t last_order) {
    uint64_t removal[ENGINE_MOST_TIMED_WORDS] = {vertex->key | ENGINE_MARK, 0, (uint64_t)vertex->removed.time,
                                                 vertex->removed.order},
             add[ENGINE_MOST_TIMED_WORDS] = {vertex->key, 0, (uint64_t)vertex->added.time, vertex->added.order};
    put_event(time, sink, removal, last_order);
    if (time_is_later(vertex->added, vertex->removed) || vertex->removed.order > last_order)
        put_event(time, sink, add, last_order);
}

static void put_entry(const engine_time *time, const engine_sink *sink, const time_table *table, const uint64_t *entry,
                      uint64_t last_order) {
    if (entry[0] && table == &time->edges) put_edge(time, sink, (const time_edge *)entry, last_order);
    if (entry[0] && table == &time->vertices) put_vertex(time, sink, (const time_vertex *)entry, last_order);
}

void time_spare_edge(engine_time *time, const time_edge *edge) {
    if (time->save_walk.stage <= EDGES) put_edge(time, time->saving, edge, time->saved_order);
}

void time_spare_vertex(engine_time *time, const time_vertex *vertex) {
    if (time->save_walk.stage <= VERTICES) put_vertex(time, time->saving, vertex, time->saved_order);
}

void time_erase(engine_time *time, time_table *table, void *entry) {
    if (time->saving && table == &time->edges) time_spare_edge(time, entry);
    if (time->saving && table == &time->vertices) time_spare_vertex(time, entry);
    time_table_erase(table, entry);
}

static bool put_table(const engine_time *time, const engine_sink *sink, const time_table *table, engine_walk *walk,
                      uint64_t last_order) {
    if (walk->era != table->era) *walk = (engine_walk){walk->stage, 0, table->era};
    size_t stride = time->rank->config->walk_stride, most = stride ? stride : 2 * ENGINE_REPAIR_EDGES;
    for (size_t end = BASE_MIN(table->places, walk->next + most); walk->next < end; walk->next++)
        put_entry(time, sink, table, time_table_at(table, walk->next), last_order);
    return walk->next < table->places;
}

static bool put_early(const engine_time *time, const engine_sink *sink, engine_walk *walk, size_t most) {
    size_t count = time->early.count;
    for (; most && walk->next < count; most--)
        put_event(time, sink, time_timer_queue_at(&time->early, walk->next++), UINT64_MAX);
    return walk->next < count;
}

static bool put_history(const engine_time *time, const engine_sink *sink, engine_walk *walk, uint64_t end) {
    time_history_walk through = {walk->next ? walk->next : 1, end};
    time_record record;
    for (size_t done = 0; done < ENGINE_REPAIR_EDGES && time_history_next(time->history, &through, &record); done++) {
        base_bytes *body = begin_event(time->rank, sink, record.event, record.is_mention);
        if (!body) continue;
        base_pack_text(body, record.note);
        engine_sink_end(sink, ITEM_HISTORY, record.event[TIMED_FIRST] & ~ENGINE_MARK);
    }
    return (walk->next = through.next) < end;
}

static uint64_t history_end(const engine_time *time) {
    return time->history ? time_history_begin(time->history).end : 0;
}

static bool pack_at_rest(engine_time *time, engine_walk *walk, const engine_sink *sink) {
    bool goes_on = walk->stage <= VERTICES
                       ? put_table(time, sink, walk->stage == EDGES ? &time->edges : &time->vertices, walk, UINT64_MAX)
                   : walk->stage == EARLY ? put_early(time, sink, walk, ENGINE_REPAIR_EDGES)
                                          : put_history(time, sink, walk, history_end(time));
    if (!goes_on) *walk = (engine_walk){.stage = walk->stage + 1};
    return walk->stage < STAGES;
}

/* The early events are saved at once, since a timer queue has no order to walk in. */
void time_begin_saving(void *self) {
    engine_time *time = self;
    if (!time->rank->timed) return;
    const engine_sink *sink = time->saving = time->rank->saving;
    time->saved_order = time->rank->position;
    time->saved_history = history_end(time);
    time->save_walk = (engine_walk){0};
    put_early(time, sink, &(engine_walk){0}, SIZE_MAX);
}

static bool save_some(engine_time *time) {
    engine_walk *walk = &time->save_walk;
    if (!time->saving) return false;
    bool goes_on = walk->stage <= VERTICES
                       ? put_table(time, time->saving, walk->stage == EDGES ? &time->edges : &time->vertices, walk,
                                   time->saved_order)
                       : walk->stage == HISTORY && put_history(time, time->saving, walk, time->saved_history);
    if (!goes_on) *walk = (engine_walk){.stage = walk->stage + 1};
    if (walk->stage == STAGES) time->saving = NULL;
    return time->saving;
}

bool time_pack(void *self, engine_walk *walk, const engine_sink *sink) {
    engine_time *time = self;
    return time->rank->timed && (sink == time->rank->saving ? save_some(time) : pack_at_rest(time, walk, sink));
}

static void keep_record(engine_time *time, const uint64_t *event, bool is_mention, base_text note) {
    time_table_make_room(&time->vertices, 1);
    time_vertex *vertex = (time_vertex *)time_table_put(&time->vertices, event[TIMED_FIRST] & ~ENGINE_MARK, 0);
    size_t words = !is_mention && engine_timed_adds_edge(event) ? time->rank->timed_words : TIMED_WEIGHT;
    time_history_add(time->history, &vertex->last_record, event, words, is_mention, note);
}

/* The ends have their own stamps among the items, so nothing is mentioned; unless the event may have been waiting, in a
 * checkpoint, for a step that the job has since reached. */
static void take_item(engine_time *time, engine_item_kind kind, graph_key key, base_unpacker *in) {
    uint64_t event[ENGINE_MOST_TIMED_WORDS], flags = unpack_event(time->rank, key, in, event);
    base_text note = kind == ITEM_HISTORY ? base_unpack_text(in) : (base_text){0};
    in->failed |= kind == ITEM_HISTORY ? !time->history || note.length > TIME_CHUNK_BYTES / 2 : flags > REMOVES;
    if (in->failed) return;
    if (kind == ITEM_HISTORY) {
        keep_record(time, event, flags & IS_MENTION, note);
        return;
    }
    time->is_quiet = time->rank->phase == PHASE_HELD;
    time->sends_mentions = time->options->step && !time->is_quiet;
    time_apply(time, event, 1, TIME_FROM_ELSEWHERE);
    time->is_quiet = false;
    time->sends_mentions = true;
}

/* While the job is held, an event changes no edge or vertex, since those come by themselves. */
bool time_unpack(void *self, const engine_item *item, base_unpacker *in) {
    engine_time *time = self;
    if (!time->rank->timed || (item->kind != ITEM_EVENT && item->kind != ITEM_HISTORY)) return false;
    take_item(time, item->kind, item->key, in);
    return true;
}

static void drop_entries(engine_time *time, time_table *table) {
    for (size_t place = 0; place < table->places; place++) {
        uint64_t *entry = time_table_at(table, place);
        if (entry[0] && !engine_owns(time->rank, entry[0])) {
            if (table == &time->edges && time->details) time_contacts_free((time_edge *)entry);
            time_table_erase(table, entry);
        }
        if (table == &time->vertices) ((time_vertex *)entry)->last_record = 0;
    }
}

static void drop_early(engine_time *time) {
    time_timer_queue old = time->early;
    time->early = (time_timer_queue){.stride = old.stride};
    for (size_t i = 0; i < old.count; i++)
        if (engine_owns(time->rank, time_timer_queue_at(&old, i)[TIMED_FIRST] & ~ENGINE_MARK))
            time_timer_queue_add(&time->early, time_timer_queue_at(&old, i));
    time_timer_queue_free(&old);
}

/* Reminders of what has gone find nothing when their time comes. The history is written anew. */
void time_drop_foreign(void *self) {
    engine_time *time = self;
    if (!time->rank->timed) return;
    drop_entries(time, &time->edges);
    drop_entries(time, &time->vertices);
    drop_early(time);
    if (!time->history) return;
    time_history old = *time->history;
    *time->history = (time_history){0};
    time_history_walk walk = time_history_begin(&old);
    for (time_record record; time_history_next(&old, &walk, &record);)
        if (engine_owns(time->rank, record.event[TIMED_FIRST] & ~ENGINE_MARK))
            keep_record(time, record.event, record.is_mention, record.note);
    time_history_free(&old);
}
