/* Remo inside your own program: start a job, feed it events, hear its alerts, and read its answers.
 *
 * Under mpirun or srun, each process that starts the job is one of its ranks; otherwise the caller is the only one. The
 * job has no thread of its own and works only inside these calls, all of which belong to one thread.
 *
 * A call marked "collective" is made by every rank, in the same order, and leaves no work behind: after it the program
 * may wait on other things, such as MPI. Once a call has returned REMO_FAILED the job is over, on every rank, and only
 * remo_job_error and remo_job_free remain. After REMO_WRONG_CALL from any call but the start, nothing has changed. */
#ifndef REMO_JOB_H
#define REMO_JOB_H

#include <remo/algorithm.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct remo_job remo_job;

/* `name` if it is not NULL, otherwise `number`. A name is UTF-8 of 1 to 4,096 bytes; "7" is the number 7. */
typedef struct {
    uint64_t number;
    const char *name;
} remo_id;

typedef enum { REMO_ADD_EDGE, REMO_REMOVE_EDGE, REMO_ADD_VERTEX, REMO_REMOVE_VERTEX } remo_action;

/* Later versions only append members to the next four, which the library fills or is told the size of. */

typedef struct {
    remo_action action;
    remo_id src, dst; /* dst is not read for a vertex */
    double weight;    /* read for REMO_ADD_EDGE; finite */
} remo_event;

/* Values are text, as in a TSV result but with names unescaped: "3", "0.25", "inf", "" for no vertex, "a,b" for a set.
 */
typedef struct {
    const char *trigger;
    remo_id vertex;
    bool raised; /* or else cleared */
    const char *value;
    uint64_t events; /* the answer for this many events is the one that raised or cleared it */
} remo_alert;

typedef struct {
    size_t count;
    const char *const *columns; /* ALGORITHM.FIELD */
    const char *const *values;
} remo_row;

typedef struct {
    size_t size; /* sizeof(remo_job_options) */
    /* Comma-separated as for `remo run`: standard algorithms, .remo files, shared objects. May be NULL. */
    const char *algorithms;
    /* Algorithms compiled into this program, usually &remo_module_entry. May be NULL. */
    const remo_module *module;
    /* Options of `remo run`, ending in NULL; may be NULL. Input files among them are read during the start. Results
     * are written at the finish only with -o. Refused are --follow, snapshots by the clock,
     * --listen and --state. */
    const char *const *arguments;
    /* Called on rank 0, from inside any call, in place of writing --alerts. The alert lasts for the call, in which the
     * job may not be used. */
    void (*on_alert)(const remo_alert *alert, void *context);
    void *context;
    /* Keeps weights for remo_job_walk_edges even if no algorithm reads them. */
    bool keep_weights;
} remo_job_options;

/* Collective, with the same options on every rank; only `context` may differ. `*job` is set even on failure, for its
 * error, and must be freed. The options are copied; the module is borrowed. Under a launcher, a process can start one
 * job in its life. */
REMO_API remo_status remo_job_start(const remo_job_options *options, remo_job **job);

REMO_API uint32_t remo_job_rank(const remo_job *job);
REMO_API uint32_t remo_job_ranks(const remo_job *job);
/* Why the last call failed. It lasts until the next call. */
REMO_API const char *remo_job_error(const remo_job *job);

/* Takes all the events, in order, or refuses them all. They are copied, and may wait in a buffer until the next
 * collective call. Any rank may feed; between two collective calls, different ranks' events are in no set order.
 * It may wait for the other ranks, so they must be feeding too, or in a collective call. */
REMO_API remo_status remo_job_feed_sized(remo_job *job, const remo_event *events, size_t count, size_t event_size);
static inline remo_status remo_job_feed(remo_job *job, const remo_event *events, size_t count) {
    return remo_job_feed_sized(job, events, count, sizeof *events);
}

/* As remo_job_feed, under a --repeats other than last. Each event on an edge has the key at its index, or none for
 * NULL. */
REMO_API remo_status remo_job_feed_keyed_sized(remo_job *job, const remo_event *events, const char *const *keys,
                                               size_t count, size_t event_size);
static inline remo_status remo_job_feed_keyed(remo_job *job, const remo_event *events, const char *const *keys,
                                              size_t count) {
    return remo_job_feed_keyed_sized(job, events, keys, count, sizeof *events);
}

/* Collective. Makes every answer exact for all that was fed, and delivers its alerts. The calls below do so first. */
REMO_API remo_status remo_job_settle(remo_job *job);

/* Collective, but each rank may ask for another vertex, or with NULL for none. `*row` is NULL if the vertex is absent;
 * otherwise it lasts until the next call. */
REMO_API remo_status remo_job_read(remo_job *job, const remo_id *vertex, const remo_row **row);

/* Collective. Rank 0 writes every row to its `path`, as .tsv, .csv or .jsonl; the file is whole on return. */
REMO_API remo_status remo_job_snapshot(remo_job *job, const char *path);

/* Collective. Each rank visits its own share, so that every edge is visited once in all; an undirected one in either
 * spelling. The weight is 1 unless weights are kept. The ids last for the visit, in which the job may not be used. */
typedef void remo_edge_visitor(remo_id src, remo_id dst, double weight, void *context);
REMO_API remo_status remo_job_walk_edges(remo_job *job, remo_edge_visitor *visit, void *context);

/* Collective. Ends the stream, and does what -o, --stats and --verify ask. Warnings go to standard error. */
REMO_API remo_status remo_job_finish(remo_job *job);
/* Collective. Freeing a job that has not finished fails it. Takes NULL too. */
REMO_API void remo_job_free(remo_job *job);

#ifdef __cplusplus
}
#endif

#endif
