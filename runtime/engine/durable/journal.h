/* On rank 0 under --state. Logs each block before it gets its turn. Logs a cut's alerts and changes before anyone sees
 * them, so that they keep their numbers after a crash. Decides on checkpoints, and commits them. */
#ifndef ENGINE_DURABLE_JOURNAL_H
#define ENGINE_DURABLE_JOURNAL_H

#include "engine/durable/log.h"
#include "engine/durable/manifest.h"

typedef struct engine_journal engine_journal;

/* Takes the lock; the manifest, brought up to the log's end; and for each input its place in manifest->inputs. */
engine_journal *engine_journal_create(engine_rank *rank, int lock, engine_manifest *manifest, size_t *entries);
void engine_journal_destroy(engine_journal *journal);
/* Nothing is written before this. */
remo_status engine_journal_open(engine_journal *journal, engine_log_place end, base_error *error);
/* Checkpoints wait until the log has been replayed. */
void engine_journal_note_replayed(engine_journal *journal);

engine_progress engine_journal_progress(const engine_journal *journal, size_t input);
/* A block that is about to get the next turn. `input` may be ENGINE_NO_INPUT. On failure nothing has changed. */
remo_status engine_journal_add(engine_journal *journal, base_text block, size_t input, const engine_progress *progress,
                               base_error *error);
/* Asks for all that has been added to be put on disk; it is once engine_journal_has_synced says so of the result. */
uint64_t engine_journal_ask_sync(engine_journal *journal);
bool engine_journal_has_synced(const engine_journal *journal, uint64_t asked);

void engine_journal_note_delivered(engine_journal *journal);
/* Hands the lines in a LOG_MARK to the feeds. */
void engine_journal_deliver(engine_rank *rank, base_text payload);
/* Whether the cuts that had delivered by that generation are on record, if they need to be. */
bool engine_journal_has_marked(const engine_journal *journal, uint64_t generation);
/* Whether the stream must wait for it. */
bool engine_journal_is_behind(const engine_journal *journal);
/* Why it cannot write; NULL if it can, as far as it knows. */
const base_error *engine_journal_trouble(const engine_journal *journal);

/* True if a checkpoint is due, which with `last` any new event makes it. The next cut must then be a CUT_CHECKPOINT. */
bool engine_journal_begin_checkpoint(engine_journal *journal, bool last);
bool engine_journal_is_saving(const engine_journal *journal);
/* Of the checkpoint that has been begun. */
uint64_t engine_journal_serial(const engine_journal *journal);
void engine_journal_hear_saved(engine_journal *journal, const net_message *message);

bool engine_journal_step(engine_journal *journal);
/* Nanoseconds until it may have something to do, since the disk wakes nobody. */
uint64_t engine_journal_patience(const engine_journal *journal);
/* After the last cut: true once all is on disk, or the job has failed for want of room. */
bool engine_journal_finish(engine_journal *journal);
void engine_journal_fill_gauges(const engine_journal *journal, engine_gauges *gauges);

#endif
