/* The options of a run, for `remo run` and for a job that remoc built. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdio.h>

#include "cli/time_options.h"
#include "engine/engine.h"
#include "serve/server.h"

typedef BASE_VECTOR(const char *) cli_words;

typedef struct {
    engine_config config; /* without programs, conditions and inputs */
    cli_time_words time;
    const char *repeats;
    serve_options serving; /* without what the run itself must say */
    cli_words operands, assignments, conditions, offers;
    const char *join;
    uint64_t group;
    const char *stats_path;
    uint64_t ranks; /* -n, or 0 */
    bool reads_standard_input, quiet, help, version;
} cli_options;

/* The words are borrowed. Free the result whether or not this succeeds. */
remo_status cli_options_parse(cli_options *options, const char *const *words, size_t count, base_error *error);
void cli_options_free(cli_options *options);
void cli_options_print_help(FILE *out);

#endif
