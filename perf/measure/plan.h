/* What a run measures, and what it has found. A case is one system on one stream with one algorithm; a trial is one
 * repeat of a case, and yields a sample of some of the metrics. */
#ifndef PERF_MEASURE_PLAN_H
#define PERF_MEASURE_PLAN_H

#include "perf/measure/statistics.h"
#include "perf/measure/stream.h"

typedef enum {
    PERF_EVENTS_PER_SECOND,
    PERF_LATENCY_P50,
    PERF_LATENCY_P99,
    PERF_LATENCY_P999,
    PERF_SNAPSHOT_SECONDS,
    PERF_LOAD_SECONDS,
    PERF_BATCH_SECONDS,
    PERF_SOLVE_SECONDS,
    PERF_PEAK_BYTES,
    PERF_BYTES_PER_EDGE,
    PERF_MESSAGES_PER_EVENT,
    PERF_MESSAGE_BYTES_PER_EVENT,
    PERF_RECORDS_PER_EVENT,
    PERF_PEAK_BUFFER_BYTES,
    PERF_IMBALANCE,
    PERF_WALL_SECONDS,
    PERF_READY_SECONDS,
    PERF_RESUME_SECONDS,
    PERF_STATE_BYTES,
    PERF_QUERIES_PER_SECOND,
    PERF_QUERY_P50,
    PERF_QUERY_P99,
    PERF_QUERY_P999,
    PERF_TIMED_QUERIES,
    PERF_IDLE_CPU_PERCENT,
    PERF_MOVED_SHARE,
    PERF_SCALE_SECONDS,
    PERF_PAUSE_SECONDS,
    PERF_RANKS_GAINED,
    PERF_RANKS_SHED,
    PERF_RISE_SECONDS,
    PERF_FALL_SECONDS,
    PERF_METRICS
} perf_metric;

typedef struct {
    const char *key;  /* in JSON, Remo's own and an outside command's */
    const char *unit; /* short, to follow a number */
} perf_metric_name;

extern const perf_metric_name PERF_METRIC_NAMES[PERF_METRICS];

typedef enum { PERF_REMO, PERF_RECOMPUTE, PERF_OUTSIDE } perf_system;
typedef enum {
    PERF_FLAT_OUT,
    PERF_WITH_SNAPSHOTS,
    PERF_ONE_AT_A_TIME,
    PERF_AT_RATE,
    PERF_IN_BATCHES,
    PERF_LISTENING, /* left alone while it loads, then queried */
    PERF_QUERIED,   /* while it loads */
    PERF_WITH_STATE,
    PERF_IN_WINDOWS,
    PERF_WITH_HISTORY,
    PERF_GROWING,    /* by one rank, once it has loaded */
    PERF_AUTOSCALED, /* from one rank up to the case's */
    PERF_ALERTING,   /* the payments job */
    PERF_ALERTING_WITH_STATE
} perf_pace;

typedef enum {
    PERF_NOT_RUN,
    PERF_UNCHECKED,    /* the baseline itself, or an outside command that told nothing of its answer */
    PERF_TOTALS_AGREE, /* the counts and sums that it reported */
    PERF_VERIFIED,     /* by `remo run --verify`, in an untimed run */
    PERF_VERTICES_AGREE,
    PERF_STEPS_AGREE, /* the aggregate of every window */
    PERF_SKIPPED,     /* from here on, a case has no figures and is not repeated */
    PERF_FAILED,
    PERF_WRONG
} perf_outcome;

/* The rates are events a second since the moment before. */
typedef struct {
    double seconds, offered, settled, ranks;
} perf_moment;

typedef BASE_VECTOR(perf_moment) perf_trace;

typedef struct {
    perf_system system;
    const perf_outside *outside;
    perf_stream *stream;
    const char *algorithm; /* or several that have baselines, with commas */
    perf_pace pace;
    uint64_t ranks; /* 0 unless the system is Remo */
    uint64_t rate;  /* offered, under PERF_AT_RATE */
    uint64_t batch; /* events, under PERF_IN_BATCHES */
    uint64_t repeats;

    perf_outcome outcome;
    char *note; /* why it has no figures */
    perf_samples samples[PERF_METRICS];
    perf_trace trace; /* of the last repeat, under PERF_AUTOSCALED */
} perf_case;

/* A figure of one case, or the ratio of two, or the ratio of two such ratios, held against a bound. */
typedef struct {
    const char *row;
    char *title;
    perf_metric metric, divisor_metric;
    size_t term_count;         /* 1, 2 or 4 */
    const perf_case *terms[4]; /* NULL where the outside command that it needs was not named */
    uint64_t divisor_runs;     /* if not 0: the second term is a rate, of a case that would read each event so often */
    bool at_most;
    double bound;
} perf_target;

typedef struct {
    const perf_settings *settings;
    BASE_VECTOR(perf_stream *) streams;
    BASE_VECTOR(perf_case *) cases;
    BASE_VECTOR(perf_target) targets;
    double seconds;
} perf_plan;

#define PERF_PAYMENTS_ALGORITHM "exposure"

/* Adds a case like `wanted`, on that stream, unless the plan has it; then that one gets the greater number of
 * repeats. NULL if its system cannot do that. */
perf_case *perf_plan_add(perf_plan *plan, perf_recipe recipe, perf_case wanted);
/* Adds every combination of the settings. */
void perf_plan_sweep(perf_plan *plan);
void perf_plan_free(perf_plan *plan);

const char *perf_case_system(const perf_case *measured);
/* That of its algorithm number `index`, from 0. NULL if it has no such algorithm, or that has no baseline. */
const baseline_algorithm *perf_case_baseline(const perf_case *measured, size_t index);
/* Events between settles, in the timed part. */
uint64_t perf_case_settle(const perf_case *measured, const perf_settings *settings);
/* Events between snapshots; 0 if it takes none. */
uint64_t perf_case_snapshot_interval(const perf_case *measured, const perf_settings *settings);

#endif
