/* Loading a checkpoint, as the work of a cut. The ranks share out its parts, and pass on what belongs to another. */
#ifndef ENGINE_DURABLE_RESTORE_H
#define ENGINE_DURABLE_RESTORE_H

#include "engine/core/rank.h"

/* rank->restore is set until this rank has read its parts. */
void engine_restore_begin(engine_rank *rank);
void engine_restore_end(engine_rank *rank);
bool engine_restore_work(engine_rank *rank);
/* A run of WORK_ITEMS. */
void engine_restore_hear(engine_rank *rank, const net_run *run);

#endif
