/* The passes, in order: parse, check, prove. What comes out is ready for emit.h. */
#ifndef COMPILER_COMPILE_H
#define COMPILER_COMPILE_H

#include "compiler/program.h"

enum { COMPILE_MAX_ALGORITHMS = 256 };

/* Start it as {0}. It is good when the report has no errors, and lasts as long as its sources do. */
typedef struct {
    dsl_report report;
    BASE_VECTOR(const program *) algorithms;
} compile_module;

void compile_source(compile_module *module, dsl_source *source);
void compile_module_free(compile_module *module);

#endif
