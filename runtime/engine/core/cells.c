#include "engine/core/cells.h"

#include <math.h>

void engine_cells_init(engine_cells *cells, const engine_programs *programs) {
    size_t members = 0;
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++)
        members += engine_program_is_set(program) ? 64 * program->words : program->words;
    *cells = (engine_cells){programs, base_alloc(programs->columns.count + 1, sizeof(io_cell)),
                            base_alloc(members, sizeof(io_id)), base_alloc(programs->row_words, sizeof(io_cell))};
}

void engine_cells_free(engine_cells *cells) {
    free(cells->cells);
    free(cells->members);
    free(cells->values);
}

io_id engine_id_look_up(const engine_programs *programs, const graph_names *glossary, graph_key key) {
    if (!graph_key_is_named(key)) return engine_id_of_key(key, (base_text){0});
    const graph_name *name = glossary ? graph_names_find(glossary, key) : NULL;
    if (!name) name = graph_names_find(&programs->names, key);
    static const char unknown[] = "(a named vertex)"; /* only --verify can meet one, in an answer that is wrong */
    return engine_id_of_name(name ? graph_name_text(name) : (base_text){unknown, sizeof unknown - 1});
}

BASE_INLINE void decode_number(io_cell *cell, remo_type type, remo_word word) {
    if (type == REMO_U32 || type == REMO_U64) {
        bool top = type == REMO_U32 ? remo_word_to_u32(word) == UINT32_MAX : word == UINT64_MAX;
        cell->kind = top ? IO_CELL_F64 : IO_CELL_U64;
        if (top)
            cell->f64 = INFINITY;
        else
            cell->u64 = type == REMO_U32 ? remo_word_to_u32(word) : word;
    } else if (type == REMO_F64 || (type == REMO_I64 && (word == 0 || word == UINT64_MAX))) {
        cell->kind = IO_CELL_F64;
        cell->f64 = type == REMO_F64 ? remo_word_to_f64(word) : word ? INFINITY : -INFINITY;
    } else if (type == REMO_I64) {
        *cell = (io_cell){.kind = IO_CELL_I64, .i64 = remo_word_to_i64(word)};
    } else {
        *cell = (io_cell){.kind = IO_CELL_BOOL, .boolean = remo_word_to_bool(word)};
    }
}

void engine_cell_of_number(io_cell *cell, remo_type type, remo_word word) { decode_number(cell, type, word); }

static io_id id_of_vertex(const engine_cells *cells, const graph_names *glossary, remo_vertex vertex) {
    return engine_id_look_up(cells->programs, glossary, graph_key_of_vertex(vertex));
}

static size_t list_set(const engine_program *program, const remo_word *set, io_id *ids) {
    size_t count = 0, universe = program->params[program->algorithm->universe].set.count;
    for (const engine_member *member = program->members; member < program->members + universe; member++)
        if (set[member->bit / 64] >> member->bit % 64 & 1) ids[count++] = member->id;
    return count;
}

static size_t list_ranking(const engine_cells *cells, const engine_program *program, const remo_word *pairs,
                           remo_vertex self, const graph_names *glossary, io_id *ids) {
    size_t count = 0;
    for (const remo_word *pair = pairs; count < program->words / 2 - 1 && pair[1] != REMO_NO_VERTEX; pair += 2) {
        if (pair[1] == self) continue;
        decode_number(&cells->values[program->offset + count], program->algorithm->fields[0].type,
                      engine_field_code(program, pair[0]));
        ids[count++] = id_of_vertex(cells, glossary, pair[1]);
    }
    return count;
}

static int compare_ids(const void *a, const void *b) { return io_id_compare(a, b); }

static size_t list_members(const engine_cells *cells, const remo_word *list, const graph_names *glossary, io_id *ids) {
    size_t count = list[0] == UINT64_MAX ? 0 : list[0];
    for (size_t i = 0; i < count; i++) ids[i] = id_of_vertex(cells, glossary, list[1 + i]);
    qsort(ids, count, sizeof *ids, compare_ids);
    return count;
}

static io_cell list_cell(const engine_cells *cells, const engine_program *program, const remo_word *words,
                         graph_key key, const graph_names *glossary, io_id *ids) {
    bool ranks = engine_program_is_ranking(program);
    size_t count = engine_program_is_set(program) ? list_set(program, words, ids)
                   : ranks ? list_ranking(cells, program, words, graph_key_to_vertex(key), glossary, ids)
                           : list_members(cells, words, glossary, ids);
    return (io_cell){.kind = IO_CELL_IDS, .ids = {ids, count, ranks ? cells->values + program->offset : NULL}};
}

void engine_cells_fill(engine_cells *cells, graph_key key, const remo_word *row, const graph_names *glossary) {
    const engine_programs *programs = cells->programs;
    io_cell *cell = cells->cells;
    io_id *members = cells->members;
    cell++->kind = IO_CELL_ID;
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const remo_algorithm *algorithm = program->algorithm;
        for (uint32_t field = 0; field < algorithm->field_count; field++, cell++) {
            remo_type type = algorithm->fields[field].type;
            remo_word word = engine_field_code(program, row[program->offset + field]);
            if (type >= REMO_VERTEX_SET || engine_program_is_ranking(program)) {
                *cell = list_cell(cells, program, row + program->offset + field, key, glossary, members);
                members += cell->ids.count;
            } else if (word == UINT64_MAX && (type == REMO_VERTEX || algorithm->merge == REMO_MERGE_TASKS)) {
                cell->kind = IO_CELL_EMPTY;
            } else if (type == REMO_VERTEX) {
                *cell = (io_cell){.kind = IO_CELL_ID, .id = id_of_vertex(cells, glossary, word)};
            } else {
                decode_number(cell, type, word);
            }
        }
    }
}

void engine_row_each_vertex(const engine_programs *programs, const remo_word *row, void (*visit)(void *, graph_key),
                            void *context) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const remo_word *state = row + program->offset;
        for (size_t i = 1; i < program->words && engine_program_is_ranking(program); i += 2)
            visit(context, graph_key_of_vertex(state[i]));
        for (uint32_t field = 0; field < program->algorithm->field_count; field++) {
            remo_type type = program->algorithm->fields[field].type;
            if (type == REMO_VERTEX) visit(context, graph_key_of_vertex(engine_field_code(program, state[field])));
            if (type != REMO_VERTEX_LIST || state[field] == UINT64_MAX) continue;
            for (size_t i = 1; i <= state[field]; i++) visit(context, graph_key_of_vertex(state[field + i]));
        }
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
