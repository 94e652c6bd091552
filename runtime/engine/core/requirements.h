/* The programs' `require` lines, on which their proofs rest. A property that an add does not give counts as 0. */
#ifndef ENGINE_CORE_REQUIREMENTS_H
#define ENGINE_CORE_REQUIREMENTS_H

#include "engine/core/config.h"

/* The first edge that the block adds and that breaks one ends the block as a fault or, with `skip_bad`, is dropped and
 * counted. */
void engine_requirements_enforce(const engine_config *config, io_block *block, bool skip_bad);
/* Checks one edge, whose `numbers` may be NULL; fails with REMO_WRONG_CALL. */
remo_status engine_requirements_check(const engine_config *config, double weight, const double *numbers,
                                      base_error *error);

#endif
