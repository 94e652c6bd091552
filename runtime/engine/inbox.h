/* Hands what has arrived to the part of the engine that it is for. Each is false if nothing had. */
#ifndef ENGINE_INBOX_H
#define ENGINE_INBOX_H

#include "engine/core/rank.h"

bool engine_inbox_control(engine_rank *rank);
bool engine_inbox_service(engine_rank *rank);
/* Takes only batches of this rank's generation: a peer may have learnt of a quiescence sooner, and moved on. */
bool engine_inbox_work(engine_rank *rank);

#endif
