/* The parts of the engine that only rank 0 has, and the order in which they start, hear of cuts and end. */
#ifndef ENGINE_LEAD_H
#define ENGINE_LEAD_H

#include "engine/core/rank.h"

void engine_lead_create(engine_rank *rank);
void engine_lead_start(engine_rank *rank);
/* Opening a feed changes it, so under --state this waits until the whole folder has been found sound. */
void engine_lead_open_feeds(engine_rank *rank, bool resumes);
void engine_lead_destroy(engine_rank *rank);

/* `writes` says that there is time for output. False if there was nothing to do. */
bool engine_lead_step(engine_rank *rank, bool writes);
/* Every rank has finished with the cut, and its alerts and changes have come. */
void engine_lead_note_delivered(engine_rank *rank);
/* The stream is where the last run left it, and has its algorithms. */
void engine_lead_open(engine_rank *rank);
/* Shortens the sleep to what its parts can wait. */
void engine_lead_before_sleep(engine_rank *rank, uint64_t *nanoseconds);
/* Whether all that it had to write is written. */
bool engine_lead_is_idle(engine_rank *rank);

#endif
