/* One rank's part of a checkpoint: the graph as of a cut, written while the stream runs on. A walk saves the vertices
 * one after the other, and one that is about to change is saved out of turn. No algorithm's state is kept, so a state
 * folder does not depend on how they are computed. */
#ifndef ENGINE_DURABLE_CHECKPOINT_H
#define ENGINE_DURABLE_CHECKPOINT_H

#include "engine/core/rank.h"

/* A cut for it starts a checkpoint, whose serial is the argument. */
extern const engine_part engine_checkpoint_part;

enum { ENGINE_PART_RECORD = 1 }; /* of items (engine/core/items.h) */

/* What each rank then tells the journal. */
typedef struct {
    uint64_t bytes, weight, absent_removals; /* see engine_manifest */
    base_error error;
} engine_saved;

#endif
