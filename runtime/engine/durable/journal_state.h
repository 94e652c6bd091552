/* What journal.c, for the log, shares with saving.c, for checkpoints. */
#ifndef ENGINE_DURABLE_JOURNAL_STATE_H
#define ENGINE_DURABLE_JOURNAL_STATE_H

#include "engine/durable/journal.h"

typedef struct {
    uint64_t serial, generation;
    uint64_t record_number; /* in the log; 0 until it is there */
    bool may_wait;          /* for later cuts to join it, as long as it is not in the log */
    size_t bytes;
    base_bytes record;
    engine_lines lines[ENGINE_FEEDS]; /* until they are in the record */
} journal_mark;

struct engine_journal {
    engine_rank *rank;
    engine_sequencer *sequencer;
    engine_feeds *feeds;
    int lock;
    engine_manifest state; /* serial, weight and stream state are those of the last checkpoint; the rest is as of now */
    size_t *entries;
    engine_log log;
    base_bytes record;
    bool finishing;
    uint64_t sync_wanted, sync_due; /* wanted up to a number of records, and due at a time */

    BASE_VECTOR(journal_mark) marks; /* not yet delivered, oldest first */
    size_t mark_bytes;
    uint64_t mark_due;   /* until then, one that may wait does */
    bool knows_programs; /* the state's mark describes those of now */
    base_error trouble;
    uint64_t retry_at;

    enum { NOT_SAVING, SAVING, COMMITTING } saving;
    engine_manifest draft;
    bool draft_has_mark;
    size_t parts_awaited;
    uint64_t tried_at; /* the position of the last one begun */
    base_error failure;
    base_async commit;
};

bool engine_saving_is_under_way(void *self);
/* Starts a checkpoint if one is due, which for the last cut any new event makes it, or goes on with one. */
bool engine_saving_step(engine_journal *journal);
void engine_saving_before_last_cut(void *self, const engine_part **asker, uint64_t *argument);
/* The checkpoint's cut has been delivered. */
void engine_saving_note_delivered(engine_journal *journal);
/* An engine_saved. */
void engine_saving_hear(void *self, const engine_message *message);

#endif
