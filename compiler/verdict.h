/* Decides whether a rule or a trigger can be kept exact. Says nothing to the user: prove.c does. */
#ifndef COMPILER_VERDICT_H
#define COMPILER_VERDICT_H

#include "compiler/states.h"

typedef enum {
    FLAW_NONE,
    FLAW_OFFER,    /* a better state may make a worse offer */
    FLAW_IMPROVES, /* a cycle may improve a value for ever, or a tuple or one of the k best at all */
    FLAW_TIE       /* a tuple may come round a cycle unchanged, and a later field is not monotone */
} flaw;

typedef struct {
    const term *bad_guard; /* the part of the guard that a better state may turn off, or NULL */
    flaw flaw;
    const term *culprit; /* the field of the offer that has the flaw */
    bool may_improve;
} verdict;

verdict verdict_on_rule(const facts *at_edge, const states *found);

/* A part of `condition` that may stop holding when the state gets better, or NULL. */
const term *verdict_on_condition(const facts *known, const states *found, const term *condition);

#endif
