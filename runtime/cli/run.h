#ifndef CLI_RUN_H
#define CLI_RUN_H

#include <remo/algorithm.h>

/* A whole run; returns the exit status. The options start at argv[first]. Without a module, the first operand lists
 * the algorithms. */
int cli_run(int argc, char **argv, int first, const remo_module *module);

/* A paragraph for each algorithm: what it answers, its columns and its parameters. */
void cli_run_print_algorithms(const remo_module *module);

#endif
