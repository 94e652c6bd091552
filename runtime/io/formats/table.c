/* Reads the rows of a table. */
#include "io/formats/table.h"

#include "base/hash.h"

static io_split split_row(io_reader *reader, base_text line) {
    const io_layout *layout = &reader->layout;
    char separator = layout->separator;
    /* Lists of numbers often mix tabs and spaces. */
    if (separator == '\t' && layout->roles_assumed && !memchr(line.bytes, '\t', line.length) &&
        io_line_is_numeric(line))
        separator = IO_BLANKS;
    io_split split = io_fields_split(&reader->fields, line, separator, &reader->cursor);
    if (split == IO_SPLIT_UNCLOSED) io_reader_reject(reader, "a quote opens here and is not closed");
    if (split == IO_SPLIT_STRAY_QUOTE)
        io_reader_reject(reader, "text follows a closing quote; a quote within a quoted field is written twice");
    return split;
}

/* Catches rows that would otherwise be read as something they are not. */
static bool check_shape(io_reader *reader, base_text line, const io_roles *roles) {
    const io_layout *layout = &reader->layout;
    const io_fields *fields = &reader->fields;
    size_t count = fields->list.count;
    bool adds_pairs = io_wants_properties(reader->options) &&
                      io_pair_key_length(io_fields_get(fields, (int)layout->header_fields).text);
    if (layout->header_fields && count > layout->header_fields && !adds_pairs)
        return io_reader_reject(reader,
                                "the row has %zu fields but the header has %zu; a field that holds a %s needs quotes",
                                count, layout->header_fields, io_separator_name(layout->separator));
    if (layout->roles_assumed && roles->of[IO_OP] == IO_NO_COLUMN && count > IO_EDGE_FIELDS && io_line_is_numeric(line))
        return io_reader_reject(
            reader,
            "the row has %zu numbers, more than `u v weight time`; give their roles with --columns, or "
            "use --format metis for lists of neighbours",
            count);
    if (layout->roles_assumed && io_field_is_sign(fields->list.items[0]) != (roles->of[IO_OP] == 0))
        return io_reader_reject(reader, "`%.*s` %s; give the roles of the columns with --columns", IO_EXCERPT(line),
                                roles->of[IO_OP] ? "starts with a sign, unlike the first row"
                                                 : "does not start with + or - like the first event");
    if (reader->options->header != IO_HEADER_ABSENT &&
        io_header_may_name_source(io_fields_get(fields, roles->of[IO_SRC]).text) &&
        (layout->header_fields ? base_hash_bytes(line.bytes, line.length) == layout->header_hash
                               : io_header_recognise(fields, &reader->columns) == IO_NAMES_CERTAIN))
        return io_reader_reject(reader, "`%.*s` looks like a header%s", IO_EXCERPT(line),
                                layout->header_fields
                                    ? " again; --skip-bad passes over it"
                                    : "; --header skips the lines above it, and --no-header makes it an edge");
    return true;
}

/* The text of an end or a key. */
static base_text id_text(const io_reader *reader, const io_roles *roles, io_role role) {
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

static size_t time_width(const io_reader *reader, int column, bool is_last_column) {
    if (reader->layout.separator != IO_BLANKS) return 1;
    return io_time_width(&reader->fields, column, reader->options->time.format, is_last_column);
}

/* Where the field after the ends is the time, a row may still spell out both a weight and a time. */
static bool has_time_for_weight(const io_reader *reader, int column) {
    base_text text = io_fields_get(&reader->fields, column).text;
    double number;
    if (!io_fields_hold_value(&reader->fields, column) || io_text_is(text, "_")) return false;
    return !io_fields_hold_value(&reader->fields, column + 1) || time_width(reader, column, true) > 1 ||
           io_layout_number(&reader->layout, text, &number) == IO_NO_NUMBER;
}

/* Makes one field of a time that has blanks in it. The fields behind move up, unless the header or --columns has left
 * room for its parts, as `date time` and `time,_,src,dst` do. */
static void join_time(io_reader *reader, const io_roles *roles) {
    io_fields *fields = &reader->fields;
    int column = roles->of[IO_TIME], last = (int)reader->column_names.list.count - 1;
    if (column == IO_NO_COLUMN || (size_t)column + 1 >= fields->list.count) return;
    for (io_role role = 0; role < IO_ROLES; role++) last = BASE_MAX(last, roles->of[role]);
    size_t width = time_width(reader, column, column == last);
    if (width == 1) return;
    bool has_room = column < last && !io_roles_use(roles, column + 1) &&
                    (!reader->layout.header_fields || fields->list.count <= (size_t)last + 1);
    io_field *field = &fields->list.items[column];
    field->text = io_fields_joined(fields, column, width);
    if (has_room) {
        for (size_t part = 1; part < width; part++) field[part].text.length = 0;
        return;
    }
    fields->list.count -= width - 1;
    memmove(field + 1, field + width, (fields->list.count - (size_t)column - 1) * sizeof *field);
}

static io_roles roles_of_row(const io_reader *reader) {
    const io_layout *layout = &reader->layout;
    io_roles roles = layout->roles;
    /* Events may follow plain edges; but in CSV a lone dash more often stands for a missing value. */
    if (layout->roles_assumed && io_is_blank(layout->separator) && io_field_is_sign(reader->fields.list.items[0]))
        roles = io_roles_without_off(IO_EVENT_ROLES, &reader->columns);
    int third = roles.of[IO_DST] + 1;
    /* NetworkX writes a dictionary there, whose values would pass for times. */
    if (layout->roles_assumed && io_text_starts(io_fields_get(&reader->fields, third).text, "{")) {
        roles.of[IO_TIME] = IO_NO_COLUMN;
    } else if (layout->third_is_time && has_time_for_weight(reader, third)) {
        roles.of[IO_WEIGHT] = IO_NO_COLUMN;
        roles.of[IO_TIME] = third;
    }
    return roles;
}

/* A pair `weight=2` gives the weight if no column does. */
static bool read_properties(io_reader *reader, const io_roles *roles, base_text *weight_text) {
    const io_fields *fields = &reader->fields;
    for (int column = 0; column < (int)fields->list.count; column++) {
        if (column == roles->of[IO_OP] || column == roles->of[IO_SRC] || column == roles->of[IO_DST]) continue;
        io_field field = fields->list.items[column];
        base_text name = io_property_of_column(roles, &reader->column_names, column);
        if (column != roles->of[IO_KEY] && io_pair_key_length(field.text) &&
            (!name.length || io_roles_use(roles, column))) {
            io_pair pair = io_pair_at(fields, column);
            if (!weight_text->length && io_text_is(pair.key, "weight")) *weight_text = pair.value;
            bool has_value = pair.value.length || pair.kind == IO_VALUE_STRING;
            if (has_value && !io_reader_property(reader, pair.key, pair.value, pair.kind)) return false;
            column += (int)pair.width - 1;
        } else if (name.length && field.text.length && (field.quoted || !io_text_is(field.text, "_"))) {
            if (!io_reader_property(reader, name, field.text, IO_VALUE_AS_IT_LOOKS)) return false;
        }
    }
    return true;
}

/* The text in the column of the weight or the time. Pairs may begin before it, and a quoted one may reach into it. */
BASE_INLINE base_text value_of(const io_fields *fields, const io_roles *roles, io_role role) {
    int column = roles->of[role], before = column - 1;
    if ((size_t)column >= fields->list.count) return (base_text){"", 0};
    bool covered = before > roles->of[IO_DST] && io_pair_key_length(io_fields_get(fields, before).text) &&
                   io_pair_at(fields, before).width > 1;
    return !covered && io_fields_hold_value(fields, column) ? io_fields_get(fields, column).text : (base_text){"", 0};
}

static void read_row(io_reader *reader, base_text line) {
    const io_fields *fields = &reader->fields;
    io_roles roles = roles_of_row(reader);
    join_time(reader, &roles);
    if (!check_shape(reader, line, &roles)) return;

    bool has_op = roles.of[IO_OP] != IO_NO_COLUMN, removes = false;
    if (has_op && !io_reader_op(reader, io_fields_get(fields, roles.of[IO_OP]).text, &removes)) return;
    base_text src = id_text(reader, &roles, IO_SRC), dst = id_text(reader, &roles, IO_DST);
    base_text weight_text = value_of(fields, &roles, IO_WEIGHT);
    bool on_vertex = has_op && !dst.length && (!weight_text.length || io_text_is(weight_text, "_"));
    if (!src.length || (!dst.length && !on_vertex)) {
        io_role missing = src.length ? IO_DST : IO_SRC;
        reject_missing_end(reader, line, missing, roles.of[missing]);
        return;
    }
    /* Where pairs are not read, one in the weight's place is a bad weight, so that `weight=3` is never taken for 1. */
    if (!io_wants_properties(reader->options))
        weight_text = io_fields_get(fields, roles.of[IO_WEIGHT]).text;
    else if (!read_properties(reader, &roles, &weight_text))
        return;
    double weight = 1;
    if (!removes && !on_vertex && !io_reader_weight(reader, weight_text, &weight)) return;
    if (roles.of[IO_KEY] != IO_NO_COLUMN && !io_reader_key(reader, id_text(reader, &roles, IO_KEY))) return;
    base_text time_text = value_of(fields, &roles, IO_TIME);
    if (!time_text.length || io_reader_time(reader, time_text)) io_reader_add(reader, removes, src, dst, weight);
}

static bool read_line(io_reader *reader, base_text line) {
    io_split split = split_row(reader, line);
    if (split == IO_SPLIT_UNFINISHED) return false;
    if (split == IO_SPLIT_DONE && !reader->fields.list.count) return true;
    reader->block->tally.entries++;
    if (split == IO_SPLIT_DONE) read_row(reader, line);
    return true;
}

const io_format io_format_table = {
    .names = "edges events csv tsv snap", .takes_columns = true, .detect = io_table_detect, .read_line = read_line};
