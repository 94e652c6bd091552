/* On rank 0 under --state. Logs each block before it gets its turn. Logs a cut's alerts and changes before anyone sees
 * them, so that they keep their numbers after a crash. Decides on checkpoints, and commits them. */
#ifndef ENGINE_DURABLE_JOURNAL_H
#define ENGINE_DURABLE_JOURNAL_H

#include "engine/durable/log.h"
#include "engine/durable/manifest.h"

typedef struct engine_journal engine_journal;
extern const engine_part engine_journal_part;

/* Takes the lock; the manifest, brought up to the log's end; and for each input its place in manifest->inputs. */
void engine_journal_take_over(engine_journal *journal, int lock, engine_manifest *manifest, size_t *entries);

/* Nothing is written before this. */
remo_status engine_journal_open(engine_journal *journal, engine_log_place end, base_error *error);

/* Adds a block that is about to get the next turn, and is of no input. On failure nothing has changed. */
remo_status engine_journal_add(engine_journal *journal, base_text block, base_error *error);
/* Asks for all that has been added to be put on disk; it is once engine_journal_has_synced says so of the result. */
uint64_t engine_journal_ask_sync(engine_journal *journal);
bool engine_journal_has_synced(const engine_journal *journal, uint64_t asked);

/* Hands the lines in a LOG_MARK to the feeds. */
void engine_journal_deliver(const engine_journal *journal, base_text payload);
/* Whether the cuts that were delivered by that generation are on record, if they need to be. */
bool engine_journal_has_marked(const engine_journal *journal, uint64_t generation);
/* Why it cannot write; NULL if it can, as far as it knows. */
const base_error *engine_journal_trouble(const engine_journal *journal);

uint64_t engine_journal_unsynced_bytes(const engine_journal *journal);
uint64_t engine_journal_log_bytes(const engine_journal *journal);

#endif
