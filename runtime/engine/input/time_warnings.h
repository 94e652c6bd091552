/* Tells the user when the stream's times do not suit what was asked, as happens if they are in another unit. */
#ifndef ENGINE_INPUT_TIME_WARNINGS_H
#define ENGINE_INPUT_TIME_WARNINGS_H

#include "engine/input/sequencer.h"

/* On rank 0, at the end of the stream. */
void engine_warn_of_times(engine_rank *rank, const engine_stream_state *stream_state);

#endif
