/* On rank 0: the start of a job under --state, on a new folder as on an old one.
 *
 *   check the folder -> load the checkpoint -> replay up to the last mark -> install the algorithms -> replay the rest
 *   \__ writes nothing that was there ______/   \__ into the bare graph __/   \__ silently _________/ */
#ifndef ENGINE_DURABLE_RESUME_H
#define ENGINE_DURABLE_RESUME_H

#include "engine/core/rank.h"

typedef struct engine_resume engine_resume;

/* Also makes rank->journal; or fails the job, and returns NULL. */
engine_resume *engine_resume_create(engine_rank *rank);
void engine_resume_destroy(engine_resume *resume);

void engine_resume_start(engine_resume *resume);
void engine_resume_note_delivered(engine_resume *resume);
/* Ends in engine_lead_open, after which rank->resume is NULL. */
bool engine_resume_step(engine_resume *resume);

#endif
