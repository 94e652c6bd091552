/* A live job's answers for an earlier time. Each rank starts a second engine, feeds it from its history, and steps it
 * beside the first, which never notices. The second engines talk through the first ones (engine/nested_port.h). */
#ifndef ENGINE_PAST_H
#define ENGINE_PAST_H

#include "engine/queries/request.h"
#include "net/outbox.h"

typedef struct engine_past engine_past;

engine_past *engine_past_create(engine_rank *rank);
void engine_past_destroy(engine_past *past);

bool engine_past_is_busy(const engine_past *past);
/* On rank 0, while it is not. */
void engine_past_start(engine_past *past, engine_request *request);
engine_request *engine_past_give_up(engine_past *past);

/* At the settled CUT_PAST. */
void engine_past_begin(engine_past *past);
/* A run of SERVICE_NESTED_PORT. */
void engine_past_hear(engine_past *past, uint32_t peer, const net_run *run);
bool engine_past_step(engine_past *past);

#endif
