/* --step: when the answer for a multiple of the step can be given, which is once no event at or before it can come. */
#ifndef ENGINE_INPUT_STEPS_H
#define ENGINE_INPUT_STEPS_H

#include "engine/input/sequencer.h"

/* No event that is still to come is taken to be earlier. `earliest_left` is what a prescan found, or IO_NO_TIME. */
io_time engine_steps_watermark(const engine_config *config, const engine_stream_state *stream_state,
                               io_time earliest_left);
/* Where the steps start from once the block is taken. Events that are left out as late do not move it. */
io_time engine_steps_earliest(const engine_time_options *options, const engine_stream_state *stream_state,
                              const engine_contents *contents);
/* In a live or followed stream: the first step that is not yet due when the clock stands there. */
io_time engine_steps_first_open(const engine_config *config, io_time clock);
bool engine_steps_is_due(const engine_time_options *options, const engine_stream_state *stream_state,
                         io_time watermark);
/* Whether no step lies among the times so far, of which there are some. */
bool engine_steps_has_none(const engine_time_options *options, const engine_stream_state *stream_state);
/* Moves stream_state->next_step on, and returns the step to be taken; IO_NO_TIME if there is none after all. */
io_time engine_steps_take(const engine_time_options *options, engine_stream_state *stream_state);
/* Refuses a block that would bring more steps than the limit. */
remo_status engine_steps_check(const engine_time_options *options, const engine_stream_state *stream_state,
                               const engine_contents *contents, base_error *error);

/* On rank 0, at the end of the stream. */
void engine_warn_of_times(engine_rank *rank, const engine_stream_state *stream_state);

#endif
