/* Carries cargo between ranks in bulk. The sender fills a window, a *crate*, and sends its card; the receiver reads it
 * one-sidedly and says when it has. Only a few crates are out at a time.
 *
 *   CONTROL_CRATE  [ plan's serial ][ bytes; 0 after the last ][ card ]        CONTROL_CRATE_TAKEN  [ plan's serial ]
 */
#ifndef ENGINE_RESHAPE_SHIPPING_H
#define ENGINE_RESHAPE_SHIPPING_H

#include "engine/reshape/plan.h"

typedef struct engine_shipping engine_shipping;

engine_shipping *engine_shipping_create(engine_rank *rank);
void engine_shipping_destroy(engine_shipping *shipping);
/* Crates may come before the plan does. */
void engine_shipping_hear(engine_shipping *shipping, const net_message *message);

/* Both are borrowed until the end. `placement` is the new one. */
void engine_shipping_begin(engine_shipping *shipping, const engine_plan *plan, const graph_placement *placement);
/* True once all has been sent and taken in, or `error` is set. */
bool engine_shipping_step(engine_shipping *shipping, bool *moved, base_error *error);
/* Any receiver that has not finished is disconnected. */
void engine_shipping_end(engine_shipping *shipping);

#endif
