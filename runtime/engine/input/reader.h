/* Reads this rank's share of the inputs a block at a time, claims a turn for each, and hands it to the router. */
#ifndef ENGINE_INPUT_READER_H
#define ENGINE_INPUT_READER_H

#include "engine/core/rank.h"
#include "engine/input/turns.h"
#include "io/sources/source.h"

typedef struct engine_reader engine_reader;
extern const engine_part engine_reader_part;

io_options engine_reader_options(const engine_config *config, size_t input);

static inline void engine_tally_add(io_tally *sum, const io_tally *more) {
    sum->lines += more->lines;
    sum->entries += more->entries;
    sum->skipped += more->skipped;
    sum->unread_times += more->unread_times;
}

/* Takes `source` if it is not NULL; otherwise opens the input. */
void engine_reader_assign(engine_reader *reader, const engine_assignment *assignment, io_source *source);
void engine_reader_pause(engine_reader *reader, bool paused);
/* Whether a block that could not be read again has yet to get its turn. */
bool engine_reader_awaits_turns(const engine_reader *reader);

bool engine_reader_may_feed(engine_reader *reader);
/* Both take the block's events, and leave it empty. Feeding claims a turn; adopting returns a ticket for one. */
void engine_reader_feed(engine_reader *reader, io_block *block);
uint64_t engine_reader_adopt(engine_reader *reader, io_block *block);

/* Routes a little, or reads one block; an idle rank reads further ahead. False if there was nothing to do. */
bool engine_reader_step(engine_reader *reader, bool idle);

/* The descriptors that would wake the reader. Shortens `*nanoseconds` if some input has none. */
const int *engine_reader_descriptors(engine_reader *reader, size_t *count, uint64_t *nanoseconds);
/* Rank 0 gets a copy of each event, under that tag of the service lane: a timed event that always has a weight. */
void engine_reader_copy_events(engine_reader *reader, uint32_t tag);

#endif
