/* Runs this process's rank until the job ends, and says how it went. */
#ifndef CLI_DRIVE_H
#define CLI_DRIVE_H

#include "cli/options.h"
#include "serve/server.h"

/* Before anything that takes long: from here on, signals ask the job to end. UCX logs to descriptor 1, so the results
 * get one of their own, which is returned. */
int cli_drive_prepare(void);
/* Ends in net_finish. `server` may be NULL, and is closed. `job_socket` is -1, or turns readable if the job that this
 * process joined has gone. */
void cli_drive(net_port *net, const cli_options *options, serve_server *server, int job_socket, base_error *error);
void cli_print_error(const base_error *error);

#endif
