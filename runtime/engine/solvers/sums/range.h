#ifndef ENGINE_SOLVERS_SUMS_RANGE_H
#define ENGINE_SOLVERS_SUMS_RANGE_H

#include "engine/core/fixed.h"
#include "engine/core/solver.h"

/* Ends the job, since a sum has left the range in which it is exact. */
static inline void engine_sums_fail_range(engine_rank *rank, const engine_column *column) {
    bool linear = column->program->algorithm->flags & REMO_RULE_LINEAR;
    engine_fail_with(rank, "the sum in %s %s 2^62 in size, the limit of an exact sum", column->program->algorithm->name,
                     linear ? "diverges: a value has passed" : "has a term or a total of more than");
}

#endif
