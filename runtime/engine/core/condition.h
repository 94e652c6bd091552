/* A trigger from the command line: terms joined by `and` and `or`, such as `bfs.level <= 3 and 7 in reach.sources`. */
#ifndef ENGINE_CORE_CONDITION_H
#define ENGINE_CORE_CONDITION_H

#include "engine/core/program.h"

typedef struct {
    enum { TERM_COMPARES, TERM_HAS_MEMBER, TERM_COUNTS_AT_LEAST, TERM_RANKS_AT_LEAST, TERM_BEST_COMPARES } test;
    size_t offset, words; /* in a row */
    uint64_t operand;
    bool below, equal, above; /* where the word may lie, from the operand */
    bool may_be_empty, after_or;
} engine_term;

typedef struct {
    const char *text;
    size_t shown_column; /* the first that it names */
    BASE_VECTOR(engine_term) terms;
} engine_condition;

/* Refuses a condition that merging could make false again. `text` is borrowed. Free the result in either case. */
remo_status engine_condition_parse(engine_condition *condition, engine_programs *programs, const char *text,
                                   base_error *error);
void engine_condition_free(engine_condition *condition);

bool engine_condition_holds(const engine_condition *condition, graph_key key, const remo_word *row);

#endif
