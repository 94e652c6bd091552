#include "io/formats/columns.h"

const char *io_role_name(io_role role) {
    static const char *const names[IO_ROLES] = {"op", "src", "dst", "weight", "time", "key"};
    return names[role];
}

bool io_roles_use(const io_roles *roles, int column) {
    for (io_role role = 0; role < IO_ROLES; role++)
        if (roles->of[role] == column) return true;
    return false;
}

base_text io_property_of_column(const io_roles *roles, const io_fields *names, int column) {
    const int *of = roles->of;
    if (column == of[IO_OP] || column == of[IO_SRC] || column == of[IO_DST] || column == of[IO_TIME])
        return io_text_of("");
    base_text name = io_fields_get(names, column).text;
    return column == of[IO_KEY] && !name.length ? io_text_of("key") : name;
}

io_roles io_roles_without_off(io_roles roles, const io_columns *columns) {
    for (io_role role = IO_WEIGHT; role < IO_ROLES; role++)
        if (io_columns_turn_off(columns, role)) roles.of[role] = IO_NO_COLUMN;
    return roles;
}

static remo_status parse_item(base_text item, int position, io_columns *columns, base_error *error) {
    const char *equals = memchr(item.bytes, '=', item.length);
    base_text word = io_text_trim(equals ? io_text_between(item.bytes, equals) : item);
    columns->by_position |= !equals;
    if (!equals && io_text_is(word, "_")) return REMO_OK;

    io_role role = 0;
    while (role < IO_ROLES && !io_text_is(word, io_role_name(role))) role++;
    if (role == IO_ROLES)
        return base_fail(
            error, REMO_WRONG_CALL,
            "--columns: `%.*s` is not a role; list op, src, dst, weight, time, key or _ by position, or name "
            "the columns as in src=From,dst=To",
            IO_EXCERPT(word));
    if (columns->positions.of[role] != IO_NO_COLUMN || columns->names[role].length)
        return base_fail(error, REMO_WRONG_CALL, "--columns: %s is given twice", io_role_name(role));
    if (!equals) {
        columns->positions.of[role] = position;
        return REMO_OK;
    }
    columns->names[role] = io_text_trim(io_text_between(equals + 1, item.bytes + item.length));
    columns->by_name |= role < IO_TIME || !io_columns_turn_off(columns, role);
    columns->names_more_than_key |= role != IO_KEY && (role < IO_TIME || !io_columns_turn_off(columns, role));
    bool is_end = role == IO_SRC || role == IO_DST;
    if (!columns->names[role].length || (is_end && io_text_is(columns->names[role], "_")))
        return base_fail(error, REMO_WRONG_CALL, "--columns: %s= needs the name of a column", io_role_name(role));
    return REMO_OK;
}

remo_status io_columns_parse(const char *text, io_columns *columns, base_error *error) {
    *columns = (io_columns){.positions = IO_NO_ROLES};
    for (int position = 0; text; position++) {
        const char *end = strchrnul(text, ',');
        remo_status status = parse_item(io_text_between(text, end), position, columns, error);
        if (status) return status;
        text = *end ? end + 1 : NULL;
    }
    if (columns->by_position && columns->by_name)
        return base_fail(error, REMO_WRONG_CALL,
                         "--columns maps either by position (src,dst) or by name (src=From,dst=To), not both ways");
    if (columns->by_position &&
        (columns->positions.of[IO_SRC] == IO_NO_COLUMN || columns->positions.of[IO_DST] == IO_NO_COLUMN))
        return base_fail(error, REMO_WRONG_CALL, "--columns needs both src and dst");
    return REMO_OK;
}

bool io_options_name_keys(const io_options *options) {
    io_columns columns;
    base_error unused;
    if (io_columns_parse(options->columns, &columns, &unused)) return false;
    return columns.positions.of[IO_KEY] != IO_NO_COLUMN ||
           (columns.names[IO_KEY].length && !io_columns_turn_off(&columns, IO_KEY));
}
