/* Compiles a .remo file on first use, into $XDG_CACHE_HOME/remo or ~/.cache/remo. */
#ifndef CLI_CACHE_H
#define CLI_CACHE_H

#include "base/error.h"

/* Gives a handle from dlopen. remoc prints its own diagnostics. */
remo_status cli_cache_load(const char *program_path, void **handle, base_error *error);
remo_status cli_shared_object_load(const char *path, void **handle, base_error *error);

#endif
