/* --join: this process becomes one more rank of a running job, with that job's options. */
#ifndef CLI_JOIN_H
#define CLI_JOIN_H

#include "cli/options.h"

/* Prints its own errors. `module` is NULL in `remo` itself. */
remo_status cli_join(const cli_options *own, const remo_module *module);

#endif
