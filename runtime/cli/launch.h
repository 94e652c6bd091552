/* -n: runs the same command on several ranks, through mpirun. */
#ifndef CLI_LAUNCH_H
#define CLI_LAUNCH_H

#include "cli/options.h"

/* Returns the job's exit status; sets `error` only for what goes wrong here, since the ranks speak for themselves. */
int cli_launch(const cli_options *options, int argc, char **argv, base_error *error);

#endif
