/* Rejects, with reasons, a program whose answer the runtime could not keep exact.
 *
 *   facts     what the types and `require` lines say of each term
 *   states    the values that the state can take
 *   trend     how a term moves with the state, and where it lies beside it
 *   verdict   the properties that the runtime needs, decided from those three
 *   witness   a counterexample, for the message
 *   remedy    the missing `require` or guard, for the message
 *   sums      what `merge sum` needs, in place of all but the first
 *   gain      how much of a linear sum's value a vertex passes on */
#ifndef COMPILER_PROVE_H
#define COMPILER_PROVE_H

#include "compiler/program.h"

/* Also sets algorithm->may_improve and algorithm->proved. */
void prove_algorithm(program *algorithm, dsl_report *report);

#endif
