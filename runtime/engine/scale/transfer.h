/* Carries items between ranks in bulk. The sender fills a window, a *buffer*, and sends its card; the receiver
 * reads it one-sidedly and says when it has. Only a few buffers are out at a time.
 *
 *   RANK_BUFFER  [ plan's serial ][ bytes; 0 after the last ][ card ]        RANK_BUFFER_TAKEN  [ plan's serial ]
 */
#ifndef ENGINE_SCALE_TRANSFER_H
#define ENGINE_SCALE_TRANSFER_H

#include "engine/scale/plan.h"

typedef struct engine_transfer engine_transfer;

engine_transfer *engine_transfer_create(engine_rank *rank);
void engine_transfer_destroy(engine_transfer *transfer);
/* Buffers may come before the plan does. */
void engine_transfer_hear(engine_transfer *transfer, const engine_message *message);

/* Both are borrowed until the end. `placement` is the new one. */
void engine_transfer_begin(engine_transfer *transfer, const engine_plan *plan, const graph_placement *placement);
/* True once all has been sent and taken in, or `error` is set. */
bool engine_transfer_step(engine_transfer *transfer, bool *moved, base_error *error);
/* Any receiver that has not finished is disconnected. */
void engine_transfer_end(engine_transfer *transfer);

#endif
