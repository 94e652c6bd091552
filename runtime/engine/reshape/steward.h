/* On rank 0: seats newcomers, and leads one change of algorithms or ranks at a time (engine/reshape/reshape.h). */
#ifndef ENGINE_RESHAPE_STEWARD_H
#define ENGINE_RESHAPE_STEWARD_H

#include "engine/desk.h"
#include "engine/lineup.h"
#include "net/message.h"

typedef struct engine_steward engine_steward;

engine_steward *engine_steward_create(engine_rank *rank);
void engine_steward_destroy(engine_steward *steward);

/* No change is under way, or waits to begin. */
bool engine_steward_is_idle(const engine_steward *steward);
/* While it does not, the job may do anything, except begin another change if one is under way. */
bool engine_steward_holds(const engine_steward *steward);
/* It is about to hold, as soon as the desk is not busy. */
bool engine_steward_awaits_desk(const engine_steward *steward);
/* These three only while it is idle. The first gives a bare job its algorithms; a job that is not resuming then opens.
 */
void engine_steward_install(engine_steward *steward, base_text lineup, bool silent, bool tells_changes);
void engine_steward_change_lineup(engine_steward *steward, base_text lineup, bool lags, engine_request *request);
void engine_steward_shrink(engine_steward *steward, engine_request *request);
/* Answers the one under way with ENGINE_ENDING. */
void engine_steward_close(engine_steward *steward);

void engine_steward_seat(engine_steward *steward, engine_request *request);
void engine_steward_forget(engine_steward *steward, uint64_t ticket);
void engine_steward_note_lost(engine_steward *steward, uint32_t seat);

/* CONTROL_READY, CONTROL_LEAVE or CONTROL_PREPARED. */
void engine_steward_hear(engine_steward *steward, const net_message *message);
void engine_steward_note_parted(engine_steward *steward);
bool engine_steward_step(engine_steward *steward);
/* Nanoseconds until it must step again. */
uint64_t engine_steward_patience(const engine_steward *steward);

#endif
