/* On rank 0: opens the inputs, has ranks read them, and takes their claims to the sequencer in each input's order. */
#ifndef ENGINE_INPUT_INPUTS_H
#define ENGINE_INPUT_INPUTS_H

#include "engine/core/rank.h"
#include "engine/input/sequencer.h"

typedef struct engine_inputs engine_inputs;

engine_inputs *engine_inputs_create(engine_rank *rank, engine_sequencer *sequencer);
void engine_inputs_destroy(engine_inputs *inputs);
void engine_inputs_start(engine_inputs *inputs);

void engine_inputs_claim(engine_inputs *inputs, const engine_message *arrived);
/* Goes on with what had to wait for the sequencer. False if nothing did. */
bool engine_inputs_step(engine_inputs *inputs);

/* Round a hold: split inputs are taken from the ranks, and then shared among those that there are. */
void engine_inputs_call_back(engine_inputs *inputs);
void engine_inputs_share_out(engine_inputs *inputs);

/* Followed inputs, and the pipes of a live job, end where they next run dry. The job then finishes as usual. */
void engine_inputs_finish(engine_inputs *inputs);
void engine_inputs_interrupt(engine_inputs *inputs);

bool engine_inputs_have_ended(const engine_inputs *inputs);
/* IO_NO_TIME unless the inputs were prescanned. */
io_time engine_inputs_earliest_left(const engine_inputs *inputs);
/* Into rank->outcome. */
void engine_inputs_describe(const engine_inputs *inputs);

#endif
