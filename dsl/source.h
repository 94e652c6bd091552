/* The text of one .remo file, and places in it. */
#ifndef DSL_SOURCE_H
#define DSL_SOURCE_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"
#include "base/memory.h"

enum { DSL_MAX_FILE_BYTES = 256 << 10 };

/* The bytes from `start` up to `end`. */
typedef struct {
    uint32_t start, end;
} dsl_span;

typedef struct {
    char *name;
    char *text; /* terminated, with no byte-order mark and with LF for every line end */
    uint32_t length;
    BASE_VECTOR(void *) allocations;
} dsl_source;

/* Both count from 1; a column counts characters. */
typedef struct {
    uint32_t line, column;
} dsl_position;

/* The path `-` is standard input. Free the source even when these fail. */
remo_status dsl_source_read(dsl_source *source, const char *path, base_error *error);
remo_status dsl_source_of_bytes(dsl_source *source, const char *name, const char *bytes, size_t length,
                                base_error *error);
void dsl_source_free(dsl_source *source);

/* Trees and their texts live as long as their source. */
void *dsl_alloc(dsl_source *source, size_t count, size_t size) __attribute__((returns_nonnull)); /* zeroed */
const char *dsl_keep(dsl_source *source, char *allocated) __attribute__((returns_nonnull));
/* The span on one line: comments dropped and each run of blanks outside a string made one space. */
const char *dsl_quote(dsl_source *source, dsl_span span) __attribute__((returns_nonnull));

dsl_position dsl_locate(const dsl_source *source, uint32_t offset);
dsl_span dsl_line_around(const dsl_source *source, uint32_t offset);

/* The bytes of the character that `text` starts with, or 0 if that is not UTF-8. */
size_t dsl_character_length(const char *text);
static inline bool dsl_starts_character(char byte) { return ((unsigned char)byte & 0xc0) != 0x80; }

#endif
