/* An algorithm after the type check: names are resolved, and the operands of a term have one type. */
#ifndef COMPILER_PROGRAM_H
#define COMPILER_PROGRAM_H

#include "compiler/value.h"
#include "dsl/syntax.h"

enum {
    PROGRAM_MAX_PARAMS = 32,
    PROGRAM_MAX_LINES = 32, /* of each of require, seed and when */
    PROGRAM_MAX_TERMS = 1000
};

/* What a term reads, a bit for each input. */
typedef uint64_t input_set;
#define INPUT_PARAM(index) (UINT64_C(1) << (index))
#define INPUT_FIELD(index) (UINT64_C(1) << (PROGRAM_MAX_PARAMS + (index)))
#define INPUT_WEIGHT INPUT_FIELD(REMO_MAX_FIELDS)
#define INPUT_SELF (INPUT_WEIGHT << 1)
#define INPUT_PARAMS (INPUT_FIELD(0) - 1)
#define INPUT_STATE (INPUT_WEIGHT - INPUT_FIELD(0))

/* `a > b` is held as `b < a`, `a != b` as `not a == b`, and `-a` as `0 - a`. */
typedef struct term {
    term_op op;
    remo_type type;
    dsl_span span;
    remo_word value; /* of a constant; the index of a parameter or field */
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
    dsl_source *source; /* owns all that is pointed to */
    dsl_word name;
    const char *summary;
    remo_merge merge;
    remo_along along;
    uint32_t universe;

    uint32_t param_count, field_count, requirement_count, seed_count, trigger_count, term_count;
    program_variable params[PROGRAM_MAX_PARAMS], fields[REMO_MAX_FIELDS];
    const term *requirements[PROGRAM_MAX_LINES];
    program_seed seeds[PROGRAM_MAX_LINES];
    program_trigger triggers[PROGRAM_MAX_LINES];
    program_row start, offer;
    const term *guard; /* NULL without `if` */

    const term *weight, *self;
    const term *terms[PROGRAM_MAX_TERMS]; /* one for each id */
    size_t written_terms;                 /* alike or not; past PROGRAM_MAX_TERMS they get no id */

    bool may_improve; /* found by the proofs: see REMO_RULE_MAY_IMPROVE */
} program;

/* A copy of `draft` with its `reads` and `id` worked out. An operation on constants becomes a constant. */
const term *program_add_term(program *algorithm, term draft);

input_set program_row_reads(const program_row *row);
/* What the offer and the guard read. */
input_set program_rule_reads(const program *algorithm);

static inline bool program_is_better(const program *algorithm, remo_word a, remo_word b) {
    return algorithm->merge == REMO_MERGE_MIN ? a < b : a > b;
}

static inline const char *program_quote(const program *algorithm, const term *quoted) {
    return dsl_quote(algorithm->source, quoted->span);
}

#endif
