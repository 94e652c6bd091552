/* On rank 0: puts the blocks that ranks have read into one order. It sees a block's counts, never its events, and
 * grants a turn without waiting for the one before to be used. */
#ifndef ENGINE_SEQUENCER_H
#define ENGINE_SEQUENCER_H

#include "engine/rank.h"

typedef struct engine_sequencer engine_sequencer;

engine_sequencer *engine_sequencer_create(engine_rank *rank);
void engine_sequencer_destroy(engine_sequencer *sequencer);

/* Opens the first inputs. */
void engine_sequencer_start(engine_sequencer *sequencer);
/* Takes the message. */
void engine_sequencer_claim(engine_sequencer *sequencer, net_message *arrived);
void engine_sequencer_nominate(engine_sequencer *sequencer, graph_key hub);
/* One more rank has asked for a gathering. */
void engine_sequencer_gather(engine_sequencer *sequencer, uint32_t cut);
void engine_sequencer_end_stream(engine_sequencer *sequencer);

/* Puts a snapshot into the stream if the clock calls for one. Returns the nanoseconds until it next might. */
uint64_t engine_sequencer_tick(engine_sequencer *sequencer);

#endif
