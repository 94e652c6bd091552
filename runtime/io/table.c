/* Reads the rows of a table. */
#include "io/table.h"

#include "base/hash.h"

static bool split_row(io_reader *reader, base_text line, bool *unfinished) {
    const io_layout *layout = &reader->layout;
    char separator = layout->separator;
    /* Lists of numbers often mix tabs and spaces. */
    if (separator == '\t' && layout->roles_assumed && !memchr(line.bytes, '\t', line.length) &&
        io_line_is_numeric(line))
        separator = IO_BLANKS;
    io_split split = io_fields_split(&reader->fields, line, separator, &reader->cursor);
    *unfinished = split == IO_SPLIT_UNFINISHED;
    if (split == IO_SPLIT_UNCLOSED) io_reader_reject(reader, "a quote opens here and is not closed");
    if (split == IO_SPLIT_STRAY_QUOTE)
        io_reader_reject(reader, "text follows a closing quote; a quote within a quoted field is written twice");
    return split == IO_SPLIT_DONE;
}

/* Catches rows that would otherwise be read as something they are not. */
static bool check_shape(io_reader *reader, base_text line, const io_roles *roles) {
    const io_layout *layout = &reader->layout;
    const io_fields *fields = &reader->fields;
    size_t count = fields->list.count;
    if (layout->header_fields && count > layout->header_fields) {
        io_reader_reject(reader, "the row has %zu fields but the header has %zu; a field that holds a %s needs quotes",
                         count, layout->header_fields, io_separator_name(layout->separator));
        return false;
    }
    if (layout->roles_assumed && roles->of[IO_OP] == IO_NO_COLUMN && count > IO_EDGE_FIELDS &&
        io_line_is_numeric(line)) {
        io_reader_reject(reader,
                         "the row has %zu numbers, more than `u v weight time`; give their roles with --columns, or "
                         "use --format metis for lists of neighbours",
                         count);
        return false;
    }
    if (layout->roles_assumed && io_field_is_sign(fields->list.items[0]) != (roles->of[IO_OP] == 0)) {
        io_reader_reject(reader, "`%.*s` %s; give the roles of the columns with --columns", IO_EXCERPT(line),
                         roles->of[IO_OP] ? "starts with a sign, unlike the first row"
                                          : "does not start with + or - like the first event");
        return false;
    }
    if (reader->options->header != IO_HEADER_ABSENT &&
        io_header_may_name_source(io_fields_get(fields, roles->of[IO_SRC]).text) &&
        (layout->header_fields ? base_hash_bytes(line.bytes, line.length) == layout->header_hash
                               : io_header_recognise(fields, &reader->columns) == IO_NAMES_CERTAIN)) {
        io_reader_reject(reader, "`%.*s` looks like a header%s", IO_EXCERPT(line),
                         layout->header_fields
                             ? " again; --skip-bad passes over it"
                             : "; --header skips the lines above it, and --no-header makes it an edge");
        return false;
    }
    return true;
}

static base_text end_of(const io_reader *reader, const io_roles *roles, io_role role) {
    io_field field = io_fields_get(&reader->fields, roles->of[role]);
    if (field.text.length == 1 && field.text.bytes[0] == '_' && !field.quoted &&
        (roles->of[IO_OP] != IO_NO_COLUMN || io_columns_map(&reader->columns)))
        field.text.length = 0;
    return field.text;
}

static void reject_missing_end(io_reader *reader, base_text line, io_role role, int column) {
    size_t count = reader->fields.list.count;
    const char *separator = io_separator_name(reader->layout.separator);
    if ((size_t)column < count ||
        (reader->layout.separator != IO_BLANKS && memchr(line.bytes, reader->layout.separator, line.length)))
        io_reader_reject(reader, "an endpoint is empty: no %s in `%.*s`; --skip-bad passes over such rows",
                         io_role_name(role), IO_EXCERPT(line));
    else
        io_reader_reject(reader,
                         "an endpoint is missing: `%.*s` has %zu %s-separated field%s, and %s is field %d; --skip-bad "
                         "passes over such rows",
                         IO_EXCERPT(line), count, separator, count == 1 ? "" : "s", io_role_name(role), column + 1);
}

static void read_row(io_reader *reader, base_text line) {
    const io_layout *layout = &reader->layout;
    const io_fields *fields = &reader->fields;
    io_roles roles = layout->roles;
    /* Events may follow plain edges; but in CSV a lone dash more often stands for a missing value. */
    if (layout->roles_assumed && io_is_blank(layout->separator) && io_field_is_sign(fields->list.items[0]))
        roles = IO_EVENT_ROLES;
    if (!check_shape(reader, line, &roles)) return;

    bool has_op = roles.of[IO_OP] != IO_NO_COLUMN, removes = false;
    if (has_op && !io_reader_op(reader, io_fields_get(fields, roles.of[IO_OP]).text, &removes)) return;
    base_text src = end_of(reader, &roles, IO_SRC), dst = end_of(reader, &roles, IO_DST);
    base_text weight_text = io_fields_get(fields, roles.of[IO_WEIGHT]).text;
    bool on_vertex = has_op && !dst.length && (!weight_text.length || io_text_is(weight_text, "_"));
    if (!src.length || (!dst.length && !on_vertex)) {
        io_role missing = src.length ? IO_DST : IO_SRC;
        reject_missing_end(reader, line, missing, roles.of[missing]);
        return;
    }
    double weight = 1;
    if (removes || io_reader_weight(reader, weight_text, &weight)) io_reader_add(reader, removes, src, dst, weight);
}

static bool read_line(io_reader *reader, base_text line) {
    bool unfinished;
    bool is_split = split_row(reader, line, &unfinished);
    if (unfinished) return false;
    if (is_split && !reader->fields.list.count) return true;
    reader->block->tally.entries++;
    if (is_split) read_row(reader, line);
    return true;
}

const io_format io_format_table = {
    .names = "edges events csv tsv snap", .takes_columns = true, .detect = io_table_detect, .read_line = read_line};
