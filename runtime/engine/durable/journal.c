#include "engine/durable/journal_state.h"

#include <unistd.h>

#include "engine/core/program_set.h"
#include "engine/durable/checkpoint.h"
#include "engine/output/aggregates.h"
#include "engine/output/collector.h"
#include "engine/output/feeds.h"
#include "engine/output/watch.h"

enum {
    MOST_MARK_BYTES = 16 << 20,
    SYNC_NANOSECONDS = 1000000000, /* between syncs that nobody waits for */
    MARK_NANOSECONDS = 20000000,   /* between marks for alerts and changes, each of which costs a sync */
    RETRY_NANOSECONDS = 100000000
};

void engine_journal_take_over(engine_journal *journal, int lock, engine_manifest *manifest, size_t *entries) {
    const engine_rank *rank = journal->rank;
    journal->lock = lock;
    journal->state = *manifest;
    journal->entries = entries;
    *manifest = (engine_manifest){0};
    journal->tried_at = journal->state.stream_state.position;
    journal->state.mark.command.count = 0;
    engine_program_set_describe(rank->given->programs, &journal->state.mark.command);
    engine_mark_note_watched(&journal->state.mark, rank->given);
}

static void free_mark(journal_mark *mark) {
    free(mark->record.items);
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++) free(mark->lines[feed].text.items);
}

static void release(void *self) {
    engine_journal *journal = self;
    base_error ignored;
    base_async_end(&journal->commit, &ignored);
    engine_log_close(&journal->log);
    for (size_t i = 0; i < journal->marks.count; i++) free_mark(&journal->marks.items[i]);
    engine_manifest_free(&journal->state);
    engine_manifest_free(&journal->draft);
    free(journal->marks.items);
    free(journal->record.items);
    free(journal->entries);
    if (journal->lock >= 0) close(journal->lock);
}

remo_status engine_journal_open(engine_journal *journal, engine_log_place end, base_error *error) {
    const engine_config *config = journal->rank->config;
    io_state_folder_sweep(config->state_folder, journal->state.serial, end.serial);
    return engine_log_open(&journal->log, config->state_folder, end, config->syncs_at_once, error);
}

static engine_progress progress_of(void *self, size_t input) {
    const engine_journal *journal = self;
    size_t entry = journal->entries[input];
    return entry == ENGINE_NO_INPUT ? (engine_progress){0} : journal->state.inputs.items[entry].progress;
}

static remo_status add_block(void *self, base_text block, size_t input, const engine_progress *progress,
                             base_error *error) {
    engine_journal *journal = self;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(journal->sequencer);
    size_t entry = input == ENGINE_NO_INPUT ? input : journal->entries[input];
    base_bytes *record = &journal->record;
    io_state_record_begin(record);
    base_pack_number(record, stream_state->position);
    base_pack_number(record, stream_state->skipped_lines);
    base_pack_number(record, entry != ENGINE_NO_INPUT);
    if (entry != ENGINE_NO_INPUT) {
        engine_known_input advanced = journal->state.inputs.items[entry];
        advanced.progress = *progress;
        engine_known_input_pack(&advanced, record);
    }
    base_bytes_add(record, block.bytes, block.length);
    if (engine_log_append(&journal->log, LOG_EVENTS, record, error)) return error->status;
    if (entry != ENGINE_NO_INPUT) journal->state.inputs.items[entry].progress = *progress;
    return REMO_OK;
}

remo_status engine_journal_add(engine_journal *journal, base_text block, base_error *error) {
    return add_block(journal, block, ENGINE_NO_INPUT, NULL, error);
}

uint64_t engine_journal_ask_sync(engine_journal *journal) { return journal->sync_wanted = journal->log.appended; }
bool engine_journal_has_synced(const engine_journal *journal, uint64_t asked) { return journal->log.durable >= asked; }
bool engine_journal_has_marked(const engine_journal *journal, uint64_t generation) {
    return !journal->marks.count || journal->marks.items[0].generation > generation;
}
const base_error *engine_journal_trouble(const engine_journal *journal) {
    return journal->trouble.status ? &journal->trouble : NULL;
}

static bool is_behind(void *self) {
    const engine_journal *journal = self;
    return journal->trouble.status || journal->mark_bytes > MOST_MARK_BYTES;
}

/* The last cut takes a window on to --at, and what expires there cannot come back for an earlier step. */
static bool has_left_steps_behind(const engine_journal *journal) {
    const engine_rank *rank = journal->rank;
    const engine_time_options *time = &rank->config->time;
    return time->step && time->window && rank->cut.flags & CUT_FINAL && rank->timed &&
           rank->horizon.view > engine_sequencer_stream_state(journal->sequencer)->clock;
}

static void renew_mark(engine_journal *journal) {
    const engine_rank *rank = journal->rank;
    engine_mark *mark = &journal->state.mark;
    mark->serial++;
    mark->position = rank->position;
    mark->late_events = rank->outcome.late_events;
    mark->step = has_left_steps_behind(journal) ? IO_END_OF_TIME : rank->cut.step;
    mark->tells_changes = engine_watch_tells_changes(ENGINE_PART(rank, watch));
    for (engine_feed feed = 0; feed < ENGINE_FEEDS; feed++) {
        mark->last_numbers[feed] = engine_feeds_last_number(journal->feeds, feed);
        mark->delivered[feed] = engine_feeds_delivered(journal->feeds, feed);
    }
    if (journal->knows_programs) return;
    journal->knows_programs = true;
    mark->program_set.count = 0;
    engine_program_set_describe(rank->config->programs, &mark->program_set);
}

/* It is the newest, so the state's mark describes it. */
static void close_mark(engine_journal *journal, journal_mark *mark) {
    mark->may_wait = false;
    io_state_record_begin(&mark->record);
    engine_mark_code(&journal->state.mark, (base_codec){.out = &mark->record});
}

static void note_delivered(void *self) {
    engine_journal *journal = self;
    engine_rank *rank = journal->rank;
    engine_lines *lines = engine_feeds_gathered(journal->feeds);
    bool saves = engine_cut_is_for(rank, &engine_checkpoint_part),
         is_news = saves || rank->cut.flags & CUT_RECONFIGURED || engine_cut_is_for(rank, &engine_watch_part);
    if (rank->bare || !(is_news || lines[ENGINE_ALERTS].text.count || lines[ENGINE_CHANGES].text.count)) return;
    renew_mark(journal);
    if (!journal->marks.count || !journal->marks.items[journal->marks.count - 1].may_wait)
        BASE_PUSH(journal->marks, (journal_mark){0});
    journal_mark *mark = &journal->marks.items[journal->marks.count - 1];
    mark->serial = journal->state.mark.serial;
    mark->generation = rank->generation;
    mark->may_wait = !is_news && !rank->config->live;
    if (!mark->may_wait) close_mark(journal, mark);
    journal->mark_bytes -= mark->bytes;
    mark->bytes = mark->record.capacity;
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++) {
        if (!mark->lines[feed].text.count) mark->lines[feed].first_number = lines[feed].first_number;
        base_bytes_add(&mark->lines[feed].text, lines[feed].text.items, lines[feed].text.count);
        lines[feed].text.count = 0;
        mark->bytes += mark->lines[feed].text.capacity;
    }
    journal->mark_bytes += mark->bytes;
    if (saves) engine_saving_note_delivered(journal);
}

static void forget_programs(void *journal) { ((engine_journal *)journal)->knows_programs = false; }

/* On failure the mark is as it was. */
static remo_status append_mark(engine_journal *journal, journal_mark *mark) {
    if (mark->may_wait) close_mark(journal, mark);
    size_t head = mark->record.count;
    for (size_t feed = 0; feed < ENGINE_FEEDS; feed++) {
        base_pack_number(&mark->record, mark->lines[feed].first_number);
        base_pack_text(&mark->record, base_text_of(&mark->lines[feed].text));
    }
    journal->trouble.status = engine_log_append(&journal->log, LOG_MARK, &mark->record, &journal->trouble);
    if (journal->trouble.status) mark->record.count = head;
    return journal->trouble.status;
}

void engine_journal_deliver(const engine_journal *journal, base_text payload) {
    base_unpacker in = base_unpack(payload);
    engine_mark mark = {0};
    engine_mark_code(&mark, (base_codec){.in = &in});
    engine_mark_free(&mark);
    for (engine_feed feed = 0; feed < ENGINE_FEEDS; feed++) {
        uint64_t first_number = base_unpack_number(&in);
        engine_feeds_deliver(journal->feeds, feed, first_number, base_unpack_text(&in));
    }
}

/* A run that resumes writes no snapshot for a cut before the last mark, so a mark waits for those. */
static bool write_marks(engine_journal *journal) {
    engine_rank *rank = journal->rank;
    if (journal->trouble.status && net_nanoseconds(rank->net) < journal->retry_at) return false;
    uint64_t reports = engine_collector_oldest(ENGINE_PART(rank, collector)),
             aggregates = engine_aggregates_oldest(ENGINE_PART(rank, aggregate_results));
    size_t next = journal->marks.count;
    while (next && !journal->marks.items[next - 1].record_number) next--;
    size_t first = next;
    for (; next < journal->marks.count && journal->marks.items[next].generation <= BASE_MIN(reports, aggregates);
         next++) {
        journal_mark *mark = &journal->marks.items[next];
        bool was_in_trouble = journal->trouble.status;
        if (mark->may_wait && !journal->finishing && !is_behind(journal) &&
            (next || net_nanoseconds(rank->net) < journal->mark_due))
            break;
        journal->mark_due = net_nanoseconds(rank->net) + MARK_NANOSECONDS;
        if (append_mark(journal, mark)) {
            journal->retry_at = net_nanoseconds(rank->net) + RETRY_NANOSECONDS;
            if (!was_in_trouble)
                BASE_PUSH(rank->outcome.warnings,
                          base_format("%s; the stream waits until it can", journal->trouble.message));
            break;
        }
        mark->record_number = engine_journal_ask_sync(journal);
    }
    return next > first;
}

static bool deliver_marks(engine_journal *journal) {
    size_t done = 0;
    for (journal_mark *mark; done < journal->marks.count && (mark = &journal->marks.items[done])->record_number &&
                             engine_journal_has_synced(journal, mark->record_number);
         done++) {
        engine_journal_deliver(
            journal, (base_text){mark->record.items + IO_STATE_FRAME_BYTES, mark->record.count - IO_STATE_FRAME_BYTES});
        journal->mark_bytes -= mark->bytes;
        free_mark(mark);
    }
    BASE_REMOVE(journal->marks, 0, done);
    return done;
}

static bool wants_sync(engine_journal *journal) {
    const engine_log *log = &journal->log;
    if (log->sync.running || engine_log_is_synced(log)) return false;
    uint64_t now = net_nanoseconds(journal->rank->net);
    if (!journal->finishing && !log->retired && journal->sync_wanted <= log->durable && now < journal->sync_due)
        return false;
    journal->sync_due = now + SYNC_NANOSECONDS;
    return true;
}

/* After a sync has failed, what the disk holds is anyone's guess, so the job ends. */
static bool step(void *self) {
    engine_journal *journal = self;
    if (!journal->log.file) return false;
    bool moved = journal->marks.count && write_marks(journal);
    base_error error;
    if (engine_log_sync(&journal->log, wants_sync(journal), &moved, &error)) engine_fail(journal->rank, &error);
    moved |= journal->marks.count && deliver_marks(journal);
    return engine_saving_step(journal) || moved;
}

static uint64_t before_sleep(void *self) {
    const engine_journal *journal = self;
    bool mark_waits = journal->marks.count && journal->marks.items[0].may_wait;
    return journal->log.sync.running || journal->commit.running || mark_waits ? ENGINE_DISK_NAP_NANOSECONDS
                                                                              : UINT64_MAX;
}

/* After the last cut: until all is on disk, or the job has failed for want of room. */
static bool is_unfinished(void *self) {
    engine_journal *journal = self;
    journal->finishing = true;
    if (journal->trouble.status) engine_fail(journal->rank, &journal->trouble);
    if (engine_log_is_synced(&journal->log) && !journal->marks.count && !journal->saving) return false;
    base_error error;
    bool moved = false;
    if (journal->log.file && engine_log_sync(&journal->log, true, &moved, &error)) engine_fail(journal->rank, &error);
    return true;
}

uint64_t engine_journal_unsynced_bytes(const engine_journal *journal) {
    return journal->log.bytes - journal->log.durable_bytes;
}
uint64_t engine_journal_log_bytes(const engine_journal *journal) {
    return journal->log.file ? journal->log.file->size : 0;
}

static void init(void *self) {
    engine_journal *journal = self;
    *journal = (engine_journal){journal->rank, ENGINE_PART(journal->rank, sequencer), ENGINE_PART(journal->rank, feeds),
                                .lock = -1};
    *engine_sequencer_log(journal->sequencer) =
        (engine_input_log){journal, progress_of, add_block, engine_saving_before_last_cut};
}

const engine_part engine_journal_part = {
    .size = sizeof(engine_journal),
    .init = init,
    .release = release,
    .hear = engine_saving_hear,
    .step[STEP_ALWAYS] = step,
    .before_sleep = before_sleep,
    .on[ON_ALGORITHMS_CHANGED] = forget_programs,
    .on[ON_DELIVERED] = note_delivered,
    .delays[GATE_INPUT] = is_behind,
    .delays[GATE_CHANGE] = engine_saving_is_under_way,
    .delays[GATE_LAST_CUT] = engine_saving_is_under_way,
    .delays[GATE_END] = is_unfinished,
};
