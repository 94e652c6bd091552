/* On rank 0: answers for one vertex, read from its owner's bulletin (engine/live/bulletin.h). */
#ifndef ENGINE_LIVE_ENQUIRY_H
#define ENGINE_LIVE_ENQUIRY_H

#include "engine/desk.h"
#include "net/outbox.h"

typedef struct engine_enquiries engine_enquiries;

engine_enquiries *engine_enquiries_create(engine_rank *rank);
void engine_enquiries_destroy(engine_enquiries *enquiries);
/* Until then, only engine_enquiries_start gives answers. */
void engine_enquiries_open(engine_enquiries *enquiries);

/* A run of WORK_BULLETIN. Those of one cut take effect together, as it parts. */
void engine_enquiries_hear(engine_enquiries *enquiries, uint32_t peer, const net_run *run);
void engine_enquiries_note_parted(engine_enquiries *enquiries);
/* Whether a window that has been replaced is still being read. */
bool engine_enquiries_read_old(const engine_enquiries *enquiries);

/* From any thread. False unless pointers were enough. */
bool engine_enquiries_try(engine_enquiries *enquiries, engine_request *request);
void engine_enquiries_start(engine_enquiries *enquiries, engine_request *request);
bool engine_enquiries_step(engine_enquiries *enquiries);
/* Hands over the requests that are not answered, linked by `next`. */
engine_request *engine_enquiries_give_up(engine_enquiries *enquiries);

#endif
