/* --step on files: reads them once beforehand, to learn from where on no early event is left. A sorted file is then
 * stepped through in flat memory, and in an unsorted one only the events that come too early have to wait. */
#ifndef ENGINE_INPUT_PRESCAN_H
#define ENGINE_INPUT_PRESCAN_H

#include "engine/core/config.h"

typedef struct engine_prescan engine_prescan;

/* NULL if the job needs none, or its inputs cannot be read twice. */
engine_prescan *engine_prescan_create(const engine_config *config);
void engine_prescan_destroy(engine_prescan *prescan);
/* Reads a block. False once there are no more. */
bool engine_prescan_step(engine_prescan *prescan);
/* Of the events after the first `taken` of that input, and those of later inputs. */
io_time engine_prescan_earliest_left(const engine_prescan *prescan, size_t input, uint64_t taken);

#endif
