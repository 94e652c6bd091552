/* An algorithm after the type check: names are resolved, and the operands of a term have one type. */
#ifndef COMPILER_PROGRAM_H
#define COMPILER_PROGRAM_H

#include "compiler/value.h"
#include "dsl/syntax.h"

enum {
    PROGRAM_MAX_PARAMS = 32,
    PROGRAM_MAX_LINES = 32,                            /* of each of require, seed, when and aggregate */
    PROGRAM_MAX_EDGE_INPUTS = REMO_MAX_PROPERTIES + 2, /* with the weight and the time */
    PROGRAM_MAX_TERMS = 1000
};

/* What a term reads, a bit for each input. */
typedef uint64_t input_set;
#define INPUT_PARAM(index) (UINT64_C(1) << (index))
#define INPUT_FIELD(index) (UINT64_C(1) << (PROGRAM_MAX_PARAMS + (index)))
#define INPUT_WEIGHT INPUT_FIELD(REMO_MAX_FIELDS)
#define INPUT_SELF (INPUT_WEIGHT << 1)
#define INPUT_DEGREE (INPUT_WEIGHT << 2)
#define INPUT_STRENGTH (INPUT_WEIGHT << 3)
#define INPUT_RANKING (INPUT_WEIGHT << 4) /* the k best as a whole; comes with INPUT_FIELD(0) */
#define INPUT_TIME (INPUT_WEIGHT << 5)
#define INPUT_PROPERTY(index) (INPUT_WEIGHT << (6 + (index)))
#define INPUT_PARAMS (INPUT_FIELD(0) - 1)
#define INPUT_STATE (INPUT_WEIGHT - INPUT_FIELD(0))
#define INPUT_PROPERTIES (INPUT_PROPERTY(REMO_MAX_PROPERTIES) - INPUT_PROPERTY(0))
#define INPUT_EDGE (INPUT_WEIGHT | INPUT_PROPERTIES) /* all that an edge has one value of, unlike the time */
_Static_assert(INPUT_PROPERTY(REMO_MAX_PROPERTIES) != 0, "every input needs a bit");

/* `a > b` is held as `b < a`, `a != b` as `not a == b`, and `-a` as `0 - a`. */
typedef struct term {
    term_op op;
    remo_type type;
    dsl_span span;
    remo_word value; /* of a constant; the index of a parameter, field or property */
    const struct term *left, *right;
    input_set reads;
    uint32_t id; /* shared by terms that are written alike, and higher than their operands' */
} term;

/* A term for each field of the state; or, where a set starts or is seeded, for each member. */
typedef struct {
    const term *terms[REMO_MAX_FIELDS];
    uint32_t count;
    dsl_span span;
} program_row;

typedef struct {
    const char *name;
    const term *term;
    const char *default_text; /* of a parameter, if it has one */
    bool mistyped;            /* its type was refused: `term` is a stand-in, and its uses draw no further error */
} program_variable;

typedef struct {
    const term *applies; /* whether `self` is among the seeded */
    program_row row;
} program_seed;

typedef struct {
    const char *name;
    const term *condition;
} program_trigger;

typedef struct {
    program_row offer;
    const term *guard; /* NULL without `if` */
    remo_along along;
} program_rule;

typedef struct {
    const char *name;
    remo_aggregate_kind kind;
    const term *value;     /* NULL for a count */
    const term *condition; /* NULL without `if` */
} program_aggregate;

typedef struct {
    dsl_source *source; /* owns all that is pointed to */
    dsl_word name;
    const char *summary;
    remo_merge merge;
    remo_repeats repeats;
    uint32_t universe;
    const term *length; /* the parameter after `top`, or NULL */

    uint32_t param_count, field_count, requirement_count, seed_count, trigger_count, aggregate_count, rule_count,
        term_count;
    program_variable params[PROGRAM_MAX_PARAMS], fields[REMO_MAX_FIELDS];
    const term *requirements[PROGRAM_MAX_LINES];
    program_seed seeds[PROGRAM_MAX_LINES];
    program_trigger triggers[PROGRAM_MAX_LINES];
    program_aggregate aggregates[PROGRAM_MAX_LINES];
    program_row start;
    program_rule rule, second_rule; /* only a sum can have both; the second is otherwise empty */

    /* Of a linear sum; NULL where the line is left out. */
    const term *tolerance, *rounds;
    const dsl_statement *normalize;

    /* The weight, then the time and properties in the order of first use; each is named as written, `edge.` and all. */
    program_variable edge_inputs[PROGRAM_MAX_EDGE_INPUTS];
    const char *properties[REMO_MAX_PROPERTIES]; /* as the input names them */
    uint32_t edge_input_count, property_count;

    const term *weight, *self;
    const term *terms[PROGRAM_MAX_TERMS]; /* one for each id */
    size_t written_terms;                 /* alike or not; past PROGRAM_MAX_TERMS they get no id */

    bool may_improve;   /* found by the proofs: see REMO_RULE_MAY_IMPROVE */
    const char *proved; /* of a sum: a line for each thing that the proofs showed or assumed */
} program;

/* A copy of `draft` with its `reads` and `id` worked out. An operation on constants becomes a constant. */
const term *program_add_term(program *algorithm, term draft);

input_set program_row_reads(const program_row *row);
/* What the offers and the guards read. */
input_set program_rule_reads(const program *algorithm);

/* The guard's conjuncts that read only parameters, the weight and properties. NULL if there is none, and for a sum,
 * where an edge that fails the guard still counts in `degree`. The term has no id of its own. */
const term *program_admission(const program *algorithm);

/* A sum that reads its own state; the proofs reject it unless it really is linear. */
static inline bool program_is_linear(const program *algorithm) {
    return algorithm->merge == REMO_MERGE_SUM && program_rule_reads(algorithm) & INPUT_STATE;
}

/* Of the first field, under min or max. Among the k best it stands for no value. */
static inline remo_word program_worst(const program *algorithm) {
    remo_type type = algorithm->fields[0].term->type;
    return algorithm->merge == REMO_MERGE_MIN ? value_highest(type) : value_lowest(type);
}

static inline bool program_is_better(const program *algorithm, remo_word a, remo_word b) {
    return algorithm->merge == REMO_MERGE_MIN ? a < b : a > b;
}

static inline const char *program_quote(const program *algorithm, const term *quoted) {
    return dsl_quote(algorithm->source, quoted->span);
}

#endif
