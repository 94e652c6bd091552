/* On rank 0 of a live job (config->live): takes requests from outside, and answers each when its work is done.
 * Everything here belongs to the engine's thread, unless it says otherwise. */
#ifndef ENGINE_QUERIES_REQUEST_H
#define ENGINE_QUERIES_REQUEST_H

#include "engine/core/config.h"
#include "engine/output/feeds.h"
#include "io/values/block.h"

typedef enum {
    ENGINE_ASK_POST,     /* `block`. Done once it shows in answers and is on disk; sets `events` */
    ENGINE_ASK_VERTEX,   /* `ids[0]`. The reply is a JSON object; sets `events` */
    ENGINE_ASK_SNAPSHOT, /* writes TSV to `descriptor`, as of the time `at` if that is not NULL; sets `events` */
    ENGINE_ASK_HISTORY,  /* of the vertex `ids[0]` or, with `ids[1]`, of the edge. The reply is JSON */
    ENGINE_ASK_STATS,    /* the reply is JSON, as for --stats */
    ENGINE_ASK_GAUGES,   /* waits for no cut. The reply is an engine_gauges, then an engine_rank_gauges for each rank */
    ENGINE_ASK_CHANGES,  /* from now on, changes are told to the listener even without a file for them */
    ENGINE_ASK_ATTACH,   /* `algorithm`, with `assignments` of NAME=VALUE. The reply is JSON */
    ENGINE_ASK_DETACH,   /* `algorithm`. The reply is JSON */
    /* A newcomer with that `card` wants to join, as one of `count` that come together. Sets `seat` and `ticket`, and
     * the reply is an engine_invitation followed by rank 0's card. It becomes a rank once it has reported in. */
    ENGINE_ASK_SEAT,
    ENGINE_ASK_FORGET, /* the process with that `ticket` has gone; if it was a rank, that ends the job */
    ENGINE_ASK_SHRINK, /* to `count` ranks */
    ENGINE_ASK_STOP,   /* done at once; the job then settles, writes its results and ends */
    ENGINE_ASK_PAST,   /* what the engine makes of a snapshot with `at` */
    ENGINE_ASKS
} engine_ask;

typedef enum {
    ENGINE_DONE,
    ENGINE_BAD_REQUEST,
    ENGINE_NOT_FOUND,
    ENGINE_CONFLICT, /* not with this job as it is */
    ENGINE_NO_ROOM,  /* on the disk */
    ENGINE_ENDING    /* the job is ending, or has failed */
} engine_verdict;

/* Starts as {0}. The asker owns it and all that it points to, and leaves it alone until `done` is called. */
typedef struct engine_request {
    engine_ask ask;
    io_block block; /* its events are taken */
    base_text ids[2], card;
    const char *algorithm, *at;
    const char *const *assignments;
    size_t assignment_count;
    int descriptor;
    uint32_t count;

    engine_verdict verdict;
    base_error error; /* why, unless ENGINE_DONE; for a post, a warning if the message is not empty */
    uint64_t line;    /* of a post's block that is at fault, or 0 */
    base_bytes reply;
    uint64_t events; /* that the answer is exact for */
    uint64_t ticket;
    uint32_t seat;

    void (*done)(struct engine_request *); /* called once, perhaps before engine_submit returns */
    struct engine_request *next;           /* the dispatcher's, until then */

} engine_request;

typedef struct {
    uint32_t seat, seats;
} engine_invitation;

typedef struct {
    uint64_t events, settled_events; /* given a place in the stream, and shown in answers */
    uint64_t unsynced_bytes, log_bytes, checkpoints;
    uint64_t late_events, alerts, waiting_requests;
    double seconds, lag_seconds; /* since the start, and since the oldest event that does not show yet came */
    uint32_t ranks, most_ranks;
} engine_gauges;

typedef struct {
    uint64_t seat, vertices, edges, edge_ends;
    uint64_t resident_bytes, buffer_bytes, backlog_bytes, queued_vertices;
    uint64_t records, busy_nanoseconds; /* since the rank started */
} engine_rank_gauges;

/* Before the first step. The listener is copied. */
void engine_listen(engine_rank *rank, const engine_listener *listener);
/* Posts are started in order. Requests that come while a job resumes wait for it. */
void engine_submit(engine_rank *rank, engine_request *request);
/* Answers all that are left with ENGINE_ENDING. Call once the job has finished. */
void engine_close_requests(engine_rank *rank);

/* From any thread: answers an ENGINE_ASK_VERTEX on the spot, without calling `done`. False if it must be submitted
 * instead, as when the owner's memory is not in reach of a pointer. */
bool engine_try_vertex(engine_rank *rank, engine_request *request);
/* From any thread: how a post's body is to be read, less its format, header and columns. */
io_options engine_post_options(const engine_rank *rank);

#endif
