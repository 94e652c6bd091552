/* On rank 0: seats newcomers, and leads one change of algorithms or ranks at a time (engine/scale/reconfiguration.h).
 */
#ifndef ENGINE_SCALE_COORDINATOR_H
#define ENGINE_SCALE_COORDINATOR_H

#include "engine/core/program_set.h"
#include "engine/queries/request.h"
#include "net/message.h"

typedef struct engine_coordinator engine_coordinator;

extern const engine_part engine_coordinator_part;

enum {
    COORDINATOR_READY, /* from a newcomer */
    COORDINATOR_LEAVE,
    COORDINATOR_PREPARED /* engine_prepared */
};

/* No change is under way, or waits to begin. */
bool engine_coordinator_is_idle(const engine_coordinator *coordinator);
/* Only while it is idle. With `lags`, the set's last algorithm is new, and catches up before it shows. */
void engine_coordinator_change_programs(engine_coordinator *coordinator, base_text program_set, bool lags,
                                        engine_request *request);
void engine_coordinator_note_lost(engine_coordinator *coordinator, uint32_t seat);

/* attaching.c turns each of these requests into a change, or refuses it. `self` is the rank. */
void engine_attach(void *self, engine_request *request);
void engine_detach(void *self, engine_request *request);

#endif
