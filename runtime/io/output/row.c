#include "io/output/row.h"

#include <ctype.h>
#include <math.h>

#include "io/values/ending.h"
#include "io/values/number.h"

io_row_format io_row_format_of(const char *path) {
    base_text ending = io_ending_of(path);
    if (io_text_is(ending, "csv")) return IO_CSV;
    return io_text_is(ending, "jsonl") || io_text_is(ending, "ndjson") ? IO_JSONL : IO_TSV;
}

int io_id_compare(const io_id *a, const io_id *b) {
    if (!a->name.bytes && !b->name.bytes) return (a->number > b->number) - (a->number < b->number);
    if (!a->name.bytes || !b->name.bytes) return a->name.bytes ? 1 : -1;
    int order = memcmp(a->name.bytes, b->name.bytes, BASE_MIN(a->name.length, b->name.length));
    return order ? order : (a->name.length > b->name.length) - (a->name.length < b->name.length);
}

static void end_at(base_bytes *out, const char *end) { out->count = (size_t)(end - out->items); }

static void add_byte(base_bytes *out, char byte) {
    *base_bytes_room(out, 1) = byte;
    out->count++;
}

/* NULL for a cell whose text has no bound on its length. */
BASE_INLINE char *print_short_cell(char *at, const io_cell *cell) {
    switch (cell->kind) {
    case IO_CELL_EMPTY: return at;
    case IO_CELL_U64: return io_print_u64(at, cell->u64);
    case IO_CELL_I64: return io_print_i64(at, cell->i64);
    case IO_CELL_F64: return io_print_f64(at, cell->f64);
    case IO_CELL_BOOL: return stpcpy(at, cell->boolean ? "true" : "false");
    case IO_CELL_ID: return cell->id.name.bytes ? NULL : io_print_u64(at, cell->id.number);
    default: return NULL;
    }
}

static void add_short_cell(base_bytes *out, const io_cell *cell) {
    end_at(out, print_short_cell(base_bytes_room(out, IO_NUMBER_BYTES), cell));
}

/* The letter that stands for a byte after a backslash, or 0. */
static char escape_letter(char c) {
    switch (c) {
    case '\t': return 't';
    case '\n': return 'n';
    case '\r': return 'r';
    case '\\': return '\\';
    default: return 0;
    }
}

static void add_name(base_bytes *out, io_row_format format, base_text name, bool in_list) {
    char *at = base_bytes_room(out, 2 * name.length);
    for (size_t i = 0; i < name.length; i++) {
        char c = name.bytes[i];
        if (format == IO_TSV && escape_letter(c)) {
            *at++ = '\\';
            c = escape_letter(c);
        } else if (in_list && (c == ',' || c == '\\')) {
            *at++ = '\\';
        } else if (format == IO_CSV && c == '"') {
            *at++ = '"';
        }
        *at++ = c;
    }
    end_at(out, at);
}

/* Apostrophes in front are looked past, so that taking one off always gives the name back. */
static bool looks_like_formula(base_text name) {
    size_t i = 0;
    while (i < name.length && name.bytes[i] == '\'') i++;
    return i < name.length && name.bytes[i] && strchr("=+-@\t\r", name.bytes[i]);
}

/* TSV mostly feeds programs, so a lone handle or signed number, which can call nothing, is left as it came. */
static bool could_compute_in_tsv(base_text name, bool alone) {
    size_t i = 0;
    while (i < name.length && name.bytes[i] == '"') i++; /* a spreadsheet takes these off first */
    if (i == name.length || !name.bytes[i] || !strchr("=+-@", name.bytes[i])) return false;
    if (name.bytes[i] == '=' || !alone) return true;
    while (++i < name.length) {
        unsigned char c = (unsigned char)name.bytes[i];
        if (c < 128 && !isalnum(c) && c != '.' && c != '_') return true;
    }
    return false;
}

static bool needs_quotes(base_text name) {
    for (size_t i = 0; i < name.length; i++) {
        char c = name.bytes[i];
        if (c == ',' || c == '"' || c == ';' || (unsigned char)c < ' ') return true;
    }
    return false;
}

static void add_ids(base_bytes *out, io_row_format format, const io_id *ids, size_t count, const io_cell *values,
                    bool in_list) {
    if (!count) return;
    bool quoted = format == IO_CSV && (count > 1 || needs_quotes(ids->name));
    if (quoted) add_byte(out, '"');
    if (format == IO_CSV && looks_like_formula(ids->name)) add_byte(out, '\'');
    if (format == IO_TSV && could_compute_in_tsv(ids->name, count == 1)) add_byte(out, '\\');
    for (size_t i = 0; i < count; i++) {
        if (i) add_byte(out, ',');
        if (ids[i].name.bytes)
            add_name(out, format, ids[i].name, in_list);
        else
            add_short_cell(out, &(io_cell){.kind = IO_CELL_ID, .id = ids[i]});
        if (!values) continue;
        add_byte(out, ':');
        add_short_cell(out, &values[i]);
    }
    if (quoted) add_byte(out, '"');
}

void io_json_write_string(base_bytes *out, base_text text) {
    char *at = base_bytes_room(out, 6 * text.length + 2);
    *at++ = '"';
    for (size_t i = 0; i < text.length; i++) {
        char c = text.bytes[i];
        if (c == '"') {
            at = stpcpy(at, "\\\"");
        } else if (escape_letter(c)) {
            *at++ = '\\';
            *at++ = escape_letter(c);
        } else if ((unsigned char)c < ' ') {
            at = stpcpy(at, c < 16 ? "\\u000" : "\\u001");
            *at++ = "0123456789abcdef"[c & 15];
        } else {
            *at++ = c;
        }
    }
    *at++ = '"';
    end_at(out, at);
}

void io_json_write_cell(base_bytes *out, const io_cell *cell) {
    if (cell->kind == IO_CELL_EMPTY) {
        base_bytes_add_string(out, "null");
    } else if (cell->kind == IO_CELL_ID && cell->id.name.bytes) {
        io_json_write_string(out, cell->id.name);
    } else if (cell->kind == IO_CELL_IDS) {
        add_byte(out, '[');
        for (size_t i = 0; i < cell->ids.count; i++) {
            if (i) add_byte(out, ',');
            if (cell->ids.values) add_byte(out, '[');
            io_json_write_cell(out, &(io_cell){.kind = IO_CELL_ID, .id = cell->ids.items[i]});
            if (!cell->ids.values) continue;
            add_byte(out, ',');
            io_json_write_cell(out, &cell->ids.values[i]);
            add_byte(out, ']');
        }
        add_byte(out, ']');
    } else {
        bool as_string = cell->kind == IO_CELL_F64 && !isfinite(cell->f64); /* JSON has no number for these */
        if (as_string) add_byte(out, '"');
        add_short_cell(out, cell);
        if (as_string) add_byte(out, '"');
    }
}

static void add_json_row(base_bytes *out, const char *const *columns, const io_cell *cells, size_t count) {
    add_byte(out, '{');
    for (size_t i = 0; i < count; i++) {
        if (i) add_byte(out, ',');
        io_json_write_string(out, io_text_of(columns[i]));
        add_byte(out, ':');
        io_json_write_cell(out, &cells[i]);
    }
    base_bytes_add_string(out, "}\n");
}

void io_row_write_header(base_bytes *out, io_row_format format, const char *const *columns, size_t count) {
    if (format == IO_JSONL) return;
    for (size_t i = 0; i < count; i++) {
        if (i) add_byte(out, format == IO_CSV ? ',' : '\t');
        add_ids(out, format, &(io_id){.name = io_text_of(columns[i])}, 1, NULL, false);
    }
    add_byte(out, '\n');
}

void io_row_write(base_bytes *out, io_row_format format, const char *const *columns, const io_cell *cells,
                  size_t count) {
    if (format == IO_JSONL) {
        add_json_row(out, columns, cells, count);
        return;
    }
    size_t room = count * (IO_NUMBER_BYTES + 1);
    char *at = base_bytes_room(out, room);
    for (const io_cell *cell = cells; cell < cells + count; cell++) {
        if (cell > cells) *at++ = format == IO_CSV ? ',' : '\t';
        char *end = print_short_cell(at, cell);
        if (!end) {
            end_at(out, at);
            if (cell->kind == IO_CELL_ID)
                add_ids(out, format, &cell->id, 1, NULL, false);
            else
                add_ids(out, format, cell->ids.items, cell->ids.count, cell->ids.values, true);
            end = base_bytes_room(out, room);
        }
        at = end;
    }
    *at++ = '\n';
    end_at(out, at);
}
