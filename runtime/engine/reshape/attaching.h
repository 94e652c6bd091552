/* On rank 0: turns a request to attach or detach an algorithm into a lineup for the steward, or refuses it. */
#ifndef ENGINE_RESHAPE_ATTACHING_H
#define ENGINE_RESHAPE_ATTACHING_H

#include "engine/desk.h"

void engine_attach(engine_rank *rank, engine_request *request);
void engine_detach(engine_rank *rank, engine_request *request);

#endif
