/* From a row of coded states to the cells that io/output/row.h prints. */
#ifndef ENGINE_CORE_CELLS_H
#define ENGINE_CORE_CELLS_H

#include "engine/core/program.h"

/* A word of a state, in its field's own order. */
static inline remo_word engine_field_code(const engine_program *program, remo_word word) {
    return program->algorithm->merge == REMO_MERGE_MAX ? ~word : word;
}

typedef struct {
    const engine_programs *programs;
    io_cell *cells; /* one for each of programs->columns, and one to spare; the caller sets the first one's id */
    io_id *members;
    io_cell *values; /* of the k best */
} engine_cells;

void engine_cells_init(engine_cells *cells, const engine_programs *programs);
void engine_cells_free(engine_cells *cells);
/* `glossary` has the names of the vertices in the row's values. The cells last until the next call. */
void engine_cells_fill(engine_cells *cells, graph_key key, const remo_word *row, const graph_names *glossary);

/* Of any type that is not a vertex or several. */
void engine_cell_of_number(io_cell *cell, remo_type type, remo_word word);
/* Visits the vertices that stand in a row's values, but for a set's, which are parameters. A key may be 0. */
void engine_row_each_vertex(const engine_programs *programs, const remo_word *row, void (*visit)(void *, graph_key),
                            void *context);

/* Appends the cell as in TSV, but with a lone name as it is, and a terminator. */
void engine_cell_write_plainly(base_bytes *out, const io_cell *cell);

/* `name` is read only if the key is a named one. */
static inline io_id engine_id_of_key(graph_key key, base_text name) {
    return graph_key_is_named(key) ? engine_id_of_name(name) : (io_id){.number = graph_key_number(key)};
}

/* Looks for the name in the glossary, then among those of the parameters. */
io_id engine_id_look_up(const engine_programs *programs, const graph_names *glossary, graph_key key);

#endif
