/* One rank of a job: a state machine that shares nothing, and whose step never waits for another rank. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/condition.h"
#include "io/source.h"
#include "net/net.h"

typedef enum { ENGINE_NO_OUTPUT, ENGINE_TO_DESCRIPTOR, ENGINE_TO_FILE, ENGINE_TO_PARTS } engine_output;

/* Texts end in a terminator. */
typedef struct {
    const char *trigger, *vertex, *value;
    bool raised;
    uint64_t events;
} engine_alert;

/* The same on every rank, and borrowed for the engine's life. Zero and NULL mean "off". */
typedef struct {
    const engine_programs *programs;
    const engine_condition *conditions;
    size_t condition_count;

    const char *const *inputs;
    size_t input_count;
    io_options reading;
    io_direction direction; /* overrules the inputs' formats */
    bool concurrent;

    uint64_t settle_every, settle_from;
    uint64_t snapshot_every, snapshot_nanoseconds;
    const char *snapshot_folder;

    engine_output output;
    const char *output_path;
    int output_descriptor;
    const char *alerts_path; /* NULL: standard error */
    const char *changes_path, *timeline_path;
    bool verify;
    bool only_descriptor; /* nothing else is written, so there is no point in going on once its reader has gone */

    bool hosted;                                                /* see engine/host.h */
    bool keeps_weights;                                         /* though no rule reads them */
    void (*on_alert)(const engine_alert *alert, void *context); /* on rank 0, in place of writing them */
    void *context;

    uint64_t hub_edges; /* replaces ENGINE_HUB_EDGES */
} engine_config;

/* Sums over all ranks. */
typedef struct {
    uint64_t vertices, edges, edge_ends;
    uint64_t absent_removals, withdrawn;
    uint64_t messages, message_bytes, records;
    uint64_t peak_rss_bytes;
    uint64_t peak_buffer_bytes; /* the greatest, not the sum */
} engine_totals;

typedef struct {
    uint64_t events;
    double seconds;
} engine_snapshot_time;

/* Every rank has the error; only rank 0 the rest. */
typedef struct {
    base_error error;
    bool error_is_relayed; /* from rank 0, which is the one to print it */
    bool complete; /* the stream was read to its end, so the figures are whole, though a check may have failed */
    bool directed;
    uint64_t events, skipped_lines, settles, hubs;
    double seconds;
    engine_totals totals;
    uint64_t *edge_ends_per_rank;
    char *aggregates, *aggregates_in_brief; /* a JSON object, and words for the summary; or NULL */
    BASE_VECTOR(engine_snapshot_time) snapshots;
    BASE_VECTOR(char *) descriptions; /* the distinct ways in which inputs were read */
    BASE_VECTOR(char *) warnings;
} engine_outcome;

typedef struct engine_rank engine_rank;

/* A failure to start is reported like any other: through the steps, to every rank. */
engine_rank *engine_create(net_port *net, const engine_config *config);
void engine_destroy(engine_rank *rank);

/* Does a little work. False if there was none. */
bool engine_step(engine_rank *rank);
/* After a step that did nothing: waits until there may be work, or a tenth of a second. */
void engine_sleep(engine_rank *rank);

/* NULL until the job has ended on this rank. */
const engine_outcome *engine_finished(const engine_rank *rank);
uint64_t engine_events_applied(const engine_rank *rank);

/* Followed inputs end where they next run dry, and the job then finishes as usual. */
void engine_end_stream(engine_rank *rank);
/* Ends the job on every rank. Rank 0 keeps the first error that it hears of; REMO_OK ends it quietly. */
void engine_fail(engine_rank *rank, const base_error *error);

#endif
