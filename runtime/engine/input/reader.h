/* Reads this rank's share of the inputs a block at a time, claims a turn for each, and hands it to the router. */
#ifndef ENGINE_INPUT_READER_H
#define ENGINE_INPUT_READER_H

#include "engine/core/rank.h"

typedef struct engine_reader engine_reader;

engine_reader *engine_reader_create(engine_rank *rank);
void engine_reader_destroy(engine_reader *reader);

io_options engine_reader_options(const engine_config *config, size_t input);

static inline void engine_tally_add(io_tally *sum, const io_tally *more) {
    sum->lines += more->lines;
    sum->entries += more->entries;
    sum->skipped += more->skipped;
    sum->unread_times += more->unread_times;
}

/* Takes `source` if it is not NULL; otherwise opens the input. */
void engine_reader_assign(engine_reader *reader, const engine_assignment *assignment, io_source *source);
void engine_reader_cancel(engine_reader *reader, uint64_t assignment);
void engine_reader_grant(engine_reader *reader, const engine_grant *grant);
void engine_reader_stop_following(engine_reader *reader);
void engine_reader_note_hub(engine_reader *reader, graph_key hub);
/* While no turn is being routed. */
void engine_reader_follow_placement(engine_reader *reader);
void engine_reader_pause(engine_reader *reader, bool paused);
/* Whether a block that could not be read again has yet to get its turn. */
bool engine_reader_awaits_turns(const engine_reader *reader);

bool engine_reader_may_feed(engine_reader *reader);
/* Both take the block's events, and leave it empty. The first claims a turn; the second returns a ticket for one. */
void engine_reader_feed(engine_reader *reader, io_block *block);
uint64_t engine_reader_adopt(engine_reader *reader, io_block *block);

/* Routes a little, or reads one block; an idle rank reads further ahead. False if there was nothing to do. */
bool engine_reader_step(engine_reader *reader, bool idle);

/* The descriptors that would wake the reader. Shortens `*nanoseconds` if some input has none. */
const int *engine_reader_descriptors(engine_reader *reader, size_t *count, uint64_t *nanoseconds);

#endif
