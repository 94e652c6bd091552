/* From a call's words to all that the engine needs. Nothing is read or written yet. */
#ifndef CLI_PLAN_H
#define CLI_PLAN_H

#include "cli/choice.h"
#include "cli/options.h"

typedef struct {
    cli_options options;
    cli_choice choice; /* those that run, then those that are offered */
    engine_programs programs;
    BASE_VECTOR(engine_condition) conditions;
    BASE_VECTOR(char *) inputs;
    cli_words properties;
} cli_plan; /* starts as {0} */

/* After the options are parsed. Runs the module's algorithms and those in the list; either may be NULL. The inputs are
 * the operands from `first_input` on. */
remo_status cli_plan_make(cli_plan *plan, const remo_module *module, const char *list, size_t first_input,
                          base_error *error);
/* On the rank that opens them: that each input is there, and that no output would overwrite one. */
remo_status cli_plan_check_files(const cli_plan *plan, base_error *error);
void cli_plan_free(cli_plan *plan);

#endif
