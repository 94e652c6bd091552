/* JSON Lines: an object a line, whose keys are read as a header's names. Each line stands alone. */
#include "io/formats/format.h"

#include <jansson.h>

#include "io/values/encoding.h"
#include "io/values/json_text.h"
#include "io/values/number.h"

enum { LONGEST_INT64_DIGITS = 18 };
#define LARGEST_EXACT_REAL 0x1p53

/* Jansson's integers are signed, so longer ones are put in quotes, where they mean the same id or weight. */
static base_text quote_long_integers(base_text line, base_bytes *out) {
    bool in_string = false;
    out->count = 0;
    for (size_t i = 0, length; i < line.length; i += length) {
        size_t digits = 0;
        length = in_string && line.bytes[i] == '\\' && i + 1 < line.length ? 2 : 1;
        in_string ^= line.bytes[i] == '"';
        if (!in_string && (io_is_digit(line.bytes[i]) || line.bytes[i] == '-')) {
            length = strspn(line.bytes + i, "0123456789+-.eE");
            digits = strspn(line.bytes + i + 1, "0123456789") + 1;
        }
        bool quoted = digits == length && digits > LONGEST_INT64_DIGITS;
        if (quoted) base_bytes_add_string(out, "\"");
        base_bytes_add(out, line.bytes + i, length);
        if (quoted) base_bytes_add_string(out, "\"");
    }
    return (base_text){out->items, out->count};
}

static json_t *parse(base_text line, base_bytes *scratch, json_error_t *error) {
    json_t *value = json_loadb(line.bytes, line.length, JSON_REJECT_DUPLICATES, error);
    if (value || json_error_code(error) != json_error_numeric_overflow) return value;
    line = quote_long_integers(line, scratch);
    return json_loadb(line.bytes, line.length, JSON_REJECT_DUPLICATES, error);
}

/* `room` has IO_NUMBER_BYTES. Empty for null, and for what is neither a string nor a number. */
static base_text text_of(const json_t *value, char *room) {
    if (json_is_integer(value)) return io_text_between(room, io_print_i64(room, json_integer_value(value)));
    if (json_is_real(value)) return io_text_between(room, io_print_f64(room, json_real_value(value)));
    if (!json_is_string(value)) return io_text_of("");
    base_text text = {json_string_value(value), json_string_length(value)};
    while (text.length && text.bytes[0] == ' ') text = io_text_after(text, 1);
    while (text.length && text.bytes[text.length - 1] == ' ') text.length--;
    return text;
}

/* Lays the object out as a header and a row. */
static void tabulate(io_reader *reader, json_t *object) {
    reader->names.list.count = reader->fields.list.count = reader->scratch.count = 0;
    char *room = base_bytes_room(&reader->scratch, json_object_size(object) * IO_NUMBER_BYTES);
    for (void *item = json_object_iter(object); item; item = json_object_iter_next(object, item)) {
        BASE_PUSH(reader->names.list, (io_field){io_text_trim(io_text_of(json_object_iter_key(item))), true});
        BASE_PUSH(reader->fields.list, (io_field){text_of(json_object_iter_value(item), room), true});
        room += IO_NUMBER_BYTES;
    }
}

static bool check_types(io_reader *reader, json_t *object, const io_roles *roles) {
    for (io_role role = IO_SRC; role < IO_ROLES; role++) {
        bool is_read = role == IO_WEIGHT ? reader->options->needs_weights : role != IO_TIME;
        if (!is_read || roles->of[role] == IO_NO_COLUMN) continue;
        void *item = json_object_iter(object);
        for (int column = 0; column < roles->of[role]; column++) item = json_object_iter_next(object, item);
        const json_t *value = json_object_iter_value(item);
        bool rounded = role != IO_WEIGHT && json_is_real(value) && json_real_value(value) >= LARGEST_EXACT_REAL;
        if (!rounded && (json_is_string(value) || json_is_number(value) || json_is_null(value))) continue;
        return io_reader_reject(
            reader, "the value of `%.*s` %s", IO_EXCERPT(io_fields_get(&reader->names, roles->of[role]).text),
            rounded ? "is too large to be exact with a fraction or exponent; write it as a whole number"
                    : "is neither a string nor a number");
    }
    return true;
}

/* Numbers are taken from the line, since a double would not hold a time's nanoseconds. */
static bool read_details(io_reader *reader, json_t *object, base_text line, const io_roles *roles) {
    bool wants_properties = io_wants_properties(reader->options);
    base_text rest = io_text_after(io_text_trim(line), 1);
    void *item = json_object_iter(object);
    for (int column = 0; item && (wants_properties || column <= roles->of[IO_TIME]);
         column++, item = json_object_iter_next(object, item)) {
        const json_t *value = json_object_iter_value(item);
        base_text text = io_json_take_member(&rest), key = io_fields_get(&reader->names, column).text;
        bool is_string = io_text_starts(text, "\"");
        if (json_is_null(value)) continue;
        if (is_string) text = (base_text){json_string_value(value), json_string_length(value)};
        if (column == roles->of[IO_TIME]) {
            if (!io_reader_time(reader, io_text_trim(text))) return false;
        } else if (wants_properties &&
                   (column == roles->of[IO_WEIGHT] || column == roles->of[IO_KEY] || !io_roles_use(roles, column))) {
            if (!io_reader_property(reader, key, text, is_string ? IO_VALUE_STRING : IO_VALUE_AS_IT_LOOKS))
                return false;
        }
    }
    return true;
}

static void read_object(io_reader *reader, json_t *object, base_text line) {
    const io_fields *fields = &reader->fields;
    io_roles roles;
    base_error error;
    tabulate(reader, object);
    if (io_header_roles(&reader->names, fields, &reader->columns, reader->options->needs_weights, &roles, &error)) {
        io_reader_reject(reader, "%s", error.message);
        return;
    }
    bool has_op = roles.of[IO_OP] != IO_NO_COLUMN, removes = false;
    if (!check_types(reader, object, &roles)) return;
    if (has_op && !io_reader_op(reader, io_fields_get(fields, roles.of[IO_OP]).text, &removes)) return;
    base_text src = io_fields_get(fields, roles.of[IO_SRC]).text, dst = io_fields_get(fields, roles.of[IO_DST]).text;
    base_text weight_text = io_fields_get(fields, roles.of[IO_WEIGHT]).text;
    if (!src.length || (!dst.length && (!has_op || weight_text.length))) {
        io_role role = src.length ? IO_DST : IO_SRC;
        if (roles.of[role] == IO_NO_COLUMN)
            io_reader_reject(reader,
                             "an endpoint is missing: no key stands for %s; name the keys with --columns "
                             "src=KEY,dst=KEY",
                             io_role_name(role));
        else
            io_reader_reject(reader, "an endpoint is empty: `%.*s` has no value; --skip-bad passes over such rows",
                             IO_EXCERPT(io_fields_get(&reader->names, roles.of[role]).text));
        return;
    }
    if (!io_reader_key(reader, io_fields_get(fields, roles.of[IO_KEY]).text)) return;
    double weight = 1;
    if ((removes || io_reader_weight(reader, weight_text, &weight)) && read_details(reader, object, line, &roles))
        io_reader_add(reader, removes, src, dst, weight);
}

static bool read_line(io_reader *reader, base_text line) {
    reader->block->tally.entries++;
    json_error_t error;
    json_t *value = parse(line, &reader->scratch, &error);
    if (json_is_object(value))
        read_object(reader, value, line);
    else if (io_text_starts(io_text_trim(line), "["))
        io_reader_reject(reader,
                         "this is a JSON array, and JSON Lines has one object a line; `jq -c '.[]'` converts it");
    else if (!io_is_utf8(line))
        io_reader_reject(reader, "the encoding is not UTF-8, which JSON requires");
    else
        io_reader_reject(reader, "not a JSON object on one line: %s (column %d)", error.text, error.column);
    json_decref(value);
    return true;
}

/* A name may start with a brace too, as a GUID does. */
static bool opens_json(base_text line) {
    line = io_text_trim(line);
    if (!io_text_starts(line, "{") && !io_text_starts(line, "[")) return false;
    base_text rest = io_text_trim(io_text_after(line, 1));
    return !rest.length || rest.bytes[0] == '"' || rest.bytes[0] == (line.bytes[0] == '{' ? '}' : '{');
}

/* The first object stands for all in the description, and in the check for a weight under an unknown key. */
static io_verdict examine_first(io_head *head, json_t *object, uint64_t line) {
    io_reader *reader = head->reader;
    io_roles roles;
    tabulate(reader, object);
    head->refused_line = line;
    bool needs_weights = reader->options->needs_weights;
    if (io_header_roles(&reader->names, &reader->fields, &reader->columns, needs_weights, &roles, &head->refusal))
        return IO_REFUSED;
    bool is_edge = roles.of[IO_SRC] != IO_NO_COLUMN && roles.of[IO_DST] != IO_NO_COLUMN;
    if (is_edge && io_header_check_weight(&reader->names, &reader->fields, &reader->columns, &roles, reader->options,
                                          &head->refusal))
        return IO_REFUSED;
    if (reader->options->needs_times && io_header_check_time(&reader->names, &reader->columns, &roles, &head->refusal))
        return IO_REFUSED;
    head->layout.has_ops = roles.of[IO_OP] != IO_NO_COLUMN;
    io_head_describe_roles(head, &roles, &reader->names);
    return IO_ACCEPTED;
}

static io_verdict detect(io_head *head) {
    io_cursor cursor = head->start;
    base_text line;
    bool has_line = io_head_content_line(head, &cursor, &line);
    if (!head->forced && !(has_line && opens_json(line))) {
        /* A stray first line must not turn the objects below it into rows of a table. */
        io_cursor below = cursor;
        base_text next;
        if (!io_text_among(head->ending, "jsonl ndjson json") || !io_head_content_line(head, &below, &next) ||
            !opens_json(next))
            return IO_OTHER_FORMAT;
    }
    if (!has_line && head->needs_more) return IO_UNDECIDED;
    if (head->reader->columns.by_position && !head->reader->columns.optional)
        return io_head_refuse(head, 0, "the keys of JSON Lines have no positions; say --columns src=KEY,dst=KEY");
    io_head_describe(head, "JSON Lines");
    json_error_t error;
    json_t *first = has_line ? parse(line, &head->reader->scratch, &error) : NULL;
    io_verdict verdict = json_is_object(first) ? examine_first(head, first, cursor.lines) : IO_ACCEPTED;
    json_decref(first);
    return verdict;
}

const io_format io_format_jsonl = {
    .names = "jsonl ndjson json", .takes_columns = true, .detect = detect, .read_line = read_line};
