/* On rank 0: the files that grow as the job runs. */
#ifndef ENGINE_OUTPUT_FEEDS_H
#define ENGINE_OUTPUT_FEEDS_H

#include "engine/core/rank.h"
#include "engine/queries/request.h"

typedef struct engine_feeds engine_feeds;

/* Lines with rising numbers. */
typedef struct {
    uint64_t first_number;
    base_bytes text;
} engine_lines;

engine_feeds *engine_feeds_create(engine_rank *rank);
/* A job that `resumes` keeps what its files of alerts and changes hold. */
void engine_feeds_open(engine_feeds *feeds, bool resumes);
void engine_feeds_destroy(engine_feeds *feeds);

/* A run of WORK_ALERTS or WORK_CHANGES. */
void engine_feeds_hear(engine_feeds *feeds, const net_run *run);
void engine_feeds_note_settled(engine_feeds *feeds, uint64_t events);

/* Writes the alerts and changes that have come, and with `all` the timeline too. */
void engine_feeds_flush(engine_feeds *feeds, bool all);

/* A live job, or one under --state, numbers its lines, and holds them until they are delivered. */
void engine_feeds_listen(engine_feeds *feeds, const engine_listener *listener);
/* One for each feed: those of the cut that has just delivered. The caller empties them. */
engine_lines *engine_feeds_gathered(engine_feeds *feeds);
/* A file gets only the numbers that it has not had. */
void engine_feeds_deliver(engine_feeds *feeds, engine_feed feed, uint64_t first_number, base_text lines);
uint64_t engine_feeds_last_number(const engine_feeds *feeds, engine_feed feed);
uint64_t engine_feeds_delivered(const engine_feeds *feeds, engine_feed feed);
/* `delivered` is what is known to have been written, should the file itself not tell. */
void engine_feeds_go_on_from(engine_feeds *feeds, engine_feed feed, uint64_t last_number, uint64_t delivered);

#endif
