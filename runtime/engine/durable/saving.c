/* A checkpoint as rank 0 sees it. The log is turned over at its cut, and once every part and the cut's mark are on
 * disk, a new manifest makes it the state. One that fails costs nothing, since the log still has everything. */
#include "engine/durable/journal_state.h"

bool engine_journal_is_saving(const engine_journal *journal) { return journal->saving || journal->log.retired; }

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

bool engine_journal_begin_checkpoint(engine_journal *journal, bool last) {
    engine_rank *rank = journal->rank;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(rank->sequencer);
    if (!journal->replayed || !is_due(journal, stream_state->position, last)) return false;
    journal->tried_at = stream_state->position;
    if (engine_log_turn_over(&journal->log, &journal->failure)) {
        warn(journal, &journal->failure);
        return false;
    }
    base_bytes copy = {0};
    engine_manifest *draft = &journal->draft;
    engine_manifest_pack(&journal->state, &copy);
    engine_manifest_unpack(draft, (base_text){copy.items, copy.count});
    free(copy.items);
    draft->serial = journal->log.serial;
    draft->stream_state = *stream_state;
    draft->parts.count = draft->absent_removals = draft->weight = 0;
    journal->saving = SAVING;
    journal->draft_has_mark = false;
    journal->parts_awaited = rank->net->ranks;
    journal->failure.status = REMO_OK;
    return true;
}

uint64_t engine_journal_serial(const engine_journal *journal) { return journal->log.serial; }

void engine_saving_note_delivered(engine_journal *journal) {
    base_bytes copy = {0};
    engine_mark_pack(&journal->state.mark, &copy);
    base_unpacker in = base_unpack((base_text){copy.items, copy.count});
    engine_mark_unpack(&journal->draft.mark, &in);
    free(copy.items);
    memcpy(journal->draft.mark.delivered, journal->draft.mark.last_numbers, sizeof journal->draft.mark.delivered);
    journal->draft_has_mark = true;
}

void engine_journal_hear_saved(engine_journal *journal, const net_message *message) {
    engine_saved saved;
    memcpy(&saved, message->words, sizeof saved);
    BASE_PUSH(journal->draft.parts, (engine_part){message->header.source, saved.bytes});
    journal->draft.absent_removals += saved.absent_removals;
    journal->draft.weight += saved.weight;
    if (saved.error.status) journal->failure = saved.error;
    journal->parts_awaited--;
}

static int compare_parts(const void *a, const void *b) {
    return (int)((const engine_part *)a)->seat - (int)((const engine_part *)b)->seat;
}

/* A rank that joined from another host may have written to a folder of the same name on a disk of its own. */
static remo_status find_parts(const engine_journal *journal, base_error *error) {
    const engine_manifest *draft = &journal->draft;
    for (const engine_part *part = draft->parts.items; part < draft->parts.items + draft->parts.count; part++) {
        io_state_file *file;
        base_error cause;
        if (engine_part_open(journal->log.folder, draft->serial, part, &file, &cause))
            return base_fail(error, REMO_FAILED, "%.800s; every rank must see the same folder", cause.message);
        io_state_file_close(file);
    }
    return REMO_OK;
}

/* If only the last sync fails, either manifest may be the one that lasts, so nothing is removed. */
static remo_status commit(void *context, base_error *error) {
    const engine_journal *journal = context;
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
    qsort(journal->draft.parts.items, journal->draft.parts.count, sizeof(engine_part), compare_parts);
    journal->saving = COMMITTING;
    base_async_start(&journal->commit, commit, journal, journal->rank->config->syncs_at_once);
    return true;
}
