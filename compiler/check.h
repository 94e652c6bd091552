/* Checks the statements of an algorithm: what must be there, names, and types. */
#ifndef COMPILER_CHECK_H
#define COMPILER_CHECK_H

#include "compiler/program.h"

/* NULL when it has added errors to the report. The program lives as long as the source. */
program *check_algorithm(dsl_source *source, const dsl_algorithm *syntax, dsl_report *report);

#endif
