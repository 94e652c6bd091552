#include "engine/durable/resume.h"

#include <inttypes.h>
#include <unistd.h>

#include "engine/core/program_set.h"
#include "engine/durable/journal.h"
#include "engine/durable/restore.h"
#include "engine/input/reader.h"
#include "engine/output/feeds.h"
#include "engine/output/series.h"

struct engine_resume {
    engine_rank *rank;
    engine_sequencer *sequencer;
    engine_journal *journal;
    enum { RESTORING, BEFORE_MARK, INSTALLING, AFTER_MARK, DONE } stage;
    bool is_announced; /* an earlier run has told all that holds at the mark */
    bool has_rest;     /* of the record at hand, beyond the mark */
    uint64_t serial, end_position, skipped_lines;
    engine_log_place end;
    engine_mark mark;
    base_bytes program_set;
    engine_log_reader reader;
    io_block block;
};

static void finish(void *self) {
    engine_resume *resume = self;
    engine_log_reader_close(&resume->reader);
    engine_mark_free(&resume->mark);
    io_block_free(&resume->block);
    free(resume->program_set.items);
    *resume = (engine_resume){.stage = DONE};
}

static remo_status start_folder(const engine_resume *resume, engine_manifest *manifest, base_error *error) {
    const engine_rank *rank = resume->rank;
    const char *folder = rank->config->state_folder;
    *manifest = (engine_manifest){
        .serial = 1, .stream_state = *engine_sequencer_stream_state(resume->sequencer), .mark.step = IO_NO_TIME};
    engine_manifest_describe_options(rank->config, &manifest->options);
    char *path = io_state_log_path(folder, manifest->serial);
    io_state_file *log = NULL;
    bool failed = io_state_file_create(path, &log, error) || io_state_file_sync(log, error) ||
                  engine_manifest_write(folder, manifest, error);
    io_state_file_close(log);
    free(path);
    return failed ? error->status : REMO_OK;
}

/* Leaves the block in resume->block, and its position in `*position`. */
static bool unpack_events(engine_resume *resume, engine_known_inputs *inputs, uint64_t *position) {
    base_unpacker in = base_unpack(base_text_of(&resume->reader.payload));
    *position = base_unpack_number(&in);
    uint64_t skipped_lines = base_unpack_number(&in);
    resume->skipped_lines = BASE_MAX(resume->skipped_lines, skipped_lines);
    if (base_unpack_number(&in)) engine_known_input_unpack(inputs, &in);
    size_t properties = resume->rank->config->reading.property_count;
    return !in.failed && io_block_decode((base_text){in.at, (size_t)(in.end - in.at)}, &resume->block) &&
           (!resume->block.number_count || resume->block.number_count == properties);
}

static bool note_record(engine_resume *resume, engine_manifest *manifest) {
    if (resume->reader.kind == LOG_EVENTS) {
        uint64_t position;
        if (!unpack_events(resume, &manifest->inputs, &position) || position != resume->end_position) return false;
        resume->end_position += resume->block.count;
        return true;
    }
    if (resume->reader.kind != LOG_MARK)
        return resume->reader.kind == LOG_SYNCED || resume->reader.kind == LOG_CONTINUED;
    base_unpacker in = base_unpack(base_text_of(&resume->reader.payload)), serial = in;
    if (base_unpack_number(&serial) > manifest->mark.serial) engine_mark_code(&manifest->mark, (base_codec){.in = &in});
    return !in.failed && manifest->mark.position <= resume->end_position;
}

/* Reads all of it, so that damage is found before anything is done. */
static remo_status go_through_log(engine_resume *resume, engine_manifest *manifest, base_error *error) {
    engine_log_reader *reader = &resume->reader;
    *reader = engine_log_reader_open(resume->rank->config->state_folder, resume->serial = manifest->serial);
    resume->end_position = manifest->stream_state.position;
    resume->skipped_lines = manifest->stream_state.skipped_lines;

    for (bool found = true; found;) {
        if (engine_log_read(reader, &found, error)) return error->status;
        if (found && !note_record(resume, manifest))
            return base_fail(error, REMO_FAILED,
                             "%s is damaged: the record before byte %" PRIu64 " does not follow from those before it",
                             reader->file->path, reader->next.offset);
    }
    if (reader->next.serial == manifest->serial && !reader->file->size) /* its head was synced before the manifest */
        return base_fail(error, REMO_FAILED, "%s is damaged: it has lost its contents", reader->file->path);
    resume->end = reader->next;
    return REMO_OK;
}

/* The command decides; but if it is the one of the last run, what was attached and detached since then stands. */
static remo_status choose_program_set(engine_resume *resume, const engine_mark *mark, base_error *error) {
    const engine_config *given = resume->rank->given;
    base_bytes command = {0};
    engine_program_set_describe(given->programs, &command);
    engine_program_set_merge(base_text_of(&command), base_text_of(&mark->command), base_text_of(&mark->program_set),
                             &resume->program_set);
    free(command.items);
    resume->is_announced = mark->serial && engine_mark_covers(mark, given) &&
                           resume->program_set.count == mark->program_set.count &&
                           (!mark->program_set.count ||
                            memcmp(resume->program_set.items, mark->program_set.items, mark->program_set.count) == 0);
    engine_program_set *program_set;
    base_error cause;
    if (engine_program_set_bind(given, base_text_of(&resume->program_set), &program_set, &cause))
        return base_fail(error, REMO_FAILED, "%s has an attached algorithm that cannot run: %.800s",
                         given->state_folder, cause.message);
    engine_program_set_free(program_set);
    return REMO_OK;
}

static remo_status examine(engine_resume *resume, engine_manifest *manifest, size_t *entries, base_error *error) {
    engine_rank *rank = resume->rank;
    const engine_config *config = rank->given;
    bool found;
    if (engine_manifest_read(config->state_folder, manifest, &found, error) ||
        (found ? engine_manifest_check_options(manifest, config, error) : start_folder(resume, manifest, error)))
        return error->status;
    io_time step_of_checkpoint = manifest->mark.step; /* what waited for a later step then must wait when loaded */
    if (go_through_log(resume, manifest, error) || choose_program_set(resume, &manifest->mark, error) ||
        engine_known_inputs_match(&manifest->inputs, config, entries, error))
        return error->status;
    engine_stream_state *stream_state = engine_sequencer_stream_state(resume->sequencer);
    *stream_state = manifest->stream_state;
    stream_state->next_step = step_of_checkpoint;
    stream_state->skipped_lines = resume->skipped_lines;
    rank->totals.absent_removals = manifest->absent_removals;
    rank->outcome.late_events = manifest->mark.late_events;
    rank->outcome.resumed_events = resume->end_position;
    resume->mark = manifest->mark;
    resume->mark.command = resume->mark.program_set = resume->mark.watched = (base_bytes){0};
    return REMO_OK;
}

/* Before any output is opened: a job that is refused here must have touched none. */
static void examine_folder(void *self) {
    engine_resume *resume = self;
    engine_rank *rank = resume->rank;
    resume->sequencer = ENGINE_PART(rank, sequencer);
    resume->journal = ENGINE_PART(rank, journal);
    engine_manifest manifest = {0};
    size_t *entries = base_alloc(rank->config->input_count, sizeof *entries);
    int lock = -1;
    base_error error;
    if (!io_state_folder_lock(rank->config->state_folder, &lock, &error) &&
        !examine(resume, &manifest, entries, &error)) {
        engine_journal_take_over(resume->journal, lock, &manifest, entries);
        return;
    }
    if (lock >= 0) close(lock);
    free(entries);
    engine_manifest_free(&manifest);
    engine_fail(rank, &error);
}

static void load_checkpoint(void *self) {
    const engine_resume *resume = self;
    if (!resume->rank->halted) engine_sequencer_cut_for(resume->sequencer, &engine_restore_part, 0, resume->serial);
}

static void rewind_log(engine_resume *resume) {
    engine_log_reader_close(&resume->reader);
    resume->reader = engine_log_reader_open(resume->rank->config->state_folder, resume->serial);
}

static remo_status deliver_again(engine_resume *resume, base_error *error) {
    rewind_log(resume);
    for (bool found = resume->mark.last_numbers[ENGINE_ALERTS] || resume->mark.last_numbers[ENGINE_CHANGES]; found;) {
        if (engine_log_read(&resume->reader, &found, error)) return error->status;
        if (found && resume->reader.kind == LOG_MARK)
            engine_journal_deliver(resume->journal, base_text_of(&resume->reader.payload));
    }
    rewind_log(resume);
    return REMO_OK;
}

static void note_loaded(void *self) {
    engine_resume *resume = self;
    engine_rank *rank = resume->rank;
    if (resume->stage != RESTORING || !engine_cut_is_for(rank, &engine_restore_part) || rank->halted) return;
    engine_feeds *feeds = ENGINE_PART(rank, feeds);
    bool resumes = resume->mark.serial > 0; /* before the first mark, no line in them is this job's */
    engine_feeds_open(feeds, resumes);
    if (rank->config->time.step) engine_series_open(ENGINE_PART(rank, series), resumes);
    if (rank->halted) return;
    for (engine_feed feed = 0; feed < ENGINE_FEEDS; feed++)
        engine_feeds_go_on_from(feeds, feed, resume->mark.last_numbers[feed], resume->mark.delivered[feed]);
    base_error error;
    if (engine_journal_open(resume->journal, resume->end, &error) || deliver_again(resume, &error))
        engine_fail(rank, &error);
    engine_sequencer_stream_state(resume->sequencer)->next_step = resume->mark.step;
    resume->stage = BEFORE_MARK;
}

/* The block that the mark falls in is decoded twice. */
static remo_status replay_block(engine_resume *resume, uint64_t from, uint64_t to, base_error *error) {
    engine_known_inputs ignored = {0};
    uint64_t position = 0;
    bool found = true, is_at_hand = resume->has_rest;
    do {
        if (!is_at_hand && engine_log_read(&resume->reader, &found, error)) return error->status;
        resume->block.count = 0;
        if (found && resume->reader.kind == LOG_EVENTS) found = unpack_events(resume, &ignored, &position);
        is_at_hand = false;
    } while (found && position + resume->block.count <= from);
    engine_known_inputs_free(&ignored);
    if (!found)
        return base_fail(error, REMO_FAILED, "the log in %s changed while it was being read", resume->reader.folder);
    resume->has_rest = position + resume->block.count > to;
    if (resume->has_rest) resume->block.count = to - position;
    if (from > position) io_block_drop_first(&resume->block, from - position);
    engine_sequencer_put(resume->sequencer, &resume->block, 0);

    return REMO_OK;
}

static bool step(void *self) {
    engine_resume *resume = self;
    if ((resume->stage != BEFORE_MARK && resume->stage != AFTER_MARK) || !engine_sequencer_is_open(resume->sequencer) ||
        !engine_reader_may_feed(ENGINE_PART(resume->rank, reader)))
        return false;
    uint64_t position = engine_sequencer_stream_state(resume->sequencer)->position,
             goal = resume->stage == BEFORE_MARK ? resume->mark.position : resume->end_position;
    base_error error;
    if (position < goal) {
        if (replay_block(resume, position, goal, &error)) engine_fail(resume->rank, &error);
    } else if (resume->stage == BEFORE_MARK) {
        resume->stage = INSTALLING;
    } else {
        finish(resume);
    }
    return true;
}

bool engine_resume_awaits_algorithms(const engine_resume *resume, engine_installation *wanted) {
    *wanted =
        (engine_installation){base_text_of(&resume->program_set), resume->is_announced, resume->mark.tells_changes};
    return resume->stage == INSTALLING;
}

void engine_resume_note_installed(engine_resume *resume) { resume->stage = AFTER_MARK; }
static bool is_under_way(void *resume) { return ((engine_resume *)resume)->stage != DONE; }

const engine_part engine_resume_part = {
    .size = sizeof(engine_resume),
    .init = examine_folder,
    .release = finish,
    .step[STEP_ALWAYS] = step,
    .on[ON_CREATED] = load_checkpoint,
    .on[ON_DELIVERED] = note_loaded,
    .delays[GATE_START] = is_under_way,
};
