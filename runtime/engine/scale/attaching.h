/* On rank 0: turns a request to attach or detach an algorithm into a program set for the coordinator, or refuses it. */
#ifndef ENGINE_SCALE_ATTACHING_H
#define ENGINE_SCALE_ATTACHING_H

#include "engine/queries/request.h"

void engine_attach(engine_rank *rank, engine_request *request);
void engine_detach(engine_rank *rank, engine_request *request);

#endif
