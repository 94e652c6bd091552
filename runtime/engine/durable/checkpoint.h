/* One rank's part of a checkpoint: the graph as of a cut, written while the stream runs on. A walk saves the vertices
 * one after the other, and one that is about to change is saved out of turn. No algorithm's state is kept, so a state
 * folder does not depend on how they are computed. */
#ifndef ENGINE_DURABLE_CHECKPOINT_H
#define ENGINE_DURABLE_CHECKPOINT_H

#include "engine/core/rank.h"

typedef struct engine_checkpoint engine_checkpoint;
enum { ENGINE_PART_RECORD = 1 }; /* of items (engine/core/items.h) */

/* At a settled cut. rank->checkpoint is set until rank 0 has been told how it went. */
void engine_checkpoint_begin(engine_rank *rank);
void engine_checkpoint_abandon(engine_rank *rank);
/* The slots, of which some may be GRAPH_NO_SLOT, are about to change. */
void engine_checkpoint_spare(engine_checkpoint *checkpoint, const graph_slot *slots, size_t count);
/* Saves a little. False if there was nothing to do. */
bool engine_checkpoint_step(engine_checkpoint *checkpoint);
/* Whether it only waits for the disk, which will not wake the rank. */
bool engine_checkpoint_is_syncing(const engine_checkpoint *checkpoint);

#endif
