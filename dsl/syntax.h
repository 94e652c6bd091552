/* A program as it was written: no name is resolved and no type is known. Lists are linked by `next`. */
#ifndef DSL_SYNTAX_H
#define DSL_SYNTAX_H

#include "dsl/report.h"
#include "dsl/source.h"

enum { DSL_MAX_NAME_BYTES = 63, DSL_MAX_DEPTH = 64 };

typedef struct {
    const char *text; /* NULL when an optional word is absent */
    dsl_span span;
} dsl_word;

typedef enum {
    DSL_INTEGER,
    DSL_DECIMAL,
    DSL_STRING,
    DSL_TRUE,
    DSL_FALSE,
    DSL_INF,
    DSL_NONE,
    DSL_SELF,
    DSL_NAME,
    DSL_PROPERTY,        /* operand.word */
    DSL_QUOTED_PROPERTY, /* operand."word" */
    DSL_CALL,            /* word(operands) */
    DSL_TUPLE,
    DSL_SET,
    DSL_NEGATE,
    DSL_NOT,
    DSL_ADD,
    DSL_SUBTRACT,
    DSL_MULTIPLY,
    DSL_DIVIDE,
    DSL_AND,
    DSL_OR,
    DSL_LESS,
    DSL_LESS_EQUAL,
    DSL_GREATER,
    DSL_GREATER_EQUAL,
    DSL_EQUAL,
    DSL_UNEQUAL,
    DSL_IN,
    DSL_NOT_IN
} dsl_form;

typedef struct dsl_expression {
    dsl_form form;
    dsl_span span;
    dsl_word word; /* a name, or a literal's text */
    uint32_t depth, operand_count;
    struct dsl_expression *operands, *next;
} dsl_expression;

/* name: type [of universe] */
typedef struct dsl_variable {
    dsl_word name, type, universe;
    struct dsl_variable *next;
} dsl_variable;

typedef enum {
    DSL_PARAM,     /* param variables [= value] */
    DSL_REQUIRE,   /* require condition */
    DSL_STATE,     /* state variables = value */
    DSL_MERGE,     /* merge word [top detail] */
    DSL_SEED,      /* seed word = value */
    DSL_PROPAGATE, /* propagate value [along word] [if condition] */
    DSL_WHEN,      /* when condition emit word */
    DSL_CONVERGE,  /* converge within value */
    DSL_ITERATE,   /* iterate value */
    DSL_NORMALIZE,
    DSL_REPEATS,  /* repeats word */
    DSL_AGGREGATE /* aggregate word = detail [(value)] [if condition] */
} dsl_verb;

typedef struct dsl_statement {
    dsl_verb verb;
    dsl_span span;
    dsl_word word, detail;
    dsl_variable *variables;
    dsl_expression *value, *condition;
    struct dsl_statement *next;
} dsl_statement;

typedef struct dsl_algorithm {
    dsl_word name;
    const char *summary; /* the first comment line above it, or "" */
    dsl_statement *statements;
    struct dsl_algorithm *next;
} dsl_algorithm;

/* The algorithms of a source; NULL when it has added errors to the report. */
dsl_algorithm *dsl_parse(dsl_source *source, dsl_report *report);

#endif
