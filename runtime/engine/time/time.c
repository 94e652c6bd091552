#include "engine/core/naming.h"
#include "engine/core/requirements.h"
#include "engine/time/horizon.h"
#include "engine/time/state.h"

/* An absent vertex that has a history, or a removal that still counts, needs its name. */
static bool remembers(const void *self, graph_key key) {
    const engine_time *time = self;
    return time_last_removal(time, key, 0).order || (time->history && time_history_last(time->history, key));
}

static void start(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    if (!rank->timed) return;
    time->options = &rank->config->time;
    time->details = ENGINE_PART(rank, details);
    time->tag = engine_tag(rank, &engine_time_part, 0);
    time->rule = engine_keeps_records(rank->config) ? rank->config->repeats : REMO_REPEATS_LAST;
    time->value_count = rank->graph.weighted + rank->config->reading.property_count;
    time->revises = engine_revises_edges(rank->config);
    time->weight_is_read = engine_programs_read_weight_itself(rank->given->programs);
    time_records_init(&time->records, &rank->graph.arena, time->value_count, time->options->window);
    time->index.records = &time->records;
    time->early = (time_timer_queue){.stride = rank->timed_words, .time_at = TIMED_TIME};
    time->vertex_reminders.stride = 2;
    time->foreseen = IO_NO_TIME;
    time->expired = engine_horizon_expired(time->options, rank->horizon.view);
    time_filter_start(time);
    time->sends_mentions = true;
    time->taken = base_alloc(ENGINE_CHUNK * rank->timed_words, sizeof(uint64_t));
    if (time->options->keeps_events) time->history = base_alloc(1, sizeof *time->history);
    engine_naming_ask_keeper(rank->naming, remembers, time);
}

static void release(void *self) {
    engine_time *time = self;
    time_forget_summaries(time);
    time_records_free(&time->records);
    time_index_free(&time->index);
    base_region_free(time->vertices, time->vertex_capacity * sizeof *time->vertices);
    time_timer_queue_free(&time->early);
    time_timer_queue_free(&time->vertex_reminders);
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

static void prefetch_history(const engine_time *time, const uint64_t *records, size_t stride, size_t count) {
    for (size_t i = 0; i < count; i++) graph_map_prefetch(&time->history->last, records[i * stride] & ~ENGINE_MARK);
}

static void record(engine_time *time, const uint64_t *events, size_t count) {
    size_t stride = time->rank->timed_words;
    prefetch_history(time, events, stride, count);
    for (const uint64_t *event = events; event < events + count * stride; event += stride)
        time_history_add(time->history, event, time_words_kept(time, event), false,
                         take_note(time, event[TIMED_ORDER]));
}

static void record_mentions(engine_time *time, const uint64_t *mentions, size_t count) {
    prefetch_history(time, mentions, TIMED_WEIGHT, count);
    for (const uint64_t *each = mentions; each < mentions + count * TIMED_WEIGHT; each += TIMED_WEIGHT)
        if (!(each[TIMED_SECOND] & ENGINE_MARK))
            time_history_add(
                time->history,
                (uint64_t[]){each[TIMED_FIRST] & ~ENGINE_MARK, each[TIMED_SECOND], each[TIMED_TIME], each[TIMED_ORDER]},
                TIMED_WEIGHT, true, (base_text){0});
}

/* A copy of the event, with the weight that its pair has if that is less. */
static const uint64_t *keep_least(engine_time *time, const uint64_t *event) {
    uint64_t *copy = memcpy(time->taken, event, time->rank->timed_words * sizeof *event);
    time_row_id newest =
        time->index.entries
            ? (time_row_id)*time_index_find(&time->index, time_list_of(event[TIMED_FIRST], event[TIMED_SECOND]))
            : 0;
    if (newest)
        copy[TIMED_WEIGHT] = engine_weight_to_word(
            fmin(engine_word_to_weight(event[TIMED_WEIGHT]), time_row_at(&time->records, newest)->values[0]));
    return copy;
}

void engine_time_hear_stream(engine_time *time, const net_run *run, bool keeps_least) {
    engine_rank *rank = time->rank;
    size_t total = run->length / rank->timed_words;
    for (size_t done = 0, count; done < total; done += count) {
        const uint64_t *events = run->words + done * rank->timed_words;
        count = keeps_least ? 1 : BASE_MIN(total - done, ENGINE_CHUNK);
        if (keeps_least) events = keep_least(time, events);
        time_apply(time, events, count, TIME_FROM_STREAM);
        if (time->history) record(time, events, count);
    }
    rank->totals.records += total;
}

static void hear(void *self, const engine_message *message) {
    engine_time *time = self;
    if (message->kind == TIME_SHOW_ALL) {
        time_filter_end(time);
        return;
    }
    size_t stride = message->kind == TIME_MENTIONS ? TIMED_WEIGHT : time->rank->timed_words,
           total = message->length / stride;
    for (size_t done = 0; done < total; done += ENGINE_CHUNK) {
        const uint64_t *records = message->words + done * stride;
        size_t count = BASE_MIN(total - done, ENGINE_CHUNK);
        if (message->kind == TIME_REMOVALS) {
            time_apply(time, records, count, TIME_FROM_ELSEWHERE);
            continue;
        }
        time_hear_mentions(time, records, count, false);
        if (time->history) record_mentions(time, records, count);
    }
    time->rank->totals.records += total;
}

static void advance(void *self) {
    engine_time *time = self;
    engine_rank *rank = time->rank;
    if (!rank->timed || rank->config->present) return;

    rank->horizon = rank->cut.horizon;
    time->expired = engine_horizon_expired(time->options, rank->horizon.view);
}

/* Not before the cut has settled, since a mention from before it may still be on its way. */
static void forget(void *self) {
    engine_time *time = self;
    if (!time->rank->timed || time->rank->config->present) return;
    while (time_drop_due(time, true, BASE_MAX(time->rank->horizon.forget, engine_horizon_in_order(time->options))))
        continue;
}

remo_status engine_time_check_event(const engine_config *config, const uint64_t *event, base_error *error) {
    if (!engine_timed_adds_edge(event)) return REMO_OK;
    double values[1 + REMO_MAX_PROPERTIES];
    memcpy(values, event + TIMED_WEIGHT, (1 + config->reading.property_count) * sizeof *values);
    return engine_requirements_check(config, config->repeats == REMO_REPEATS_COUNT ? 1 : values[0], values + 1, error);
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
        base_error error;
        memcpy(time->taken + count++ * rank->timed_words, past.event, rank->timed_words * sizeof(uint64_t));
        if (!engine_time_check_event(rank->config, past.event, &error)) continue;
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
        if (due || (time->recalled && recall(time)) || time_drop_due(time, false, time->expired) ||
            time_expire_vertices(time) || time_filter_show_some(time))
            return true;
    }
    return time->revised.count && time_publish(time);
}

const engine_part engine_time_part = {
    .size = sizeof(engine_time),
    .release = release,
    .hear = hear,
    .step[STEP_IN_CUT] = work,
    .on[ON_KIND_KNOWN] = start,
    .on[ON_CUT_OPENED] = advance,
    .on[ON_UNLINKED] = time_reprieve,
    .on[ON_SETTLED] = forget,
    .on[ON_ALGORITHMS_CHANGED] = time_filter_check_algorithms,
    .on[ON_SAVING] = time_begin_saving,
    .on[ON_RANKS_CHANGED] = time_drop_foreign,
    .vertices[VERTICES_REMOVED] = time_vacate,
    .vertices[VERTICES_LEFT] = time_vacate,
    .pack = time_pack,
    .unpack = time_unpack,
};
