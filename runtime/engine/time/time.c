#include "engine/core/naming.h"
#include "engine/core/requirements.h"
#include "engine/time/horizon.h"
#include "engine/time/ledger.h"

/* A vertex that has a stamp needs its name. */
static bool remembers(const void *time, graph_key key) {
    return time_table_find(&((const engine_time *)time)->vertices, key, 0);
}

static void start(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    if (!rank->timed) return;
    time->options = &rank->config->time;
    time->details = ENGINE_PART(rank, details);
    time->tag = engine_tag(rank, &engine_time_part, 0);
    uint64_t seed = net_nanoseconds(rank->net) * rank->net->seats + rank->number;
    size_t edge_bytes = rank->graph.weighted ? sizeof(time_edge) : offsetof(time_edge, weight);
    time_table_init(&time->edges, edge_bytes / sizeof(uint64_t), true, seed);
    time_table_init(&time->vertices, sizeof(time_vertex) / sizeof(uint64_t), false, seed);
    time->edges.source = time->vertices.source = &time->regions;
    time->early.stride = rank->timed_words;
    time->expiries = time->tombstones =
        (time_reminders){{.stride = TIME_REMINDER_WORDS}, {.stride = TIME_REMINDER_WORDS}};
    time->expired = engine_horizon_expired(time->options, rank->horizon.view);
    time->forgotten = IO_NO_TIME;
    time->sends_mentions = true;
    time->taken = base_alloc(ENGINE_CHUNK * rank->timed_words, sizeof(uint64_t));
    if (time->options->keeps_events) time->history = base_alloc(1, sizeof *time->history);
    engine_naming_ask_keeper(rank->naming, remembers, time);
}

static void release(void *self) {
    engine_time *time = self;
    for (size_t place = 0; place < time->edges.places && time->details; place++)
        time_contacts_free((time_edge *)time_table_at(&time->edges, place));
    if (time->edges.words) time_table_free(&time->edges);
    if (time->vertices.words) time_table_free(&time->vertices);
    time_timer_queue_free(&time->early);
    time_timer_queue_free(&time->expiries.edges);
    time_timer_queue_free(&time->expiries.vertices);
    time_timer_queue_free(&time->tombstones.edges);
    time_timer_queue_free(&time->tombstones.vertices);
    if (time->history) time_history_free(time->history);
    free(time->history);
    free(time->revised.items);
    free(time->notes.items);
    free(time->taken);
}

void engine_time_hear_notes(engine_time *time, const net_run *run) {
    if (time->next_note == time->notes.count) time->next_note = time->notes.count = 0;
    BASE_RESERVE(time->notes, time->notes.count + run->length);
    memcpy(time->notes.items + time->notes.count, run->words, run->length * sizeof(uint64_t));
    time->notes.count += run->length;
}

/* Those of events that came too late are passed over. */
static base_text take_note(engine_time *time, uint64_t order) {
    while (time->next_note < time->notes.count && time->notes.items[time->next_note] <= order) {
        const uint64_t *note = time->notes.items + time->next_note;
        time->next_note += 1 + engine_text_words(note[1]);
        if (note[0] == order) return engine_text_read(note + 1);
    }
    return (base_text){0};
}

static void record(engine_time *time, const uint64_t *events, size_t count) {
    size_t stride = time->rank->timed_words;
    time_table_make_room(&time->vertices, count);
    for (const uint64_t *event = events; event < events + count * stride; event += stride) {
        time_vertex *vertex = (time_vertex *)time_table_put(&time->vertices, event[TIMED_FIRST] & ~ENGINE_MARK, 0);
        time_history_add(time->history, &vertex->last_record, event,
                         engine_timed_adds_edge(event) ? stride : TIMED_WEIGHT, false,
                         take_note(time, event[TIMED_ORDER]));
    }
}

void engine_time_hear_stream(engine_time *time, const net_run *run) {
    engine_rank *rank = time->rank;
    size_t total = run->length / rank->timed_words;
    for (size_t done = 0; done < total; done += ENGINE_CHUNK) {
        const uint64_t *events = run->words + done * rank->timed_words;
        time_apply(time, events, BASE_MIN(total - done, ENGINE_CHUNK), TIME_FROM_STREAM);
        if (time->history) record(time, events, BASE_MIN(total - done, ENGINE_CHUNK));
    }

    rank->totals.records += total;
}

static void hear(void *self, const engine_message *message) {
    engine_time *time = self;
    size_t stride = message->kind == TIME_MENTIONS ? TIMED_WEIGHT : time->rank->timed_words,
           total = message->length / stride;
    for (size_t done = 0; done < total; done += ENGINE_CHUNK) {
        if (message->kind == TIME_MENTIONS)
            time_hear_mentions(time, message->words + done * stride, BASE_MIN(total - done, ENGINE_CHUNK));
        else
            time_apply(time, message->words + done * stride, BASE_MIN(total - done, ENGINE_CHUNK), TIME_FROM_ELSEWHERE);
    }
    time->rank->totals.records += total;
}

/* Forgetting lags a cut behind, since a mention from before this one may still be on its way. */
static void advance(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    if (!rank->timed || rank->config->present) return;
    time->forgotten = rank->horizon.forget;
    rank->horizon = rank->cut.horizon;
    time->expired = engine_horizon_expired(time->options, rank->horizon.view);
}

/* The algorithms of now may have a `require` that an edge of the past breaks. */
static bool recall(engine_time *time) {
    engine_rank *rank = time->rank;
    size_t count = 0, seen = 0;
    for (time_record past; count < ENGINE_CHUNK && seen < ENGINE_REPAIR_EDGES &&
                           time_history_next(time->recalled, &time->recalling, &past);
         seen++) {
        io_time when = (io_time)past.event[TIMED_TIME];
        if (past.is_mention || when > rank->horizon.view || when <= time->expired) continue;
        double values[1 + REMO_MAX_PROPERTIES];
        base_error error;
        memcpy(time->taken + count++ * rank->timed_words, past.event, past.words * sizeof(uint64_t));
        memcpy(values, past.event + TIMED_WEIGHT, (past.words - TIMED_WEIGHT) * sizeof *values);
        if (!engine_timed_adds_edge(past.event) ||
            !engine_requirements_check(rank->config, values[0], values + 1, &error))
            continue;
        engine_fail(rank, &error);
        return true;
    }
    time_apply(time, time->taken, count, TIME_FROM_ELSEWHERE);
    rank->totals.records += count;
    return seen;
}

static bool work(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    if (!rank->timed) return false;
    if (rank->phase == PHASE_UNLINKING) return time_unlink(time);
    if (rank->phase == PHASE_CLOSING) {
        size_t due = time_timer_queue_take(&time->early, rank->horizon.view, time->taken, ENGINE_CHUNK);
        if (due) time_apply(time, time->taken, due, TIME_FROM_TIMER_QUEUE);
        if (due || (time->recalled && recall(time)) || time_expire(time)) return true;
    }
    return time->revised.count && time_contacts_publish(time);
}

const engine_part engine_time_part = {
    .size = sizeof(engine_time),
    .release = release,
    .hear = hear,
    .step[STEP_IN_CUT] = work,
    .on[ON_KIND_KNOWN] = start,
    .on[ON_CUT_OPENED] = advance,
    .on[ON_UNLINKED] = time_reprieve,
    .on[ON_SAVING] = time_begin_saving,
    .on[ON_RANKS_CHANGED] = time_drop_foreign,
    .pack = time_pack,
    .unpack = time_unpack,
};
