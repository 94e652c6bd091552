/* The path and query of a request, matched and percent-decoded. */
#ifndef SERVE_TARGET_H
#define SERVE_TARGET_H

#include <stdbool.h>

#include "base/bytes.h"
#include "base/error.h"

enum { SERVE_MOST_IDS = 2, SERVE_MOST_PARAMETERS = 4 };

/* Start it as {0}. Decoded texts end in a terminator, though an id may also hold zeros. */
typedef struct {
    base_text ids[SERVE_MOST_IDS];
    struct {
        const char *name, *value;
    } parameters[SERVE_MOST_PARAMETERS];
    size_t parameter_count;
    base_bytes storage;
} serve_target;

/* A `*` in the pattern stands for one segment that is not empty. */
bool serve_target_matches(const char *pattern, const char *path);
/* For a path that matches. `known` lists the parameters that the query may hold, separated by spaces. */
remo_status serve_target_read(serve_target *target, const char *pattern, const char *path, const char *query,
                              const char *known, base_error *error);
void serve_target_free(serve_target *target);

/* NULL if it was not given. */
const char *serve_target_parameter(const serve_target *target, const char *name);

#endif
