/* Values of command-line options. `option` is the long name without its dashes, for messages. */
#ifndef GEN_ARGUMENT_H
#define GEN_ARGUMENT_H

#include <stdint.h>

#include "base/error.h"

/* A whole number, which may end in k, M or G for powers of 1000. */
remo_status argument_count(const char *option, const char *text, uint64_t least, uint64_t most, uint64_t *count,
                           base_error *error);

/* `names` ends in NULL; `what` names the thing chosen, as in "shape" or "--ids". */
remo_status argument_choice(const char *what, const char *text, const char *const *names, int *choice,
                            base_error *error);

/* Describes what getopt_long has just refused by returning `code`, ':' or '?'. */
remo_status argument_refused(int code, char **argv, base_error *error);

#endif
