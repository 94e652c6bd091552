#ifndef ENGINE_REQUIREMENTS_H
#define ENGINE_REQUIREMENTS_H

#include "engine/program.h"
#include "io/block.h"

/* Holds each edge that the block adds against the programs' `require` lines, on which their proofs rest. The first
 * that breaks one ends the block as a fault or, with `skip_bad`, is dropped and counted. */
void engine_requirements_enforce(const engine_programs *programs, io_block *block, bool skip_bad);

/* The same for one weight; fails with REMO_WRONG_CALL. */
remo_status engine_requirements_check(const engine_programs *programs, double weight, base_error *error);

#endif
