/* On rank 0: the files that grow as the job runs. */
#ifndef ENGINE_FEEDS_H
#define ENGINE_FEEDS_H

#include "engine/rank.h"

typedef struct engine_feeds engine_feeds;

engine_feeds *engine_feeds_create(engine_rank *rank);
void engine_feeds_destroy(engine_feeds *feeds);

/* A run of WORK_ALERTS or WORK_CHANGES. */
void engine_feeds_hear(engine_feeds *feeds, const net_run *run);
void engine_feeds_note_settled(engine_feeds *feeds, uint64_t events);

/* Writes the alerts and changes that have come, and with `all` the timeline too. */
void engine_feeds_flush(engine_feeds *feeds, bool all);

#endif
