/* Looks for a small addition under which a rejected rule would be accepted, by trying the proof again. */
#ifndef COMPILER_REMEDY_H
#define COMPILER_REMEDY_H

#include "compiler/facts.h"

/* The condition of the missing `require`, or NULL. With a `trigger` it mends that, and otherwise the rule. */
const char *remedy_require(const facts *at_vertex, const facts *at_edge, const term *trigger);

/* A guard that keeps vertices at their start value silent, if that is all that a tuple's rule lacks; or NULL. */
const char *remedy_guard(const facts *at_vertex, const facts *at_edge);

#endif
