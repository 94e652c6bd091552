/* The receiving end of the stream. Batches come from many readers in any order, and are applied in the order of their
 * turns. Those beyond a cut wait here, within the senders' credit, until it has closed. */
#ifndef ENGINE_INPUT_STREAM_H
#define ENGINE_INPUT_STREAM_H

#include "engine/core/rank.h"

typedef struct engine_stream engine_stream;

engine_stream *engine_stream_create(engine_rank *rank);
void engine_stream_destroy(engine_stream *stream);

/* Applies the next batch, or what stands before a cut in it. False if it has not come.
 * Adds to `events`. */
bool engine_stream_apply(engine_stream *stream, uint64_t *events);

#endif
