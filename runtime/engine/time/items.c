/* Rows, vertices and history as items. Rows and vertices are given back as the events that made them. */
#include <endian.h>

#include "engine/time/state.h"

enum { ROWS, VERTICES, EARLY, HISTORY, STAGES };
enum { REMOVES = 1, IS_MENTION = 2, HAS_KEY = 4 };

size_t engine_time_size(const engine_time *time) {
    return time->records.count + time->rank->graph.index.count + time->early.count +
           (time->history ? time->history->count : 0);
}

static void pack_word(base_bytes *body, uint64_t word) {
    base_bytes_add(body, &(uint64_t){htole64(word)}, sizeof word);
}

/* Only an add of an edge has values. */
static base_bytes *begin_event(const engine_time *time, const engine_sink *sink, const uint64_t *event,
                               bool is_mention) {
    base_bytes *body = engine_sink_begin(sink, event[TIMED_FIRST] & ~ENGINE_MARK);
    if (!body) return NULL;
    uint64_t key = is_mention ? 0 : time_key_of(time, event);
    base_pack_number(body, (event[TIMED_FIRST] & ENGINE_MARK ? REMOVES : 0) | (is_mention ? IS_MENTION : 0) |
                               (key ? HAS_KEY : 0));
    base_pack_number(body, event[TIMED_SECOND]);
    base_pack_number(body, event[TIMED_ORDER]);
    pack_word(body, event[TIMED_TIME]);
    for (size_t i = 0; i < time->value_count && !is_mention && engine_timed_adds_edge(event); i++)
        pack_word(body, event[TIMED_WEIGHT + i]);
    if (key) pack_word(body, key);
    return body;
}

static uint64_t unpack_word(base_unpacker *in) {
    uint64_t little;
    base_unpack_raw(in, &little, sizeof little);
    return le64toh(little);
}

/* Returns its flags, less one for a key that it has taken. */
static uint64_t unpack_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event) {
    uint64_t flags = base_unpack_number(in);
    event[TIMED_FIRST] = key | (flags & REMOVES ? ENGINE_MARK : 0);
    event[TIMED_SECOND] = base_unpack_number(in);
    event[TIMED_ORDER] = base_unpack_number(in);
    event[TIMED_TIME] = unpack_word(in);
    bool may_have_key = engine_keeps_records(rank->config);
    for (size_t i = TIMED_WEIGHT; i < rank->timed_words - may_have_key; i++)
        event[i] = !(flags & ~(uint64_t)HAS_KEY) && event[TIMED_SECOND] ? unpack_word(in) : 0;
    if (may_have_key) event[rank->timed_words - 1] = flags & HAS_KEY ? unpack_word(in) : 0;
    if (may_have_key && event[TIMED_SECOND]) flags &= ~(uint64_t)HAS_KEY;
    in->failed |= (event[TIMED_SECOND] | event[TIMED_ORDER]) & ENGINE_MARK || !event[TIMED_ORDER];
    return flags;
}

bool engine_time_read_event(const engine_rank *rank, graph_key key, base_unpacker *in, uint64_t *event) {
    unpack_event(rank, key, in, event);
    return !in->failed;
}

static void put_event(const engine_time *time, const engine_sink *sink, const uint64_t *event) {
    if (begin_event(time, sink, event, false)) engine_sink_end(sink, ITEM_EVENT, event[TIMED_FIRST] & ~ENGINE_MARK);
}

static void put_row(const engine_time *time, const engine_sink *sink, time_row_id id) {
    const time_row *row = time_row_at(&time->records, id);
    uint64_t event[ENGINE_MOST_TIMED_WORDS] = {row->first | (row->removes ? ENGINE_MARK : 0), row->second,
                                               (uint64_t)row->time, row->order};
    memcpy(event + TIMED_WEIGHT, row->values, time->value_count * sizeof(double));
    event[TIMED_WEIGHT + time->value_count] = time_row_key(&time->records, id);
    put_event(time, sink, event);
}

/* Leaves out one that came after `last_order`. It does no harm to put one twice. */
static void put_vertex(const engine_time *time, const engine_sink *sink, graph_slot slot, uint64_t last_order) {
    const time_vertex *vertex = &time->vertices[slot];
    if (vertex->order && vertex->order <= last_order)
        put_event(time, sink,
                  (uint64_t[ENGINE_MOST_TIMED_WORDS]){time->rank->graph.keys[slot], 0, (uint64_t)vertex->time,
                                                      vertex->order});
}

void time_save_row(engine_time *time, time_row_id id) {
    uint64_t *unsaved = &time->records.blocks.items[id / TIME_BLOCK_ROWS].unsaved, bit = UINT64_C(1)
                                                                                         << id % TIME_BLOCK_ROWS;
    if (*unsaved & bit) put_row(time, time->saving, id);
    *unsaved &= ~bit;
}

void time_save_vertex(engine_time *time, graph_slot slot) {
    if (time->save_walk.stage < VERTICES || (time->save_walk.stage == VERTICES && slot >= time->save_walk.next))
        put_vertex(time, time->saving, slot, time->saved_order);
}

static size_t stride_of(const engine_time *time) {
    return time->rank->config->walk_stride ? time->rank->config->walk_stride : ENGINE_REPAIR_EDGES;
}

static bool put_rows(engine_time *time, const engine_sink *sink, engine_walk *walk) {
    for (size_t left = stride_of(time);
         left && (walk->next = time_records_next(&time->records, (time_row_id)walk->next)); left--) {
        if (sink == time->saving)
            time_save_row(time, (time_row_id)walk->next);
        else
            put_row(time, sink, (time_row_id)walk->next);
    }
    return walk->next;
}

static bool put_vertices(const engine_time *time, const engine_sink *sink, engine_walk *walk, uint64_t last_order) {
    size_t slots = BASE_MIN(time->vertex_capacity, time->rank->graph.slots);
    for (size_t end = BASE_MIN(slots, walk->next + stride_of(time)); walk->next < end; walk->next++)
        put_vertex(time, sink, (graph_slot)walk->next, last_order);
    return walk->next < slots;
}

static bool put_early(const engine_time *time, const engine_sink *sink, engine_walk *walk, size_t most) {
    size_t count = time->early.count;
    for (; most && walk->next < count; most--) put_event(time, sink, time_timer_queue_at(&time->early, walk->next++));
    return walk->next < count;
}

static bool put_history(const engine_time *time, const engine_sink *sink, engine_walk *walk, uint64_t end) {
    time_history_walk through = {walk->next ? walk->next : 1, end};
    time_record record;
    for (size_t done = 0; done < ENGINE_REPAIR_EDGES && time_history_next(time->history, &through, &record); done++) {
        base_bytes *body = begin_event(time, sink, record.event, record.is_mention);
        if (!body) continue;
        base_pack_text(body, record.note);
        engine_sink_end(sink, ITEM_HISTORY, record.event[TIMED_FIRST] & ~ENGINE_MARK);
    }
    return (walk->next = through.next) < end;
}

static uint64_t history_end(const engine_time *time) {
    return time->history ? time_history_begin(time->history).end : 0;
}

/* The early events are saved at once, since a timer queue has no order to walk in. */
void time_begin_saving(void *self) {
    engine_time *time = self;
    if (!time->rank->timed) return;
    const engine_sink *sink = time->saving = time->rank->saving;
    time->saved_order = time->rank->position;
    time->saved_history = history_end(time);
    time->save_walk = (engine_walk){0};
    for (size_t i = 0; i < time->records.blocks.count; i++)
        time->records.blocks.items[i].unsaved = time->records.blocks.items[i].live;
    put_early(time, sink, &(engine_walk){0}, SIZE_MAX);
}

bool time_pack(void *self, engine_walk *walk, const engine_sink *sink) {
    engine_time *time = self;
    bool saves = sink == time->rank->saving, goes_on;
    if (!time->rank->timed || (saves && !time->saving)) return false;
    if (saves) walk = &time->save_walk;
    switch (walk->stage) {
    case ROWS: goes_on = put_rows(time, sink, walk); break;
    case VERTICES: goes_on = put_vertices(time, sink, walk, saves ? time->saved_order : UINT64_MAX); break;
    case EARLY: goes_on = !saves && put_early(time, sink, walk, ENGINE_REPAIR_EDGES); break;
    default: goes_on = put_history(time, sink, walk, saves ? time->saved_history : history_end(time));
    }
    if (!goes_on) walk->stage++, walk->next = 0;
    if (saves && walk->stage == STAGES) time->saving = NULL;
    return walk->stage < STAGES;
}

static void keep_record(engine_time *time, const uint64_t *event, bool is_mention, base_text note) {
    time_history_add(time->history, event, is_mention ? TIMED_WEIGHT : time_words_kept(time, event), is_mention, note);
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

static void drop_rows(engine_time *time) {
    time->is_quiet = true;
    time_forget_summaries(time);
    for (time_row_id id = 0; (id = time_records_next(&time->records, id));)
        if (!engine_owns(time->rank, time_row_at(&time->records, id)->first)) time_drop_row(time, id);
    time->is_quiet = false;
}

static void drop_early(engine_time *time) {
    time_timer_queue old = time->early;
    time->early = (time_timer_queue){.stride = old.stride, .time_at = old.time_at};
    for (size_t i = 0; i < old.count; i++)
        if (engine_owns(time->rank, time_timer_queue_at(&old, i)[TIMED_FIRST] & ~ENGINE_MARK))
            time_timer_queue_add(&time->early, time_timer_queue_at(&old, i));
    time_timer_queue_free(&old);
}

/* The history is written anew. */
void time_drop_foreign(void *self) {
    engine_time *time = self;
    if (!time->rank->timed) return;
    drop_rows(time);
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
