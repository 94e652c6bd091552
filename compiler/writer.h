/* Writes terms and other small pieces of C. emit.c puts them together. */
#ifndef COMPILER_WRITER_H
#define COMPILER_WRITER_H

#include "compiler/program.h"

#define PUT(writer, ...) base_bytes_printf((writer)->code, __VA_ARGS__)

typedef struct {
    base_bytes *code;
    const char *file_name;
    size_t counted_bytes, counted_lines;
    const program *algorithm;
    const char *name; /* the algorithm's */
} writer;

const char *writer_type_constant(remo_type type);
const char *writer_merge(const writer *out);

void writer_string(writer *out, const char *text);
void writer_term(writer *out, const term *written);
/* A term or a constant, coded as a word in its type's own order. */
void writer_word(writer *out, const term *field);
void writer_constant_word(writer *out, remo_type type, remo_word value);
/* A local for each input that a function reads. */
void writer_inputs(writer *out, input_set reads);

/* The first points `#line` at the program, and the second back at the generated file. */
void writer_point_at(writer *out, dsl_span span);
void writer_end_function(writer *out);

#endif
