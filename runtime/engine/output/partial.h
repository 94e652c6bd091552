/* One aggregate over some of the vertices. Parts merge in any order to the same result. */
#ifndef ENGINE_OUTPUT_PARTIAL_H
#define ENGINE_OUTPUT_PARTIAL_H

#include "engine/core/fixed.h"
#include "graph/map.h"
#include "io/output/row.h"

typedef struct {
    engine_fixed sum;
    uint64_t count;
    remo_word most, most_complement;
    uint64_t plus_infinities : 1, minus_infinities : 1, out_of_range : 1;
} engine_figures;

typedef struct {
    remo_word value;
    uint64_t size;
} engine_group;

typedef struct {
    engine_figures figures;
    graph_arena arena;
    graph_map sizes; /* by value */
    uint64_t zeros;  /* which a map cannot hold */
} engine_partial;    /* starts as {0} */

void engine_partial_add(engine_partial *partial, const remo_aggregate *aggregate, const remo_word *values,
                        const bool *counted, size_t count);
void engine_partial_add_group(engine_partial *partial, engine_group group);
void engine_partial_merge(engine_partial *partial, const engine_figures *more);
void engine_partial_free(engine_partial *partial);

/* Of any kind but sizes. */
io_cell engine_partial_result(const engine_partial *partial, const remo_aggregate *aggregate);
/* Appends the result as JSON, and in a form short enough for the summary. Both are left terminated. */
void engine_partial_write(const engine_partial *partial, const remo_aggregate *aggregate, base_bytes *json,
                          base_bytes *brief);

#endif
