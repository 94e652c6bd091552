/* On rank 0: seats newcomers, and leads one change of algorithms or ranks at a time (engine/scale/reconfiguration.h).
 */
#ifndef ENGINE_SCALE_COORDINATOR_H
#define ENGINE_SCALE_COORDINATOR_H

#include "engine/core/program_set.h"
#include "engine/queries/request.h"
#include "net/message.h"

typedef struct engine_coordinator engine_coordinator;

engine_coordinator *engine_coordinator_create(engine_rank *rank);
void engine_coordinator_destroy(engine_coordinator *coordinator);

/* No change is under way, or waits to begin. */
bool engine_coordinator_is_idle(const engine_coordinator *coordinator);
/* While it does not, the job may do anything, except begin another change if one is under way. */
bool engine_coordinator_holds(const engine_coordinator *coordinator);
/* It is about to hold, as soon as the dispatcher is not busy. */
bool engine_coordinator_awaits_dispatcher(const engine_coordinator *coordinator);
/* These three only while it is idle. The first gives a bare job its algorithms; a job that is not resuming then opens.
 */
void engine_coordinator_install(engine_coordinator *coordinator, base_text program_set, bool silent,
                                bool tells_changes);
void engine_coordinator_change_program_set(engine_coordinator *coordinator, base_text program_set, bool lags,
                                           engine_request *request);
void engine_coordinator_shrink(engine_coordinator *coordinator, engine_request *request);
/* Answers the one under way with ENGINE_ENDING. */
void engine_coordinator_close(engine_coordinator *coordinator);

void engine_coordinator_seat(engine_coordinator *coordinator, engine_request *request);
void engine_coordinator_forget(engine_coordinator *coordinator, uint64_t ticket);
void engine_coordinator_note_lost(engine_coordinator *coordinator, uint32_t seat);

/* CONTROL_READY, CONTROL_LEAVE or CONTROL_PREPARED. */
void engine_coordinator_hear(engine_coordinator *coordinator, const net_message *message);
void engine_coordinator_note_delivered(engine_coordinator *coordinator);
bool engine_coordinator_step(engine_coordinator *coordinator);
/* Nanoseconds until it must step again. */
uint64_t engine_coordinator_patience(const engine_coordinator *coordinator);

#endif
