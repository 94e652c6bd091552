/* Sorts mpirun's standard error. What the ranks write is passed on at once. mpirun's own boxes, between rules of
 * dashes, are held back: most only repeat that a rank has failed, and Open MPI 5 has no way to turn them off. */
#ifndef CLI_DIAGNOSTICS_H
#define CLI_DIAGNOSTICS_H

#include <stdbool.h>

#include "base/bytes.h"

/* Start it as {0}. */
typedef struct {
    base_bytes line, boxes;
    bool in_box, ranks_have_written;
} cli_diagnostics;

void cli_diagnostics_add(cli_diagnostics *diagnostics, const char *bytes, size_t length);
/* Frees it. The boxes are printed if a failure is `unexplained` otherwise and the ranks have written nothing. */
void cli_diagnostics_finish(cli_diagnostics *diagnostics, bool unexplained);

#endif
