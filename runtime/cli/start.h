#ifndef CLI_START_H
#define CLI_START_H

#include "cli/plan.h"

/* Collective: makes the plan on every rank, unless `error` already holds one, and leaves all with the same verdict.
 * Rank 0 goes first, so that a program is compiled, and its errors printed, once. */
remo_status cli_start_plan(net_port *net, cli_plan *plan, const remo_module *module, const char *list,
                           size_t first_input, base_error *error);

#endif
