#include "engine/core/requirements.h"
#include "engine/input/sequencer.h"
#include "engine/time/horizon.h"
#include "engine/time/ledger.h"

engine_time *engine_time_create(engine_rank *rank) {
    const engine_config *config = rank->config;
    engine_time *time = base_alloc(1, sizeof *time);
    time->rank = rank;
    time->options = &config->time;
    uint64_t seed = net_nanoseconds(rank->net) * rank->net->seats + rank->number;
    size_t edge_bytes = rank->graph.weighted ? sizeof(time_edge) : offsetof(time_edge, weight);
    time_table_init(&time->edges, edge_bytes / sizeof(uint64_t), true, seed);
    time_table_init(&time->vertices, sizeof(time_vertex) / sizeof(uint64_t), false, seed);
    time->edges.spill = time->vertices.spill = rank->spill;
    time->early.stride = rank->timed_words;
    time->expiries = time->tombstones =
        (time_reminders){{.stride = TIME_REMINDER_WORDS}, {.stride = TIME_REMINDER_WORDS}};
    time->expired = engine_horizon_expired(time->options, rank->horizon.view);
    time->forgotten = IO_NO_TIME;
    time->sends_mentions = true;
    time->taken = base_alloc(ENGINE_CHUNK * rank->timed_words, sizeof(uint64_t));
    if (config->time.keeps_events) time->history = base_alloc(1, sizeof *time->history);

    return time;
}

const char *engine_time_lack_of_history(const engine_rank *rank) {
    const engine_stream_state *stream_state = engine_sequencer_stream_state(rank->sequencer);
    if (!rank->config->time.keeps_events) return "this job keeps no history; start it with --history";
    return stream_state->announced && !stream_state->timed
               ? "the stream has no times; start the job with --history to keep its events all the same"
               : NULL;
}

void engine_time_destroy(engine_time *time) {
    for (size_t place = 0; place < time->edges.places && time->rank->details; place++)
        time_contacts_free((time_edge *)time_table_at(&time->edges, place));
    time_table_free(&time->edges);
    time_table_free(&time->vertices);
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
    free(time);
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
    rank->undrained += total;
    rank->totals.records += total;
}

void engine_time_hear_work(engine_time *time, const net_run *run) {
    size_t stride = run->tag == WORK_MENTIONS ? TIMED_WEIGHT : time->rank->timed_words, total = run->length / stride;
    for (size_t done = 0; done < total; done += ENGINE_CHUNK) {
        if (run->tag == WORK_MENTIONS)
            time_hear_mentions(time, run->words + done * stride, BASE_MIN(total - done, ENGINE_CHUNK));
        else
            time_apply(time, run->words + done * stride, BASE_MIN(total - done, ENGINE_CHUNK), TIME_FROM_ELSEWHERE);
    }
    time->rank->totals.records += total;
}

/* Forgetting lags a cut behind, since a mention from before this one may still be on its way. */
void engine_time_advance(engine_time *time, engine_horizon horizon) {
    time->forgotten = time->rank->horizon.forget;
    time->rank->horizon = horizon;
    time->expired = engine_horizon_expired(time->options, horizon.view);
}

/* The algorithms of now may have a `require` that an edge of the past breaks. */
static bool recall(engine_time *time) {
    engine_rank *rank = time->rank;
    size_t count = 0, seen = 0;
    for (time_record past; count < ENGINE_CHUNK && seen < ENGINE_REPAIR_EDGES &&
                           time_history_next(rank->config->present->time->history, &time->recalling, &past);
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

bool engine_time_work(engine_time *time) {
    engine_rank *rank = time->rank;
    if (rank->phase == PHASE_CLOSING) {
        size_t due = time_timer_queue_take(&time->early, rank->horizon.view, time->taken, ENGINE_CHUNK);
        if (due) time_apply(time, time->taken, due, TIME_FROM_TIMER_QUEUE);
        if (due || (rank->config->present && recall(time)) || time_expire(time)) return true;
    }
    return time->revised.count && time_contacts_publish(time);
}
