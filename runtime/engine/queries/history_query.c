#include "engine/queries/history_query.h"

#include <inttypes.h>

#include "engine/core/naming.h"
#include "engine/input/sequencer.h"
#include "engine/queries/dispatcher.h"
#include "engine/time/horizon.h"
#include "engine/time/state.h"

/* A question's second word is one of these, or the other end of an edge. */
enum { ALL_OF_VERTEX = 0 };
#define REMOVALS_OF_VERTEX ENGINE_MARK

enum { ANSWER_KEY, ANSWER_IS_WHOLE, ANSWER_ENTRIES };
enum { ENTRY_TIME, ENTRY_ORDER, ENTRY_FLAGS, ENTRY_WEIGHT, ENTRY_KEY, ENTRY_NOTE };
enum { REMOVES = 1, IS_IMPLIED = 2, HAS_WEIGHT = 4 };
enum { MOST_ANSWER_BYTES = 10 << 20 };

static bool is_wanted(const time_record *record, uint64_t question, uint64_t *flags) {
    const uint64_t *event = record->event;
    bool removes = event[TIMED_FIRST] & ENGINE_MARK, on_edge = event[TIMED_SECOND];
    *flags = removes ? REMOVES : 0;
    if (question == ALL_OF_VERTEX) return *flags |= on_edge ? IS_IMPLIED : 0, !(on_edge && removes);
    if (question == REMOVALS_OF_VERTEX) return *flags |= IS_IMPLIED, removes && !on_edge;
    *flags |= removes ? 0 : HAS_WEIGHT;
    return !record->is_mention && event[TIMED_SECOND] == question;
}

const char *engine_lack_of_history(const engine_rank *rank) {
    const engine_stream_state *stream_state = engine_sequencer_stream_state(ENGINE_PART(rank, sequencer));
    if (!rank->config->time.keeps_events) return "this job keeps no history; start it with --history";
    return stream_state->announced && !stream_state->timed
               ? "the stream has no times; start the job with --history to keep its events all the same"
               : NULL;
}

/* A name that only removals of edges have given is not kept, but their history has the key that it would take. */
static graph_key key_of_name(const engine_rank *rank, graph_key first_choice, base_text name) {
    graph_key key = engine_naming_find_own(rank->naming, first_choice, name);
    return key || engine_naming_is_taken(rank->naming, first_choice) ? key : first_choice;
}

/* On any rank. A question is [ first choice of key ][ other end, or one of the above ][ text ]. */
static void answer_question(void *self, const engine_message *run) {
    engine_rank *rank = self;
    const engine_time *time = ENGINE_PART(rank, time);
    graph_key key = run->words[0];
    base_text name = engine_text_read(run->words + 2);
    if (name.length && graph_key_is_named(key)) key = key_of_name(rank, key, name);
    base_bytes entries = {0};
    uint64_t place = key && time->history ? time_history_last(time->history, key) : 0, flags;
    for (time_record record; place && entries.count < MOST_ANSWER_BYTES; place = record.earlier) {
        time_history_read(time->history, place, &record);
        if (!is_wanted(&record, run->words[1], &flags)) continue;
        base_text note = flags & IS_IMPLIED ? (base_text){0} : record.note;
        size_t bytes = (ENTRY_NOTE + engine_text_words(note.length)) * sizeof(uint64_t);
        uint64_t *entry = (uint64_t *)base_bytes_room(&entries, bytes);
        entries.count += bytes;
        entry[ENTRY_TIME] = record.event[TIMED_TIME];
        entry[ENTRY_ORDER] = record.event[TIMED_ORDER];
        entry[ENTRY_FLAGS] = flags;
        entry[ENTRY_WEIGHT] = flags & HAS_WEIGHT ? record.event[TIMED_WEIGHT] : 0;
        entry[ENTRY_KEY] = time_key_of(time, record.event);
        engine_text_write(entry + ENTRY_NOTE, note);
    }
    uint64_t *answer = net_outbox_begin(
        &rank->service, 0, net_outbox_fresh_tag(&rank->service, engine_tag(rank, &engine_history_query_part, 0)),
        ANSWER_ENTRIES + entries.count / sizeof(uint64_t));
    answer[ANSWER_KEY] = key;
    answer[ANSWER_IS_WHOLE] = !place;
    if (entries.count) memcpy(answer + ANSWER_ENTRIES, entries.items, entries.count);
    free(entries.items);
}

const engine_part engine_history_answers_part = {.hear = answer_question};

/* On rank 0, one at a time. */
typedef struct {
    engine_rank *rank;
    engine_request *request;
    size_t answers;
    graph_key ends[2];
    bool is_whole;
    BASE_VECTOR(uint64_t) entries;
} engine_history_query;

static void release(void *self) {
    engine_history_query *query = self;
    free(query->entries.items);
}

static bool is_busy(void *self) {
    const engine_history_query *query = self;
    return query->request;
}

static bool is_free(void *query) { return !is_busy(query); }

static void turn_away(void *self) {
    engine_history_query *query = self;
    engine_request_turn_away(query->request);
    query->request = NULL;
}

static void ask(engine_rank *rank, graph_key key, uint64_t question, base_text name) {
    uint64_t *words =
        net_outbox_begin(&rank->service, graph_owner(&rank->placement, key),
                         net_outbox_fresh_tag(&rank->service, engine_tag(rank, &engine_history_answers_part, 0)),
                         2 + engine_text_words(name.length));
    words[0] = key;
    words[1] = question;
    engine_text_write(words + 2, name);
}

static bool is_of_edge(const engine_request *request) { return request->ids[1].length; }

static void start(void *self, engine_request *request) {
    engine_history_query *query = self;
    const char *lack = engine_lack_of_history(query->rank);
    if (lack) {
        engine_request_refuse(request, ENGINE_CONFLICT, "%s", lack);
    } else if (!request->ids[0].length || request->ids[0].length > IO_MAX_NAME_BYTES ||
               request->ids[1].length > IO_MAX_NAME_BYTES) {
        engine_request_refuse(request, ENGINE_NOT_FOUND, "no event has named it");
    } else {
        query->request = request;
        query->answers = query->entries.count = 0;
        query->is_whole = true;
        ask(query->rank, engine_first_choice(request->ids[0]), is_of_edge(request) ? REMOVALS_OF_VERTEX : ALL_OF_VERTEX,
            request->ids[0]);
    }
}

static int compare_stamps(const void *a, const void *b) {
    const uint64_t *left = *(const uint64_t *const *)a, *right = *(const uint64_t *const *)b;
    time_stamp first = {(io_time)left[ENTRY_TIME], left[ENTRY_ORDER]},
               second = {(io_time)right[ENTRY_TIME], right[ENTRY_ORDER]};
    return time_is_later(first, second) - time_is_later(second, first);
}

static int compare_keys(const void *a, const void *b) {
    uint64_t left = (*(const uint64_t *const *)a)[ENTRY_KEY], right = (*(const uint64_t *const *)b)[ENTRY_KEY];
    return left != right ? (left > right ? 1 : -1) : compare_stamps(a, b);
}

/* Takes an edge's entries since it was last removed as a whole, and reorders them. */
static bool leaves_a_record(const uint64_t **entries, size_t count) {
    qsort(entries, count, sizeof *entries, compare_keys);
    for (size_t i = 0; i < count; i++)
        if (!(entries[i][ENTRY_FLAGS] & REMOVES) &&
            (i + 1 == count || entries[i + 1][ENTRY_KEY] != entries[i][ENTRY_KEY]))
            return true;
    return false;
}

static void write_entry(const engine_history_query *query, const uint64_t *entry, base_bytes *out) {
    engine_rank *rank = query->rank;
    io_time time = (io_time)entry[ENTRY_TIME];
    const char *quote =
        engine_sequencer_stream_state(ENGINE_PART(rank, sequencer))->has_dates && time != ENGINE_BEGINNING ? "\"" : "";
    base_bytes_printf(out, "{\"time\":%s%s", quote, time == ENGINE_BEGINNING ? "null" : "");
    if (time != ENGINE_BEGINNING) io_time_write(out, time, *quote, &rank->config->reading.time);
    base_bytes_printf(out, "%s,\"op\":\"%s\",\"event\":%" PRIu64, quote,
                      entry[ENTRY_FLAGS] & REMOVES ? "remove" : "add", entry[ENTRY_ORDER]);
    if (entry[ENTRY_FLAGS] & IS_IMPLIED)
        base_bytes_printf(out, ",\"with\":\"%s\"", is_of_edge(query->request) ? "vertex" : "edge");
    if (entry[ENTRY_FLAGS] & HAS_WEIGHT) {
        base_bytes_printf(out, ",\"weight\":");
        io_json_write_cell(out, &(io_cell){.kind = IO_CELL_F64, .f64 = engine_word_to_weight(entry[ENTRY_WEIGHT])});
    }
    base_text note = engine_text_read(entry + ENTRY_NOTE);
    if (note.length) base_bytes_printf(out, ",\"properties\":%.*s", (int)note.length, note.bytes);
    base_bytes_add_string(out, "}");
}

static void write_id(base_bytes *out, const char *key, base_text id) {
    base_bytes_printf(out, "\"%s\":", key);
    io_json_write_cell(out, &(io_cell){.kind = IO_CELL_ID, .id = engine_id_of_name(id)});
    base_bytes_add_string(out, ",");
}

/* The removal of an end belongs to an edge's history only where it took the edge with it. */
static void reply(engine_history_query *query) {
    engine_request *request = query->request;
    BASE_VECTOR(const uint64_t *) sorted = {0};
    for (size_t at = 0; at < query->entries.count;
         at += ENTRY_NOTE + engine_text_words(query->entries.items[at + ENTRY_NOTE]))
        BASE_PUSH(sorted, query->entries.items + at);
    if (sorted.count) qsort(sorted.items, sorted.count, sizeof *sorted.items, compare_stamps);
    base_bytes *out = &request->reply;
    base_bytes_add_string(out, "{");
    write_id(out, is_of_edge(request) ? "src" : "vertex", request->ids[0]);
    if (is_of_edge(request)) write_id(out, "dst", request->ids[1]);
    base_bytes_printf(out, "%s\"history\":[", query->is_whole ? "" : "\"truncated\":true,");
    size_t written = 0;
    for (size_t i = 0, since = 0; i < sorted.count; i++) {
        uint64_t flags = sorted.items[i][ENTRY_FLAGS];
        bool belongs = flags != (REMOVES | IS_IMPLIED) || leaves_a_record(sorted.items + since, i - since);
        if (flags & REMOVES && !sorted.items[i][ENTRY_KEY]) since = i + 1;
        if (!belongs) continue;
        base_bytes_add_string(out, written++ ? "," : "");
        write_entry(query, sorted.items[i], out);
    }
    base_bytes_add_string(out, "]}\n");
    free(sorted.items);
    query->request = NULL;
    if (written)
        engine_request_finish(request, ENGINE_DONE);
    else
        engine_request_refuse(request, ENGINE_NOT_FOUND, "no event has named it");
}

/* For an edge, each end is asked for its key and removals, and then the first end for the edge's events. */
static void hear(void *self, const engine_message *message) {
    engine_history_query *query = self;
    engine_rank *rank = query->rank;
    const engine_request *request = query->request;
    if (!request) return;
    for (size_t i = ANSWER_ENTRIES; i < message->length; i++) BASE_PUSH(query->entries, message->words[i]);
    query->is_whole &= message->words[ANSWER_IS_WHOLE] != 0;
    size_t answered = query->answers++;
    graph_key *ends = query->ends;
    if (!is_of_edge(request) || answered == 2 || !(ends[answered] = message->words[ANSWER_KEY])) {
        reply(query);
    } else if (!answered) {
        ask(rank, engine_first_choice(request->ids[1]), REMOVALS_OF_VERTEX, request->ids[1]);
    } else {
        if (!rank->directed) graph_order_ends(&ends[0], &ends[1]);
        ask(rank, ends[0], ends[1], (base_text){0});
    }
}

static void init(void *self) {
    engine_history_query *query = self;
    engine_dispatcher_serve(query->rank, ENGINE_ASK_HISTORY, (engine_handler){query, start, is_free, SERVED_IN_TURN});
}

const engine_part engine_history_query_part = {
    .size = sizeof(engine_history_query),
    .init = init,
    .release = release,
    .hear = hear,
    .on[ON_REQUESTS_CLOSED] = turn_away,
    .delays[GATE_CHANGE] = is_busy,
};
