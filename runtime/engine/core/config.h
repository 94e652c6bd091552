/* What a job is asked to do, and what came of it. */
#ifndef ENGINE_CORE_CONFIG_H
#define ENGINE_CORE_CONFIG_H

#include "engine/core/condition.h"
#include "io/formats/options.h"
#include "io/values/time.h"
#include "net/net.h"

typedef enum { ENGINE_NO_OUTPUT, ENGINE_TO_DESCRIPTOR, ENGINE_TO_FILE, ENGINE_TO_PARTS } engine_output;

/* Texts end in a terminator. */
typedef struct {
    const char *trigger, *vertex, *value;
    bool raised;
    uint64_t events;
} engine_alert;

typedef struct {
    bool has_at, has_lateness;
    io_time at;
    io_span window, step, lateness;
    bool history;      /* with properties, and even if the stream has no times */
    bool keeps_events; /* a history at all, if it has */
    const char *series_path;
} engine_time_options;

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
    remo_repeats repeats;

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

    bool hosted;                                                /* see engine/output/host.h */
    bool keeps_weights;                                         /* though no rule reads them */
    void (*on_alert)(const engine_alert *alert, void *context); /* on rank 0, in place of writing them */
    void *context;

    engine_time_options time;
    bool keeps_contacts;   /* for rules that read edge.time */
    uint64_t memory_limit; /* of each rank */

    const char *state_folder;
    uint64_t checkpoint_every;
    bool live;                            /* see engine/queries/request.h */
    bool settles_as_needed;               /* settle_every was not asked for, and follows the algorithms of a live job */
    const remo_algorithm *const *offered; /* what can be attached, the running ones included */
    size_t offered_count;
    uint64_t patience_nanoseconds; /* with a silent rank of a live job */
    const engine_programs
        *next_programs;          /* set by the engine, while the last of them lags (engine/propagate/catch_up.h) */
    bool is_newcomer;            /* on this rank alone: it joins a running job */
    struct engine_rank *present; /* set in an engine that works out a past time for that one */

    uint64_t hub_edges;       /* replaces ENGINE_HUB_EDGES */
    size_t walk_stride;       /* replaces how much of the graph a step of a checkpoint goes over */
    uint32_t move_slices;     /* replaces how many a move is cut into */
    uint32_t catch_up_budget; /* replaces ENGINE_SLICE_ITEMS there */
    uint32_t most_catch_ups;  /* replaces ENGINE_MOST_CATCH_UPS */
    bool syncs_at_once;       /* rather than on a thread, whose timing a simulation could not repeat */
} engine_config;

/* Sums over all ranks. */
typedef struct {
    uint64_t vertices, edges, edge_ends;
    uint64_t absent_removals, withdrawn;
    uint64_t overwritten; /* adds that replaced another value of their pair */
    uint64_t messages, message_bytes, records;
    uint64_t moved_edge_ends, spilled_bytes;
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
    bool means_to_overwrite; /* an input has ops, or says itself what its repeats mean */
    uint32_t ranks;
    uint64_t events, skipped_lines, late_events, settles, hubs;
    uint64_t resumed_events, checkpoints;
    double last_move_seconds;  /* from asking for its first hold to the cut after its last */
    double last_pause_seconds; /* the longest hold of the last change of ranks or algorithms */
    double seconds;            /* until the last answer was settled */
    double total_seconds;      /* until aggregates and results were written and verified too */
    engine_totals totals;
    uint64_t *edge_ends_per_rank;
    char *aggregates, *aggregates_in_brief; /* a JSON object, and words for the summary; or NULL */
    net_path path;                          /* from rank 0 to the others */
    BASE_VECTOR(engine_snapshot_time) snapshots;
    BASE_VECTOR(char *) descriptions; /* the distinct ways in which inputs were read */
    BASE_VECTOR(char *) warnings;
} engine_outcome;

typedef struct engine_rank engine_rank;

/* Ends this rank alone, when the others are out of reach. */
void engine_abandon(engine_rank *rank, const base_error *error);
/* Ends the job on every rank. Rank 0 keeps the first error that it hears of; REMO_OK ends it quietly. */
void engine_fail(engine_rank *rank, const base_error *error);

/* Whether algorithms can come and go, which rules out hubs and has rank 0 hear of every cut's end. */
static inline bool engine_is_reconfigurable(const engine_config *config) {
    return config->live || config->state_folder;
}

/* All that have a column, though one of them may lag and be in no row. */
static inline const engine_programs *engine_working_programs(const engine_config *config) {
    return config->next_programs ? config->next_programs : config->programs;
}

static inline size_t engine_trigger_count(const engine_config *config) {
    size_t count = config->condition_count;
    for (size_t i = 0; i < config->programs->count; i++) count += config->programs->items[i].algorithm->trigger_count;
    return count;
}

static inline bool engine_is_watched(const engine_config *config) {
    return !config->present && (config->live || config->changes_path || engine_trigger_count(config));
}

/* Whether a pair's earlier adds still count, and its records may have keys. */
static inline bool engine_keeps_records(const engine_config *config) { return config->repeats > REMO_REPEATS_LAST; }

static inline bool engine_has_details(const engine_config *config) {
    return config->keeps_contacts || config->reading.property_count;
}

/* Whether a pair's edge is worked out from several records, at a cut. */
static inline bool engine_revises_edges(const engine_config *config) {
    return config->repeats != REMO_REPEATS_EACH && (engine_keeps_records(config) || engine_has_details(config));
}

#endif
