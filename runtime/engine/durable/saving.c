/* A checkpoint as rank 0 sees it. The log is turned over at its cut, and once every part and the cut's mark are on
 * disk, a new manifest makes it the state. One that fails costs nothing, since the log still has everything. */
#include "engine/durable/journal_state.h"

#include "engine/durable/checkpoint.h"

bool engine_saving_is_under_way(void *self) {
    const engine_journal *journal = self;
    return journal->saving || journal->log.retired;
}

/* Waiting until the log is as long as the last checkpoint bounds both the time to resume and the share spent saving. */
static bool is_due(const engine_journal *journal, uint64_t position, bool last) {
    uint64_t every = journal->rank->config->checkpoint_every;
    if (last) return position > journal->state.stream_state.position;
    return position - journal->tried_at >= (every ? every : BASE_MAX(ENGINE_CHECKPOINT_EVENTS, journal->state.weight));
}

static void warn(engine_journal *journal, const base_error *cause) {
    BASE_PUSH(journal->rank->outcome.warnings,
              base_format("no checkpoint was taken, so the log is kept: %s", cause->message));
}

static bool begin(engine_journal *journal, bool last) {
    engine_rank *rank = journal->rank;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(journal->sequencer);
    if (!is_due(journal, stream_state->position, last) || !engine_sequencer_has_started(journal->sequencer))
        return false;
    journal->tried_at = stream_state->position;
    if (engine_log_turn_over(&journal->log, &journal->failure)) {
        warn(journal, &journal->failure);
        return false;
    }
    engine_manifest *draft = &journal->draft;
    engine_manifest_copy(draft, &journal->state);
    draft->serial = journal->log.serial;
    draft->stream_state = *stream_state;
    draft->parts.count = draft->absent_removals = draft->weight = 0;
    journal->saving = SAVING;
    journal->draft_has_mark = false;
    journal->parts_awaited = rank->net->ranks;
    journal->failure.status = REMO_OK;
    return true;
}

void engine_saving_before_last_cut(void *self, const engine_part **asker, uint64_t *argument) {
    engine_journal *journal = self;
    if (begin(journal, true)) *asker = &engine_checkpoint_part, *argument = journal->log.serial;
}

void engine_saving_note_delivered(engine_journal *journal) {
    base_bytes copy = {0};
    engine_mark_code(&journal->state.mark, (base_codec){.out = &copy});
    base_unpacker in = base_unpack(base_text_of(&copy));
    engine_mark_code(&journal->draft.mark, (base_codec){.in = &in});
    free(copy.items);
    memcpy(journal->draft.mark.delivered, journal->draft.mark.last_numbers, sizeof journal->draft.mark.delivered);
    journal->draft_has_mark = true;
}

void engine_saving_hear(void *self, const engine_message *message) {
    engine_journal *journal = self;
    engine_saved saved;
    memcpy(&saved, message->words, sizeof saved);
    BASE_PUSH(journal->draft.parts, (engine_checkpoint_file){message->peer, saved.bytes});
    journal->draft.absent_removals += saved.absent_removals;
    journal->draft.weight += saved.weight;
    if (saved.error.status) journal->failure = saved.error;
    journal->parts_awaited--;
}

static int compare_parts(const void *a, const void *b) {
    return (int)((const engine_checkpoint_file *)a)->seat - (int)((const engine_checkpoint_file *)b)->seat;
}

/* A rank that joined from another host may have written to a folder of the same name on a disk of its own. */
static remo_status find_parts(const engine_journal *journal, base_error *error) {
    const engine_manifest *draft = &journal->draft;
    for (const engine_checkpoint_file *part = draft->parts.items; part < draft->parts.items + draft->parts.count;
         part++) {
        io_state_file *file;
        base_error cause;
        if (engine_checkpoint_file_open(journal->log.folder, draft->serial, part, &file, &cause))
            return base_fail(error, REMO_FAILED, "%.800s; every rank must see the same folder", cause.message);
        io_state_file_close(file);
    }
    return REMO_OK;
}

/* If only the last sync fails, either manifest may be the one that lasts, so nothing is removed. */
static remo_status commit(void *context, base_error *error) {
    engine_journal *journal = context;
    const char *folder = journal->log.folder;
    if ((*error = journal->failure).status || find_parts(journal, error)) {
        io_state_folder_sweep(folder, journal->state.serial, UINT64_MAX);
        return error->status;
    }
    if (engine_manifest_write(folder, &journal->draft, error)) return error->status;
    io_state_folder_sweep(folder, journal->draft.serial, UINT64_MAX);
    return REMO_OK;
}

static void conclude(engine_journal *journal) {
    base_error error;
    if (base_async_end(&journal->commit, &error)) {
        warn(journal, &error);
    } else {
        journal->state.serial = journal->draft.serial;
        journal->state.stream_state = journal->draft.stream_state;
        journal->state.weight = journal->draft.weight;
        journal->rank->outcome.checkpoints++;
    }
    engine_manifest_free(&journal->draft);
    journal->saving = NOT_SAVING;
}

bool engine_saving_step(engine_journal *journal) {
    if (!journal->saving) {
        if (journal->log.retired || !engine_sequencer_runs_freely(journal->sequencer) || !begin(journal, false))
            return false;
        engine_sequencer_cut_for(journal->sequencer, &engine_checkpoint_part, 0, journal->log.serial);
        return true;
    }
    if (journal->saving == COMMITTING) {
        if (!base_async_is_done(&journal->commit)) return false;
        conclude(journal);
        return true;
    }
    if (journal->parts_awaited || !journal->draft_has_mark || journal->log.retired) return false;
    if (journal->trouble.status) journal->failure = journal->trouble; /* and its parts may be what fills the disk */
    if (!journal->failure.status && journal->marks.count &&
        journal->marks.items[0].serial <= journal->draft.mark.serial)
        return false;
    qsort(journal->draft.parts.items, journal->draft.parts.count, sizeof(engine_checkpoint_file), compare_parts);
    journal->saving = COMMITTING;
    base_async_start(&journal->commit, commit, journal, journal->rank->config->syncs_at_once);
    return true;
}
