/* Turns expressions into terms. */
#ifndef COMPILER_TYPING_H
#define COMPILER_TYPING_H

#include "compiler/program.h"

/* Where an expression stands. */
typedef struct {
    program *algorithm;
    dsl_report *report;
    const char *place; /* for messages, such as "a seed" */
    input_set visible;
} typing_scope;

/* NULL when it has added errors to the report, or has met a mistyped variable. */
const term *typing_check(const typing_scope *scope, const dsl_expression *expression, remo_type wanted);
/* The same, in the widest type among the operands. */
const term *typing_infer(const typing_scope *scope, const dsl_expression *expression);
/* Reports only what would be wrong whatever type were wanted. */
void typing_survey(const typing_scope *scope, const dsl_expression *expression);

/* NULL when there is none of that name. */
const program_variable *typing_find(const program_variable *variables, uint32_t count, const char *name);
/* The index of `word` among choices that end with NULL; or -1, after reporting an unknown `what`. */
int typing_choose(const typing_scope *scope, dsl_word word, const char *what, const char *const *choices);

#endif
