/* What remoc generates and the runtime calls: an algorithm as a description and a few pure batch callbacks.
 * Write .remo files rather than this by hand; the runtime trusts the flags, which remoc proves.
 *
 * A vertex's state is a row of 64-bit words, coded (remo/word.h) so that the runtime can merge without a callback:
 *
 *   min, max   [ field 0 ][ field 1 ] ...     one word per field; the row that compares lower is the better one
 *   union      [ bits 0..63 ][ 64..127 ] ...  bit i stands for member i of the `universe` parameter
 *   k best     [ value ][ origin ] ...        k + 1 pairs, best first, no origin twice; all ones where there is none.
 *                                             The vertex's own pair is among them, but is never shown.
 *   sum        [ field 0 ][ field 1 ] ...     one word per field, coded as under min
 *   tasks      [ field 0 ] ... [ count ][ members ... ]   coded as under min; all ones is an empty field. Only the last
 *                                             field may be a list, with room for as many as its `length` parameter
 *
 * Every pointer in a description is borrowed for as long as the job runs; those in a batch, for the call. */
#ifndef REMO_ALGORITHM_H
#define REMO_ALGORITHM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <remo/status.h>

#ifdef __cplusplus
extern "C" {
#endif

#define REMO_ALGORITHM_ABI 1
#define REMO_MAX_FIELDS 8
#define REMO_MAX_PROPERTIES 16 /* in one job */
#define REMO_MAX_SET_MEMBERS 4096
#define REMO_MAX_LENGTH 1024 /* of the k best, or a list */

typedef uint64_t remo_word;

/* A vertex's place in the fixed scrambled order. It is not the id, and means nothing outside the job. */
typedef uint64_t remo_vertex;
#define REMO_NO_VERTEX UINT64_MAX

typedef enum {
    REMO_U32,
    REMO_U64,
    REMO_I64,
    REMO_F64,
    REMO_BOOL,
    REMO_VERTEX,
    REMO_VERTEX_SET,
    REMO_VERTEX_LIST
} remo_type;
typedef enum { REMO_MERGE_MIN, REMO_MERGE_MAX, REMO_MERGE_UNION, REMO_MERGE_SUM, REMO_MERGE_TASKS } remo_merge;
/* What several adds of one pair mean; docs/repeats.md. */
typedef enum {
    REMO_REPEATS_UNSAID,
    REMO_REPEATS_LAST,
    REMO_REPEATS_EACH,
    REMO_REPEATS_SUM,
    REMO_REPEATS_MIN,
    REMO_REPEATS_MAX,
    REMO_REPEATS_COUNT
} remo_repeats;
typedef enum { REMO_ALONG_OUT = 1, REMO_ALONG_IN = 2, REMO_ALONG_BOTH = 3 } remo_along;

/* At most REMO_MAX_SET_MEMBERS distinct vertices, in rising scrambled order. */
typedef struct {
    const remo_vertex *members;
    size_t count;
} remo_vertex_set;

/* For integers `inf` is the type's largest value. */
typedef union {
    uint32_t u32;
    uint64_t u64;
    int64_t i64;
    double f64;
    bool boolean;
    remo_vertex vertex;
    remo_vertex_set set;
} remo_value;

/* The inputs of a callback, as parallel arrays of `count` entries. Later versions only append members. */
typedef struct {
    size_t count;
    size_t words;                   /* in one state */
    const remo_value *params;       /* in the order of remo_algorithm.params */
    const remo_word *const *states; /* for propagate and triggers */
    const remo_vertex *selves;      /* for start and triggers; for propagate with REMO_RULE_READS_SELF */
    const double *weights;          /* finite; for requirements; for propagate with REMO_RULE_READS_WEIGHT */
    /* For propagate with REMO_RULE_READS_DEGREE: the number of edges along which the sender offers, and the sum of
     * their weights. */
    const double *degrees, *strengths;
    const double *times;             /* for propagate with REMO_RULE_READS_TIME: of one contact of the edge */
    const double *const *properties; /* [index in remo_algorithm.properties][entry], wherever there are weights */
} remo_batch;

typedef struct {
    const char *name;
    remo_type type;
    const char *default_text; /* as it would follow `-p NAME=`; NULL when the user must give it */
} remo_param;

typedef struct {
    const char *name;
    remo_type type;
} remo_field;

/* A `require` line. One that reads no weight is checked once, with a batch of one; the others for each edge added. */
typedef struct {
    const char *text; /* the condition as written */
    bool reads_weight;
    size_t (*first_breach)(const remo_batch *batch); /* batch->count when there is none */
} remo_requirement;

/* A `when ... emit` line. */
typedef struct {
    const char *name;
    uint32_t field; /* the one that an alert shows as its value */
    void (*test)(const remo_batch *batch, bool *holds);
} remo_trigger;

/* One figure over all vertices. */
typedef enum {
    REMO_AGGREGATE_COUNT, /* of those counted; the values are not read */
    REMO_AGGREGATE_SUM,
    REMO_AGGREGATE_MIN,
    REMO_AGGREGATE_MAX,
    REMO_AGGREGATE_GROUPS, /* how many distinct values there are */
    REMO_AGGREGATE_SIZES   /* for each size, how many values are held by that many vertices */
} remo_aggregate_kind;

typedef struct {
    const char *name;
    remo_aggregate_kind kind;
    remo_type type; /* of the values: a number for sum, min and max; also a bool or a vertex for groups and sizes */
    /* From states and selves. The values are coded as under min, whatever the merge. */
    void (*measure)(const remo_batch *batch, remo_word *values, bool *counted);
} remo_aggregate;

enum {
    REMO_RULE_READS_WEIGHT = 1,
    REMO_RULE_READS_SELF = 2,
    /* An offer may be better than the state it was made from, though not for ever. Such a value can come to hang from
     * its own descendants, so a removal withdraws everything downstream. Never set for tuples or sets. */
    REMO_RULE_MAY_IMPROVE = 4,
    /* Under min or max, with one numeric field: each vertex keeps the best values of the `length` parameter's number of
     * other origins. The rule never improves a value, and does not read self. */
    REMO_RULE_KEEPS_BEST = 8,
    /* Under sum, with one f64 field: the offer is the state times a factor that does not depend on it. Without this
     * flag a sum's offers depend on the edge, the sender's self and the parameters alone. */
    REMO_RULE_LINEAR = 16,
    /* The next three go only with REMO_RULE_LINEAR. */
    REMO_RULE_READS_DEGREE = 32,
    REMO_RULE_READS_STRENGTH = 64, /* comes with READS_DEGREE and READS_WEIGHT */
    REMO_RULE_NORMALIZED = 128,    /* values are never negative, and are shown divided by their total */
    /* Under min or max, and with READS_WEIGHT: the rule is applied to each contact of an edge, and the best offer
     * counts. */
    REMO_RULE_READS_TIME = 256,
    /* With READS_WEIGHT: that flag is set only for the sake of properties or times, and edge.weight itself is not read.
     */
    REMO_RULE_IGNORES_WEIGHT = 512
};

typedef struct {
    uint32_t size; /* sizeof(remo_algorithm) where it was compiled */
    uint32_t flags;
    const char *name;
    const char *summary; /* one line; may be empty */
    remo_merge merge;
    remo_along along;
    uint32_t universe; /* under union: the index of the REMO_VERTEX_SET parameter whose members the bits stand for */

    uint32_t field_count, param_count, requirement_count, trigger_count;
    const remo_field *fields; /* under union: one, a REMO_VERTEX_SET */
    const remo_param *params;
    const remo_requirement *requirements;
    const remo_trigger *triggers;

    /* Both write batch->count rows of batch->words words. */

    /* The state of a vertex that has heard from no neighbour, seeds included. */
    void (*start)(const remo_batch *batch, remo_word *states);
    /* What each state offers across its edge. Where the guard fails the offer is the worst row: all ones under min and
     * max, all zeros under union. Under union an offer is a subset of its state, and whether a member is in it does
     * not depend on the other members. */
    void (*propagate)(const remo_batch *batch, remo_word *offers);

    uint32_t length; /* for the k best or a list: the index of the u32 parameter that gives it */
    uint32_t aggregate_count;
    const remo_aggregate *aggregates;

    /* Under sum a state is its start value plus all the offers, and a failed guard offers zeros. A sum that is not
     * linear may have a second rule, with its own direction; on an undirected graph both apply to every neighbour. */
    remo_along second_along;
    void (*second_propagate)(const remo_batch *batch, remo_word *offers);
    /* For a linear sum, from batch->params: the L1 error allowed; and if `rounds` is not NULL and gives more than 0,
     * so many synchronous rounds from the start values in place of that. */
    double (*tolerance)(const remo_batch *batch);
    uint32_t (*rounds)(const remo_batch *batch);

    const struct remo_task_rules *tasks; /* under REMO_MERGE_TASKS (remo/task.h), where `propagate` is NULL */

    /* The numeric edge properties that rules and requirements read; those that do also say that they read the weight.
     */
    uint32_t property_count;
    const char *const *properties;

    remo_repeats repeats;
    /* The part of the guard that reads only parameters, weights and properties: where it is false, no state makes an
     * offer across that edge. NULL if there is no such part, and always for a sum. */
    void (*admits)(const remo_batch *batch, bool *holds);
} remo_algorithm;

/* The algorithms of one call of remoc. Generated C defines `remo_module_entry`, and nothing else outside itself. */
typedef struct {
    uint32_t abi; /* REMO_ALGORITHM_ABI */
    uint32_t count;
    const remo_algorithm *const *algorithms;
} remo_module;

extern REMO_API const remo_module remo_module_entry;

/* The `main` of a job: runs every algorithm of the module with the options of `remo run`; returns the exit status. */
REMO_API int remo_main(int argc, char **argv, const remo_module *module);

#ifdef __cplusplus
}
#endif

#endif
