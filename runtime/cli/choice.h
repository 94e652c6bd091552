/* The algorithms that a job runs. */
#ifndef CLI_CHOICE_H
#define CLI_CHOICE_H

#include <remo/algorithm.h>

#include "base/error.h"
#include "base/memory.h"

typedef struct {
    BASE_VECTOR(const remo_algorithm *) algorithms;
    BASE_VECTOR(void *) handles;
    BASE_VECTOR(char *) paths; /* of the files that they were loaded from */
} cli_choice;                  /* starts as {0} */

/* `origin` names the module in messages. */
remo_status cli_choice_add_module(cli_choice *choice, const remo_module *module, const char *origin, base_error *error);
/* Comma-separated: names from the library, .remo files, shared objects, or `none`. */
remo_status cli_choice_add_list(cli_choice *choice, const char *list, base_error *error);
/* Every standard algorithm. */
void cli_choice_add_library(cli_choice *choice);
void cli_choice_free(cli_choice *choice);

/* The standard algorithms: those that remoc compiles, with remo_module_entry renamed, and the tasks of lib/tasks.c. */
extern const remo_module cli_library, lib_tasks;

#endif
