/* Stays between the user and mpirun, which crashes when its output is closed, overlooks a full disk, and answers Ctrl-C
 * by killing the ranks within two seconds. */
#ifndef CLI_SUPERVISOR_H
#define CLI_SUPERVISOR_H

#include <stdbool.h>

#include "base/error.h"

/* Runs the command to its end, and returns the job's exit status. `input_listener` is cli_input_offer's, or -1. With
 * `is_only_output`, the job is ended once nobody reads its standard output. */
int cli_supervise(char **command, int input_listener, bool is_only_output, base_error *error);

#endif
