/* On rank 0: puts blocks and cuts into one order. It sees a block's counts, never its events, and grants a turn
 * without waiting for the one before to be used. */
#ifndef ENGINE_INPUT_SEQUENCER_H
#define ENGINE_INPUT_SEQUENCER_H

#include "engine/core/rank.h"

/* All that the turns granted so far have settled about the stream. */
typedef struct {
    uint64_t position, skipped_lines;
    io_direction direction;
    bool announced; /* with the first event, from which on the direction and `timed` stand */
    bool timed, has_dates;
    io_time earliest, clock; /* of any event */
    io_time next_step;       /* IO_NO_TIME until the first is known */
} engine_stream_state;

typedef struct engine_sequencer engine_sequencer;

engine_sequencer *engine_sequencer_create(engine_rank *rank);
void engine_sequencer_destroy(engine_sequencer *sequencer);
engine_stream_state *engine_sequencer_stream_state(engine_sequencer *sequencer);
struct engine_inputs *engine_sequencer_inputs(const engine_sequencer *sequencer);
/* Opens the first inputs. */
void engine_sequencer_start(engine_sequencer *sequencer);

/* `earliest` leaves out the events that others of the block make too late. */
engine_contents engine_contents_of(const engine_config *config, const io_block *block);
/* Whether a cut now would show all that has been granted. */
bool engine_sequencer_may_cut(const engine_sequencer *sequencer);
/* Whether blocks may have turns now. */
bool engine_sequencer_is_open(const engine_sequencer *sequencer);
/* The same for those of an input, which would otherwise queue up behind a slice and overrun a short gap. */
bool engine_sequencer_takes_input(const engine_sequencer *sequencer);
/* Whether it is ending, or has. */
bool engine_sequencer_is_ending(const engine_sequencer *sequencer);
/* Fails, with words to follow the block's origin, if it does not suit the stream. */
remo_status engine_sequencer_check(const engine_sequencer *sequencer, const engine_contents *contents,
                                   base_error *error);
/* `cut` is 0, or the flags of one after the block. */
void engine_sequencer_grant(engine_sequencer *sequencer, uint32_t reader, uint64_t ticket,
                            const engine_contents *contents, uint32_t cut);
/* The same for a block that this rank has at hand. Takes its events. */
void engine_sequencer_put(engine_sequencer *sequencer, io_block *block, uint32_t cut);
void engine_sequencer_cut_for(engine_sequencer *sequencer, uint32_t cut, uint64_t argument);
static inline void engine_sequencer_cut(engine_sequencer *sequencer, uint32_t cut) {
    engine_sequencer_cut_for(sequencer, cut, 0);
}
/* The last cut follows as soon as it can. Unless the stream is `whole`, there are no results. */
void engine_sequencer_end(engine_sequencer *sequencer, bool whole);
/* Whether a last block may bring the last cut with it. */
bool engine_sequencer_may_end_at_once(const engine_sequencer *sequencer);

/* A CUT_HOLD follows as soon as it can, and then no block until the release. */
void engine_sequencer_hold(engine_sequencer *sequencer);
void engine_sequencer_release(engine_sequencer *sequencer);

void engine_sequencer_nominate(engine_sequencer *sequencer, graph_key hub);
/* One more rank has asked for a gathering. */
void engine_sequencer_gather(engine_sequencer *sequencer, uint32_t cut);
/* Makes the cuts that are due. False if there were none. */
bool engine_sequencer_step(engine_sequencer *sequencer);
/* Nanoseconds until the clock may call for one. */
uint64_t engine_sequencer_patience(const engine_sequencer *sequencer);

#endif
