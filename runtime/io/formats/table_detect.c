/* Finds a table's separator, header and roles.
 *
 *   Flights in March        a title: lines above a header that are unlike it
 *   from,to,cost            the header
 *   LHR,JFK,410             the first row, which settles whatever a header does not */
#include "io/formats/table.h"

#include "base/hash.h"
#include "io/values/number.h"

enum { MAX_TITLE_ROWS = 24, SAMPLE_ROWS = 8 };

typedef struct {
    io_cursor before, after;
    base_text line;
    uint64_t number;
    char separator;
    size_t count; /* of fields; 0 if its quotes are bad */
    bool has_number;
} row;

typedef struct {
    io_head *head;
    const io_columns *columns;
    io_fields *fields, *names;
    char preferred, declared; /* separators: by the file's name, and by a `sep=` line or --format */
    io_cursor start;
    bool has_header, names_known;
    row header, first;
    size_t title_rows;
} table;

static bool is_number(base_text text) {
    double value;
    return io_parse_f64(text, '.', &value) || io_parse_f64(text, ',', &value);
}

/* False if the record has not arrived whole. */
static bool split(table *t, row *r, char separator, io_fields *fields) {
    r->after = r->before;
    io_cursor_pass(&r->after, r->line.bytes + r->line.length);
    r->separator = separator;
    io_split result = io_fields_split(fields, r->line, separator, &r->after);
    if (result != IO_SPLIT_DONE) fields->list.count = 0;
    r->count = fields->list.count;
    t->head->needs_more |= result == IO_SPLIT_UNFINISHED;
    return result != IO_SPLIT_UNFINISHED;
}

/* Spreadsheets head a column of row numbers with `#`. */
static bool starts_with_row_number(base_text line) {
    return line.length > 2 && line.bytes[0] == '#' && (line.bytes[1] == ',' || line.bytes[1] == ';');
}

/* The next row with a field in it, split into `t->fields` by `separator`, or by its own if that is 0. */
static bool next_row(table *t, io_cursor cursor, char separator, row *r) {
    while (r->before = cursor, io_head_line(t->head, &cursor, &r->line)) {
        r->number = cursor.lines;
        bool may_be_header = !separator && starts_with_row_number(r->line);
        if (!io_line_has_content(r->line) && !may_be_header) continue;
        char chosen = (char)(separator     ? separator
                             : t->declared ? t->declared
                                           : io_separator_of(r->line, t->preferred));
        if (!split(t, r, chosen, t->fields)) return false;
        if (may_be_header && io_header_recognise(t->fields, t->columns) != IO_NAMES_CERTAIN) continue;
        if (r->count || memchr(r->line.bytes, '"', r->line.length)) return true;
    }
    return false;
}

static bool is_surely_data(const table *t) {
    io_field first = io_fields_get(t->fields, 0), second = io_fields_get(t->fields, 1);
    return (io_field_is_sign(first) && second.text.length) || (is_number(first.text) && is_number(second.text));
}

static void take_header(table *t, row header, bool names_known) {
    t->has_header = true;
    t->names_known = names_known;
    t->header = header;
    split(t, &t->header, header.separator, t->names);
}

/* True if the row, which stands above a header, might as well be an edge. */
static bool could_be_edge(const row *above, const row *header, io_names names) {
    if (above->separator != header->separator) return false;
    if (names != IO_NAMES_CERTAIN) return above->count > 1;
    return above->count == header->count && (above->count == 2 || above->has_number);
}

/* Looks for a row of known names, with nothing above it that could be an edge of the same table. */
static void find_known_header(table *t, bool insisted) {
    row above[MAX_TITLE_ROWS], r = {.after = t->start};
    for (size_t count = 0; count < MAX_TITLE_ROWS && next_row(t, r.after, 0, &r); above[count++] = r) {
        io_names names = io_header_recognise(t->fields, t->columns);
        r.has_number = io_fields_have_number(t->fields);
        if (names == IO_NAMES_UNKNOWN && is_surely_data(t)) return;
        if (names == IO_NAMES_UNKNOWN) continue;
        bool set_apart = count == 1 && r.number > above[0].number + 1;
        for (size_t i = 0; i < count; i++)
            if (could_be_edge(&above[i], &r, names) && !(names == IO_NAMES_CERTAIN && (insisted || set_apart))) return;
        t->title_rows = count;
        take_header(t, r, true);
        return;
    }
}

/* Rows of one field are bad lines, and say nothing of the table. */
static bool find_first_row(table *t, io_cursor cursor, char separator, row *first) {
    for (size_t tried = 0; tried < MAX_TITLE_ROWS && next_row(t, cursor, separator, first); tried++) {
        if (first->count > 1 && !io_line_is_comment(first->line)) return true;
        cursor = first->after;
    }
    t->fields->list.count = 0;
    *first = (row){.separator = (char)(separator ? separator : t->declared ? t->declared : IO_BLANKS)};
    return false;
}

/* The last comment above the first row may be a header, as in `# src dst time`. It is taken for one if a header is
 * insisted on, or if it says that the third column is no weight. */
static void find_commented_header(table *t, bool insisted) {
    row last = {0}, r = {.after = t->start}, first;
    while (r.before = r.after, io_head_line(t->head, &r.after, &r.line) && !io_line_has_content(r.line)) {
        r.number = r.after.lines;
        if (io_line_is_comment(r.line)) last = r;
    }
    if (!last.number || memchr(last.line.bytes, '"', last.line.length) || !next_row(t, last.after, 0, &first)) return;
    last.line = io_text_after(last.line, strspn(last.line.bytes, "#% \t"));
    split(t, &last, first.separator, t->names);
    if (last.count != first.count || io_header_recognise(t->names, t->columns) == IO_NAMES_UNKNOWN) return;
    io_roles roles;
    base_error unused;
    if (insisted || (!io_header_roles(t->names, t->fields, t->columns, false, &roles, &unused) &&
                     roles.of[IO_SRC] == 0 && roles.of[IO_DST] == 1 && roles.of[IO_TIME] == 2))
        take_header(t, last, true);
}

static bool is_word(base_text text) {
    if (!text.length || io_is_digit(text.bytes[0]) || is_number(text)) return false;
    return !io_text_among(text, "_ - na n/a nan inf -inf infinity null none") && !strchr("{#", text.bytes[0]);
}

/* A first row of words above rows of numbers may be a header with names that are not known. */
static io_verdict weigh_unknown_header(table *t) {
    const io_roles roles = t->columns->by_position ? t->columns->positions : IO_EDGE_ROLES;
    if (io_field_is_sign(io_fields_get(t->fields, 0))) return IO_ACCEPTED;
    for (io_role role = IO_SRC; role <= IO_DST; role++)
        if (!is_word(io_fields_get(t->fields, roles.of[role]).text)) return IO_ACCEPTED;
    base_text third = io_fields_get(t->fields, roles.of[IO_WEIGHT]).text;
    bool third_is_word =
        is_word(third) && !(io_wants_properties(t->head->reader->options) && io_pair_key_length(third));
    if (!third_is_word && third.length) return IO_ACCEPTED;

    size_t rows = 0;
    bool ends_numeric = true, third_numeric = third_is_word, shape_repeats = false;
    for (row r = t->first; rows < SAMPLE_ROWS && (ends_numeric || third_numeric) && next_row(t, r.after, 0, &r);
         rows++) {
        ends_numeric &= is_number(io_fields_get(t->fields, roles.of[IO_SRC]).text) &&
                        is_number(io_fields_get(t->fields, roles.of[IO_DST]).text);
        third_numeric &= is_number(io_fields_get(t->fields, roles.of[IO_WEIGHT]).text);
        shape_repeats |= r.separator == t->first.separator;
    }
    /* Three words may be a title or a header as well as an edge, so here a pipe is given time to show which. */
    if (third_is_word && t->head->needs_more && (!shape_repeats || third_numeric)) return IO_UNDECIDED;
    if (rows && ends_numeric && third_numeric) {
        take_header(t, t->first, false);
        return IO_ACCEPTED;
    }
    bool doubtful = (third_numeric || ends_numeric) && rows >= (t->first.separator == IO_BLANKS ? 2 : 1);
    if (!doubtful) return IO_ACCEPTED;
    return io_head_refuse(t->head, t->first.number,
                          "`%.*s` has words where the rows below have numbers; say --header to skip it, or --no-header "
                          "to read it as an edge",
                          IO_EXCERPT(t->first.line));
}

/* A Unix time from 1989 to 2100, in seconds, milli-, micro- or nanoseconds. */
static bool looks_like_time(base_text text) {
    double value;
    if (!io_parse_f64(text, '.', &value) || memchr(text.bytes, 'e', text.length)) return false;
    for (int unit = 0; unit < 4; unit++, value /= 1000)
        if (value >= 6e8 && value < 4.1e9 && value != 1e9) return true;
    return false;
}

/* A date is no weight. A number with nothing behind it could be either, and is the time if times are needed. */
static bool holds_time(const table *t, int column) {
    const io_options *options = t->head->reader->options;
    if (io_columns_turn_off(t->columns, IO_TIME) || !io_fields_hold_value(t->fields, column)) return false;
    size_t width = t->first.separator == IO_BLANKS ? io_time_width(t->fields, column, options->time.format, true) : 1;
    base_text text = io_fields_joined(t->fields, column, width);
    if (options->needs_times && !io_text_is(text, "_") && !io_fields_hold_value(t->fields, column + (int)width))
        return true;
    io_time time;
    bool is_date;
    base_error unused;
    return (options->needs_times || !options->needs_weights) &&
           !io_time_parse(text, &options->time, &time, &is_date, &unused) && is_date;
}

static io_verdict assume_roles(table *t) {
    io_head *head = t->head;
    const row *first = &t->first;
    const char *format = head->reader->options->format;
    base_text lead = io_fields_get(t->fields, 0).text, third = io_fields_get(t->fields, 2).text;
    bool is_events =
        io_field_is_sign(io_fields_get(t->fields, 0)) || (format && io_text_is(io_text_of(format), "events"));
    head->layout.roles_assumed = true;
    head->layout.roles = io_roles_without_off(is_events ? IO_EVENT_ROLES : IO_EDGE_ROLES, t->columns);
    if (io_text_is(head->ending, "e")) return IO_ACCEPTED;
    head->layout.third_is_time = holds_time(t, head->layout.roles.of[IO_DST] + 1);
    if (is_events) return IO_ACCEPTED;

    if (first->count > 2 && io_text_among(lead, "add delete"))
        return io_head_refuse(head, first->number,
                              "`%.*s` may be an op or a vertex; say --columns op,src,dst,weight or --columns "
                              "src,dst,weight",
                              IO_EXCERPT(lead));
    if (first->count > IO_EDGE_FIELDS && first->separator != IO_BLANKS &&
        !io_pair_key_length(io_fields_get(t->fields, IO_EDGE_FIELDS).text) &&
        (!is_number(third) || is_number(io_fields_get(t->fields, IO_EDGE_FIELDS).text)))
        return io_head_refuse(head, first->number,
                              "the row has %zu fields and no header names them; give their roles as in --columns "
                              "_,src,dst,weight",
                              first->count);
    bool third_is_weight = head->reader->options->needs_weights && !head->layout.third_is_time &&
                           head->layout.roles.of[IO_WEIGHT] != IO_NO_COLUMN;
    if (third_is_weight && first->count == 3 && looks_like_time(third))
        return io_head_refuse(head, first->number,
                              "the third column, %.*s, looks like a time and not a weight; say --columns src,dst,time "
                              "or --columns src,dst,weight",
                              IO_EXCERPT(third));
    return IO_ACCEPTED;
}

/* Under `a,b,weight` the ends are the two columns that are left. */
static void give_ends_the_rest(const table *t, io_roles *roles) {
    if (roles->of[IO_SRC] != IO_NO_COLUMN || roles->of[IO_DST] != IO_NO_COLUMN) return;
    int rest[2], count = 0;
    for (int column = 0; column < (int)t->header.count; column++) {
        if (io_roles_use(roles, column) || !io_fields_get(t->names, column).text.length) continue;
        if (count == 2) return;
        rest[count++] = column;
    }
    if (count < 2) return;
    roles->of[IO_SRC] = rest[0];
    roles->of[IO_DST] = rest[1];
}

static io_verdict take_named_roles(table *t) {
    io_head *head = t->head;
    io_roles *roles = &head->layout.roles;
    bool needs_weights = head->reader->options->needs_weights;
    head->refused_line = t->header.number;
    if (io_header_roles(t->names, t->fields, t->columns, needs_weights, roles, &head->refusal)) return IO_REFUSED;
    for (io_role role = 0; role < IO_ROLES && !t->columns->optional; role++) {
        base_text wanted = t->columns->names[role];
        if (wanted.length && !io_text_is(wanted, "_") && roles->of[role] == IO_NO_COLUMN)
            return io_head_refuse(head, t->header.number, "--columns names `%.*s`, but the header is `%.*s`",
                                  IO_EXCERPT(wanted), IO_EXCERPT(t->header.line));
    }
    give_ends_the_rest(t, roles);
    if (roles->of[IO_SRC] == IO_NO_COLUMN || roles->of[IO_DST] == IO_NO_COLUMN)
        return io_head_refuse(head, t->header.number,
                              "the header `%.*s` does not say which columns are the ends of an edge; name them with "
                              "--columns src=NAME,dst=NAME",
                              IO_EXCERPT(t->header.line));
    if (io_header_check_weight(t->names, t->fields, t->columns, roles, head->reader->options, &head->refusal))
        return IO_REFUSED;
    bool clock_follows =
        t->header.separator == IO_BLANKS && io_starts_like_clock(io_fields_get(t->fields, roles->of[IO_TIME] + 1).text);
    if (head->reader->options->needs_times && !clock_follows &&
        io_header_check_time(t->names, t->columns, roles, &head->refusal))
        return IO_REFUSED;
    return IO_ACCEPTED;
}

/* A header's last names may be empty, as they are above a column of notes. */
static size_t header_width(const table *t) {
    size_t width = t->header.count;
    if (t->header.separator == IO_BLANKS) return width + (t->head->layout.roles.of[IO_TIME] == (int)width - 1);
    for (base_text line = t->header.line; line.length && line.bytes[line.length - 1] == t->header.separator;
         line.length--)
        width++;
    return width;
}

static void find_decimal_mark(table *t, io_cursor body) {
    io_layout *layout = &t->head->layout;
    row r = {.after = body};
    for (size_t rows = 0; rows < MAX_TITLE_ROWS && !layout->decimal_mark && next_row(t, r.after, ';', &r); rows++) {
        base_text weight = io_fields_get(t->fields, layout->roles.of[IO_WEIGHT]).text;
        if (memchr(weight.bytes, '.', weight.length)) layout->decimal_mark = '.';
        if (memchr(weight.bytes, ',', weight.length)) layout->decimal_mark = ',';
    }
    if (layout->decimal_mark) io_head_describe(t->head, "decimal %s", layout->decimal_mark == '.' ? "point" : "comma");
}

/* The roles of a row like the first. */
static io_roles usual_roles(const io_layout *layout) {
    io_roles roles = layout->roles;
    if (!layout->third_is_time) return roles;
    roles.of[IO_WEIGHT] = IO_NO_COLUMN;
    roles.of[IO_TIME] = roles.of[IO_DST] + 1;
    return roles;
}

static bool names_properties(const table *t) {
    io_roles roles = usual_roles(&t->head->layout);
    roles.of[IO_WEIGHT] = IO_NO_COLUMN;
    for (int column = 0; t->has_header && column < (int)t->names->list.count; column++)
        if (!io_roles_use(&roles, column)) return true;
    return false;
}

static io_plain plain_of(const table *t) {
    const io_layout *layout = &t->head->layout;
    const io_options *options = t->head->reader->options;
    const io_roles roles = usual_roles(layout);
    const int *column = roles.of;
    int src = column[IO_OP] == 0;
    bool weighted = options->needs_weights && column[IO_WEIGHT] != IO_NO_COLUMN;
    bool points_in_doubt = weighted && layout->separator == ';' && layout->decimal_mark != '.';
    if (points_in_doubt || column[IO_KEY] != IO_NO_COLUMN || column[IO_OP] > 0 || column[IO_SRC] != src ||
        column[IO_DST] != src + 1 || (weighted && column[IO_WEIGHT] != src + 2) ||
        (io_wants_properties(options) && names_properties(t)))
        return (io_plain){0};
    io_plain plain = {.separator = layout->separator,
                      .lead = src ? IO_LEAD_SIGN : 0,
                      .weighted = weighted,
                      .max_extra = layout->header_fields   ? layout->header_fields - (size_t)src - 2
                                   : layout->third_is_time ? 1
                                                           : 2};
    if (column[IO_TIME] != IO_NO_COLUMN)
        io_plain_place_time(&plain, (size_t)(column[IO_TIME] - column[IO_DST]), &options->time);
    /* A weight behind the time would make a bad line of an event on a vertex. */
    if (column[IO_WEIGHT] > column[IO_TIME] && column[IO_TIME] != IO_NO_COLUMN && src)
        plain.max_extra = plain.time_field;
    return plain;
}

/* SNAP's files open with `# Directed graph ...` and `# Nodes: 7115 Edges: 103689`. */
static void read_comments(table *t) {
    base_text line;
    for (io_cursor cursor = t->start; io_cursor_line(&cursor, &line) && !io_line_has_content(line);) {
        if (io_text_starts(line, "# Directed graph"))
            io_head_describe(t->head, "a comment calls it directed (which takes --directed)");
        if (!io_text_starts(line, "# Nodes:")) continue;
        while (line.length && !io_text_is(io_text_word(&line), "Edges:")) continue;
        io_parse_u64(io_text_word(&line), &t->head->layout.edges_in_comment);
    }
}

static void describe(table *t, bool by_names) {
    io_head *head = t->head;
    io_roles shown = usual_roles(&head->layout);
    if (head->layout.roles_assumed)
        for (io_role role = IO_WEIGHT; role < IO_ROLES; role++)
            if (shown.of[role] >= (int)t->first.count ||
                io_pair_key_length(io_fields_get(t->fields, shown.of[role]).text))
                shown.of[role] = IO_NO_COLUMN;
    io_head_describe(head, "%s-separated", io_separator_name(head->layout.separator));
    if (t->has_header)
        io_head_describe(head, "header on line %llu%s", (unsigned long long)t->header.number,
                         t->title_rows ? " below a title" : "");
    io_head_describe_roles(head, &shown, by_names ? t->names : NULL);
    if (head->layout.third_is_time) io_head_describe(head, "the field after the ends taken for the time");
    read_comments(t);
}

/* Read as a table, these would give a graph of their syntax. */
static const char *foreign_format(base_text line) {
    line = io_text_trim(line);
    if (io_text_starts(line, "<?xml") || io_text_starts(line, "<graphml") || io_text_starts(line, "<gexf"))
        return "XML";
    if (io_text_starts(line, "<!doctype") || io_text_starts(line, "<html")) return "a web page";
    if (io_text_starts(line, "version https://git-lfs")) return "a Git LFS pointer";
    if (io_text_starts(line, "*vertices") || io_text_starts(line, "*network")) return "Pajek";
    if (io_text_starts(line, "graph [") || io_text_starts(line, "creator \"")) return "GML";
    bool opens_graph = io_text_starts(line, "digraph") || io_text_starts(line, "graph ");
    return opens_graph && memchr(line.bytes, '{', line.length) ? "DOT" : NULL;
}

static void read_hints(table *t) {
    const char *format = t->head->reader->options->format;
    base_text kind = format ? io_text_of(format) : t->head->ending, line;
    t->preferred = (char)(io_text_is(kind, "csv") ? ',' : io_text_is(kind, "tsv") ? '\t' : 0);
    if (format && t->preferred == '\t') t->declared = '\t';
    io_cursor cursor = t->start;
    if (io_head_line(t->head, &cursor, &line) && line.length == 5 && io_text_starts(line, "sep=") && line.bytes[4] &&
        strchr(",;|\t", line.bytes[4])) {
        t->declared = line.bytes[4];
        t->start = cursor;
    }
}

/* `u v` above `v w` is more likely an edge than a header, but either is possible. */
static io_verdict check_header_is_no_edge(table *t) {
    if (t->header.count > 3 || io_header_recognise(t->names, t->columns) != IO_NAMES_LIKELY) return IO_ACCEPTED;
    bool needs_more = t->head->needs_more, recurs = false;
    row r = t->header;
    for (size_t count = 0; count < MAX_TITLE_ROWS && !recurs && next_row(t, r.after, t->header.separator, &r);
         count++) {
        if (io_header_recognise(t->fields, t->columns) != IO_NAMES_UNKNOWN && io_text_equals(r.line, t->header.line))
            continue;
        for (int pair = 0; pair < 4; pair++)
            recurs |= io_text_equals(io_fields_get(t->fields, pair / 2).text, io_fields_get(t->names, pair % 2).text);
    }
    t->head->needs_more = needs_more;
    if (!recurs) return IO_ACCEPTED;
    return io_head_refuse(t->head, t->header.number,
                          "`%.*s` looks like a header, but its words are ids in the rows below; say --header to skip "
                          "it, or --no-header to read it as an edge",
                          IO_EXCERPT(t->header.line));
}

static io_verdict find_header(table *t) {
    io_header option = t->head->reader->options->header;
    bool insisted = option == IO_HEADER_PRESENT || (t->columns->by_name && !t->columns->optional);
    if (option == IO_HEADER_ABSENT) return IO_ACCEPTED;
    find_known_header(t, insisted);
    if (t->has_header && !insisted) return check_header_is_no_edge(t);
    if (!t->has_header) find_commented_header(t, insisted);
    if (t->has_header) return IO_ACCEPTED;
    if (insisted) {
        if (t->head->needs_more) return IO_UNDECIDED;
        row header;
        if (next_row(t, t->start, 0, &header)) take_header(t, header, t->columns->by_name);
        return IO_ACCEPTED;
    }
    if (!find_first_row(t, t->start, 0, &t->first)) return IO_ACCEPTED;
    return weigh_unknown_header(t);
}

static bool starts_with_unmapped_sign(const table *t) {
    return io_field_is_sign(io_fields_get(t->fields, 0)) && t->columns->positions.of[IO_OP] != 0;
}

io_verdict io_table_detect(io_head *head) {
    io_reader *reader = head->reader;
    io_layout *layout = &head->layout;
    table t = {head, &reader->columns, &reader->fields, &reader->names, .start = head->start};
    read_hints(&t);
    if (!head->forced && next_row(&t, t.start, 0, &t.first) && foreign_format(t.first.line))
        return io_head_refuse(head, t.first.number, "this is %s, which is not read; export the edges as CSV",
                              foreign_format(t.first.line));
    io_verdict verdict = find_header(&t);
    if (verdict != IO_ACCEPTED) return verdict;

    io_cursor body = t.has_header ? t.header.after : t.start;
    if (!find_first_row(&t, body, (char)(t.names_known ? t.header.separator : 0), &t.first) && head->needs_more)
        return IO_UNDECIDED;
    io_head_start_body(head, &body);
    layout->separator = t.first.separator;

    bool by_position = t.columns->by_position && !(t.columns->optional && starts_with_unmapped_sign(&t));
    bool by_names = t.names_known && !by_position;
    layout->roles = t.columns->positions;
    if (!by_position) verdict = by_names ? take_named_roles(&t) : assume_roles(&t);
    if (verdict != IO_ACCEPTED) return verdict;
    if (by_names) {
        layout->header_fields = header_width(&t);
        layout->header_hash = base_hash_bytes(t.header.line.bytes, t.header.line.length);
    }
    layout->has_ops = layout->roles.of[IO_OP] != IO_NO_COLUMN;
    describe(&t, by_names);
    bool needs_weights = reader->options->needs_weights;
    if (needs_weights && layout->separator == ';' && layout->roles.of[IO_WEIGHT] != IO_NO_COLUMN)
        find_decimal_mark(&t, body);
    layout->plain = plain_of(&t);
    io_fields_copy(&reader->column_names, t.has_header ? t.names : &(io_fields){0});
    layout->delimited = io_delimited_of(layout, &reader->column_names, reader->options);
    return IO_ACCEPTED;
}
