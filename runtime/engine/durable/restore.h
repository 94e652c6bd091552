/* Loading a checkpoint, as the work of a cut. The ranks share out its parts, and pass on what belongs to another. */
#ifndef ENGINE_DURABLE_RESTORE_H
#define ENGINE_DURABLE_RESTORE_H

#include "engine/core/rank.h"

/* A cut for it loads the checkpoint whose serial is the argument. */
extern const engine_part engine_restore_part;

#endif
