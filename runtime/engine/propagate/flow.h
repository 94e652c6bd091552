/* Values spreading: a changed vertex waits in its column's queue, then offers its state to its neighbours. */
#ifndef ENGINE_PROPAGATE_FLOW_H
#define ENGINE_PROPAGATE_FLOW_H

#include "engine/propagate/fan.h"

/* Takes the best few vertices from each queue. False if all were empty. */
bool engine_flow_drain(engine_rank *rank);

void engine_flow_hear(engine_rank *rank, engine_column *column, const engine_heard *heard);
/* Takes at most ENGINE_CHUNK records. */
void engine_flow_greet_copies(engine_rank *rank, const uint64_t *copies, size_t count);

#endif
