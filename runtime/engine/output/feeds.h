/* On rank 0: the files that grow as the job runs. */
#ifndef ENGINE_OUTPUT_FEEDS_H
#define ENGINE_OUTPUT_FEEDS_H

#include "engine/core/part.h"

typedef struct engine_feeds engine_feeds;
/* A run's kind is its feed. Each record is a text: a line or, for on_alert, [ events ][ raised? ] and three terminated
 * texts. */
extern const engine_part engine_feeds_part;

typedef enum { ENGINE_ALERTS, ENGINE_CHANGES, ENGINE_FEEDS } engine_feed;

typedef struct {
    void *context;
    /* A JSON object, without a line end. A feed's numbers rise by 1, but need not start there. */
    void (*line)(void *context, engine_feed feed, uint64_t number, base_text line);
    void (*ranks_changed)(void *context, uint32_t ranks, bool has_moved_all); /* after each slice of a move */
} engine_listener;

/* Lines with rising numbers. */
typedef struct {
    uint64_t first_number;
    base_bytes text;
} engine_lines;

/* Opening a feed changes it, so under --state this is called once the whole folder has been found sound. A job that
 * `resumes` keeps what its files of alerts and changes hold. */
void engine_feeds_open(engine_feeds *feeds, bool resumes);

/* Writes the alerts and changes that have come, and with `all` the timeline too. */
void engine_feeds_flush(engine_feeds *feeds, bool all);

/* A live job, or one under --state, numbers its lines, and holds them until they are delivered. */
void engine_feeds_listen(engine_feeds *feeds, const engine_listener *listener);
/* One for each feed: those of the cut that has just been delivered. The caller empties them. */
engine_lines *engine_feeds_gathered(engine_feeds *feeds);
/* A file gets only the numbers that it has not had. */
void engine_feeds_deliver(engine_feeds *feeds, engine_feed feed, uint64_t first_number, base_text lines);
uint64_t engine_feeds_last_number(const engine_feeds *feeds, engine_feed feed);
uint64_t engine_feeds_delivered(const engine_feeds *feeds, engine_feed feed);
/* `delivered` is what is known to have been written, should the file itself not tell. */
void engine_feeds_go_on_from(engine_feeds *feeds, engine_feed feed, uint64_t last_number, uint64_t delivered);

#endif
