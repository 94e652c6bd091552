/* On rank 0: puts blocks and cuts into one order. It sees a block's counts, never its events, and grants a turn
 * without waiting for the one before to be used. */
#ifndef ENGINE_INPUT_SEQUENCER_H
#define ENGINE_INPUT_SEQUENCER_H

#include "engine/core/rank.h"
#include "engine/input/turns.h"

/* All that the turns granted so far have settled about the stream. */
typedef struct {
    uint64_t position, skipped_lines;
    io_direction direction;
    bool announced; /* with the first event, from which on the direction and `timed` stand */
    bool timed, has_dates;
    io_time earliest, clock; /* of any event */
    io_time next_step;       /* IO_NO_TIME until the first is known */
} engine_stream_state;

/* How far an input has been read. */
typedef struct {
    uint64_t events, digest; /* as read, before any is skipped for a `require` */
    uint64_t skipped;        /* lines that have been counted as such */
    bool ended, is_split;
    uint64_t next_index; /* of a block; with the tally, only good for a split input that has not been touched */
    io_tally tally;
} engine_progress;

/* Where blocks are put on record before they get their turns. */
typedef struct {
    void *self; /* NULL if there is none */
    engine_progress (*progress)(void *self, size_t input);
    /* On failure nothing has changed. */
    remo_status (*add)(void *self, base_text block, size_t input, const engine_progress *progress, base_error *error);
    /* May ask for the last cut, by setting its asker and argument. */
    void (*before_last_cut)(void *self, const engine_part **asker, uint64_t *argument);
} engine_input_log;

typedef struct engine_sequencer engine_sequencer;
extern const engine_part engine_sequencer_part;

engine_stream_state *engine_sequencer_stream_state(engine_sequencer *sequencer);

struct engine_inputs *engine_sequencer_inputs(const engine_sequencer *sequencer);
engine_input_log *engine_sequencer_log(engine_sequencer *sequencer);
bool engine_sequencer_has_started(const engine_sequencer *sequencer);

/* `earliest` leaves out the events that others of the block make too late. */
engine_contents engine_contents_of(const engine_config *config, const io_block *block);
/* Whether a cut now would show all that has been granted. */
bool engine_sequencer_may_cut(const engine_sequencer *sequencer);
/* Whether it may cut, and no hold is wanted. */
bool engine_sequencer_runs_freely(const engine_sequencer *sequencer);
/* Whether blocks may have turns now. */
bool engine_sequencer_is_open(const engine_sequencer *sequencer);
/* Stricter, for the blocks of an input, which would otherwise queue up behind a slice and overrun a short gap. */
bool engine_sequencer_takes_input(const engine_sequencer *sequencer);
/* Whether it is ending, or has. */
bool engine_sequencer_is_ending(const engine_sequencer *sequencer);
/* Fails, with words to follow the block's origin, if it does not suit the stream. */
remo_status engine_sequencer_check(const engine_sequencer *sequencer, const engine_contents *contents,
                                   base_error *error);
/* `cut` is 0, or the flags of one after the block. */
void engine_sequencer_grant(engine_sequencer *sequencer, uint32_t reader, uint64_t ticket,
                            const engine_contents *contents, uint32_t cut);
/* Grants a turn to a block that this rank has at hand. Takes its events. */
void engine_sequencer_put(engine_sequencer *sequencer, io_block *block, uint32_t cut);
/* `asker` may be NULL. */
void engine_sequencer_cut_for(engine_sequencer *sequencer, const engine_part *asker, uint32_t flags, uint64_t argument);
static inline void engine_sequencer_cut(engine_sequencer *sequencer, uint32_t flags) {
    engine_sequencer_cut_for(sequencer, NULL, flags, 0);
}
/* The last cut follows as soon as it can. Unless the stream is `whole`, there are no results. */
void engine_sequencer_end(engine_sequencer *sequencer, bool whole);
/* Whether a last block may bring the last cut with it. */
bool engine_sequencer_may_end_at_once(const engine_sequencer *sequencer);

/* A CUT_HOLD follows as soon as it can, and then no block until the release. */
void engine_sequencer_hold(engine_sequencer *sequencer);
void engine_sequencer_release(engine_sequencer *sequencer);

#endif
