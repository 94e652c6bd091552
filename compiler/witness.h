/* Looks for a counterexample by running the rule on small, telling values. The search is the same every time. */
#ifndef COMPILER_WITNESS_H
#define COMPILER_WITNESS_H

#include "compiler/states.h"

typedef enum {
    WITNESS_WORSE_OFFER,    /* a better state makes a worse offer */
    WITNESS_CONDITION_ENDS, /* a better state makes `condition` false */
    WITNESS_IMPROVEMENT     /* an offer beats the state that it was made from */
} witness_goal;

/* A sentence that lives as long as the program, or NULL. The inputs obey `known` and the `require` lines. */
const char *witness_find(const facts *known, const states *found, witness_goal goal, const term *condition);

#endif
