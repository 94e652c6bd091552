/* The proofs for `merge sum`. A sum whose offers do not read the state is exact. One that reads it must be linear, so
 * that the runtime can pass on the difference between two values in place of the new one. */
#ifndef COMPILER_SUMS_H
#define COMPILER_SUMS_H

#include "compiler/facts.h"

/* Without a `converge` line. */
#define SUMS_USUAL_TOLERANCE 1e-6

/* Also sets algorithm->proved. */
void sums_prove(program *algorithm, const facts *at_vertex, const facts *at_edge, dsl_report *report);

#endif
