#include "engine/cells.h"

#include <math.h>

void engine_cells_init(engine_cells *cells, const engine_programs *programs) {
    size_t members = 0;
    for (size_t i = 0; i < programs->count; i++)
        members += engine_program_is_set(&programs->items[i]) ? 64 * programs->items[i].words : 0;
    *cells = (engine_cells){programs, base_alloc(programs->columns.count + 1, sizeof(io_cell)),
                            base_alloc(members, sizeof(io_id))};
}

void engine_cells_free(engine_cells *cells) {
    free(cells->cells);
    free(cells->members);
}

io_id engine_id_look_up(const engine_programs *programs, const graph_names *glossary, graph_key key) {
    if (!graph_key_is_named(key)) return engine_id_of_key(key, (base_text){0});
    const graph_name *name = glossary ? graph_names_find(glossary, key) : NULL;
    if (!name) name = graph_names_find(&programs->names, key);
    static const char unknown[] = "(a named vertex)"; /* only --verify can meet one, in an answer that is wrong */
    return engine_id_of_name(name ? graph_name_text(name) : (base_text){unknown, sizeof unknown - 1});
}

static void decode(io_cell *cell, remo_type type, remo_word word, const engine_programs *programs,
                   const graph_names *glossary) {
    bool top = false;
    switch (type) {
    case REMO_U32:
        cell->kind = IO_CELL_U64;
        top = (cell->u64 = remo_word_to_u32(word)) == UINT32_MAX;
        break;
    case REMO_U64:
        cell->kind = IO_CELL_U64;
        top = (cell->u64 = remo_word_to_u64(word)) == UINT64_MAX;
        break;
    case REMO_I64:
        cell->kind = IO_CELL_I64;
        top = (cell->i64 = remo_word_to_i64(word)) == INT64_MAX;
        if (cell->i64 == INT64_MIN) *cell = (io_cell){.kind = IO_CELL_F64, .f64 = -INFINITY};
        break;
    case REMO_F64: *cell = (io_cell){.kind = IO_CELL_F64, .f64 = remo_word_to_f64(word)}; break;
    case REMO_BOOL: *cell = (io_cell){.kind = IO_CELL_BOOL, .boolean = remo_word_to_bool(word)}; break;
    default:
        cell->kind = word == REMO_NO_VERTEX ? IO_CELL_EMPTY : IO_CELL_ID;
        if (cell->kind == IO_CELL_ID) cell->id = engine_id_look_up(programs, glossary, graph_key_of_vertex(word));
    }
    if (top) *cell = (io_cell){.kind = IO_CELL_F64, .f64 = INFINITY};
}

static size_t list_members(const engine_program *program, const remo_word *set, io_id *ids) {
    size_t count = 0, universe = program->params[program->algorithm->universe].set.count;
    for (const engine_member *member = program->members; member < program->members + universe; member++)
        if (set[member->bit / 64] >> member->bit % 64 & 1) ids[count++] = member->id;
    return count;
}

void engine_cells_fill(engine_cells *cells, const remo_word *row, const graph_names *glossary) {
    const engine_programs *programs = cells->programs;
    io_cell *cell = cells->cells;
    io_id *members = cells->members;
    cell++->kind = IO_CELL_ID;
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        if (engine_program_is_set(program)) {
            *cell =
                (io_cell){.kind = IO_CELL_IDS, .ids = {members, list_members(program, row + program->offset, members)}};
            members += cell++->ids.count;
            continue;
        }
        for (uint32_t field = 0; field < program->algorithm->field_count; field++)
            decode(cell++, program->algorithm->fields[field].type, engine_field_word(program, row, field), programs,
                   glossary);
    }
}

void engine_cell_write_plainly(base_bytes *out, const io_cell *cell) {
    static const char *const column = "";
    if (cell->kind == IO_CELL_ID && cell->id.name.bytes) {
        base_bytes_add(out, cell->id.name.bytes, cell->id.name.length);
        base_bytes_add(out, "", 1);
    } else {
        io_row_write(out, IO_TSV, &column, cell, 1);
        out->items[out->count - 1] = 0;
    }
}
