/* Takes generated C to its place, through the C compiler if need be. An earlier file there is replaced only by a
 * whole new one. */
#ifndef COMPILER_OUTPUT_H
#define COMPILER_OUTPUT_H

#include "base/bytes.h"
#include "base/error.h"

typedef enum { OUTPUT_EXECUTABLE, OUTPUT_SHARED, OUTPUT_C, OUTPUT_NOTHING } output_kind;

/* Without a path, C goes to standard output. */
remo_status output_write(output_kind kind, const base_bytes *code, const char *path, base_error *error);

#endif
