/* Writes proved programs as C, against remo/algorithm.h and remo/rule.h. */
#ifndef COMPILER_EMIT_H
#define COMPILER_EMIT_H

#include "compiler/program.h"

typedef struct {
    const char *file_name; /* of the C itself, for its #line directives */
    bool with_main;
} emit_options;

void emit_module(base_bytes *code, const program *const *algorithms, size_t count, emit_options options);

#endif
