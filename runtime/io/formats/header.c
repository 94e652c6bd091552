/* The usual names of columns. */
#include "io/formats/columns.h"

#include "io/values/encoding.h"
#include "io/values/number.h"

enum { KEY_BYTES = 24 };

/* A name in lower case, without spaces or marks: `From Node` and `from_node` are one. Empty if too long to be known. */
typedef struct {
    char bytes[KEY_BYTES];
    size_t length;
} key;

/* The first CERTAIN_PAIRS are not taken for the names of two vertices. */
static const struct {
    const char *src, *dst;
} END_PAIRS[] = {
    {"source", "target"},     {"source", "destination"},
    {"source", "dest"},       {"source", "dst"},
    {"src", "dst"},           {"src", "dest"},
    {"src", "tgt"},           {"src", "trg"},
    {"src", "target"},        {"src", "destination"},
    {"from", "to"},           {"origin", "destination"},
    {"origin", "dest"},       {"startid", "endid"},
    {"startnode", "endnode"}, {"sender", "receiver"},
    {"sender", "recipient"},  {"u", "v"},
};
enum { CERTAIN_PAIRS = 15 };

static const char END_SUFFIXES[] = "id node nodeid vertex vertexid";
static const char OP_NAMES[] = "op operation";
static const char OP_NAMES_BY_VALUE[] = "action event type change";
static const char WEIGHT_NAMES[] = "weight weights edgeweight wt w";
static const char WEIGHT_NAMES_SECOND[] = "cost distance dist length capacity value";
static const char TIME_NAMES[] = "time timestamp ts datetime date t";
static const char ROW_NUMBER_NAMES[] = "id index key row edgeid unnamed0";

static key key_of(base_text name) {
    key result = {0};
    for (size_t i = 0; i < name.length; i++) {
        char c = io_lower(name.bytes[i]);
        if (c == ' ' || c == '_' || c == '-' || c == '.' || c == ':') continue;
        if (result.length == KEY_BYTES) return (key){0};
        result.bytes[result.length++] = c;
    }
    return result;
}

static bool is_among(base_text name, const char *words) {
    key known = key_of(name);
    return io_text_among((base_text){known.bytes, known.length}, words);
}

static bool names_end(base_text name, const char *word) {
    if (name.length && io_lower(name.bytes[0]) != word[0] && name.bytes[0] != ':' && name.bytes[0] != '_') return false;
    key known = key_of(name);
    base_text text = {known.bytes, known.length};
    if (!io_text_starts(text, word)) return false;
    return text.length == strlen(word) || io_text_among(io_text_after(text, strlen(word)), END_SUFFIXES);
}

/* The columns that match, as the first and one other. */
typedef struct {
    int first, other;
} match;

static match find(const io_fields *names, bool (*matches)(base_text, const char *), const char *words,
                  const io_roles *taken) {
    match found = {IO_NO_COLUMN, IO_NO_COLUMN};
    for (int column = 0; column < (int)names->list.count; column++)
        if (!io_roles_use(taken, column) && matches(names->list.items[column].text, words))
            *(found.first == IO_NO_COLUMN ? &found.first : &found.other) = column;
    return found;
}

static bool is_wanted_name(base_text name, base_text wanted) {
    if (io_is_utf8(name)) return io_text_equals(name, wanted);
    base_bytes decoded = {0};
    bool same = io_decode_windows_1252(name, &decoded) && io_text_equals(io_text_in(&decoded), wanted);
    free(decoded.items);
    return same;
}

static io_roles named_roles(const io_fields *names, const io_columns *columns) {
    io_roles roles = IO_NO_ROLES;
    for (io_role role = 0; role < IO_ROLES; role++) {
        base_text wanted = columns->names[role];
        if (!wanted.length || io_text_is(wanted, "_")) continue;
        for (int column = 0; column < (int)names->list.count; column++) {
            base_text name = names->list.items[column].text;
            if (is_wanted_name(name, wanted) &&
                (roles.of[role] == IO_NO_COLUMN || !memcmp(name.bytes, wanted.bytes, name.length)))
                roles.of[role] = column;
        }
    }
    return roles;
}

/* True if --columns leaves the role to the usual names. */
static bool is_open(const io_columns *columns, const io_roles *named, io_role role) {
    if (!columns->names[role].length) return true;
    return columns->optional && named->of[role] == IO_NO_COLUMN && !io_columns_turn_off(columns, role);
}

io_names io_header_recognise(const io_fields *row, const io_columns *columns) {
    if (io_text_among(io_fields_get(row, 0).text, "+ -") ||
        io_text_among(io_fields_get(row, columns->positions.of[IO_OP]).text, IO_ADD_WORDS " " IO_REMOVE_WORDS))
        return IO_NAMES_UNKNOWN;
    io_roles named = named_roles(row, columns);
    if (named.of[IO_SRC] != IO_NO_COLUMN && named.of[IO_DST] != IO_NO_COLUMN) return IO_NAMES_CERTAIN;
    /* `source target 5` is an edge, but a wide header may have a year among its names. */
    bool numeric = io_fields_have_number(row);
    if (numeric && row->list.count <= 4) return IO_NAMES_UNKNOWN;
    for (size_t pair = 0; pair < (numeric ? CERTAIN_PAIRS : BASE_COUNT(END_PAIRS)); pair++)
        if (find(row, names_end, END_PAIRS[pair].src, &IO_NO_ROLES).first != IO_NO_COLUMN &&
            find(row, names_end, END_PAIRS[pair].dst, &IO_NO_ROLES).first != IO_NO_COLUMN)
            return pair < CERTAIN_PAIRS ? IO_NAMES_CERTAIN : IO_NAMES_LIKELY;
    if (numeric || row->list.count < 2) return IO_NAMES_UNKNOWN;
    bool telling = row->list.count > 2 && find(row, is_among, "weight timestamp op", &IO_NO_ROLES).first >= 0;
    for (io_role role = 0; role < IO_ROLES; role++) telling |= named.of[role] != IO_NO_COLUMN;
    telling |=
        is_among(row->list.items[1].text, "weight") && is_among(row->list.items[0].text, "source target src dst");
    return telling ? IO_NAMES_LIKELY : IO_NAMES_UNKNOWN;
}

static remo_status two_claim(const io_fields *names, match candidates, io_role role, base_error *error) {
    base_text first = io_fields_get(names, candidates.first).text, other = io_fields_get(names, candidates.other).text;
    return base_fail(error, REMO_FAILED, "either `%.*s` or `%.*s` could be the %s; choose as in --columns %s=%.*s",
                     IO_EXCERPT(first), IO_EXCERPT(other), io_role_name(role), io_role_name(role), IO_EXCERPT(first));
}

static void merge(match *all, match found) {
    if (all->first == IO_NO_COLUMN)
        *all = found;
    else if (found.first != IO_NO_COLUMN && found.first != all->first)
        all->other = found.first;
}

/* Names that come as a pair go before lone ones, so `from,to,source` has its ends in `from` and `to`. */
static remo_status find_ends(const io_fields *names, const io_columns *columns, io_roles *roles, base_error *error) {
    const match none = {IO_NO_COLUMN, IO_NO_COLUMN};
    match paired[2] = {none, none}, lone[2] = {none, none};
    for (size_t pair = 0; pair < BASE_COUNT(END_PAIRS); pair++) {
        if (pair == CERTAIN_PAIRS && paired[0].first != IO_NO_COLUMN) break;
        match found[2] = {find(names, names_end, END_PAIRS[pair].src, roles),
                          find(names, names_end, END_PAIRS[pair].dst, roles)};
        bool both = found[0].first != IO_NO_COLUMN && found[1].first != IO_NO_COLUMN;
        for (int end = 0; end < 2; end++) merge(both ? &paired[end] : &lone[end], found[end]);
    }
    for (io_role role = IO_SRC; role <= IO_DST; role++) {
        if (!is_open(columns, roles, role)) continue;
        match found = (paired[0].first != IO_NO_COLUMN ? paired : lone)[role - IO_SRC];
        if (found.other != IO_NO_COLUMN) return two_claim(names, found, role, error);
        roles->of[role] = found.first;
    }
    return REMO_OK;
}

static int find_op(const io_fields *names, const io_fields *values, const io_roles *roles) {
    int column = find(names, is_among, OP_NAMES, roles).first;
    if (column != IO_NO_COLUMN) return column;
    match found = find(names, is_among, OP_NAMES_BY_VALUE, roles);
    const char *ops = "+ - add insert delete remove";
    if (io_text_among(io_fields_get(values, found.first).text, ops)) return found.first;
    return io_text_among(io_fields_get(values, found.other).text, ops) ? found.other : IO_NO_COLUMN;
}

remo_status io_header_roles(const io_fields *names, const io_fields *values, const io_columns *columns,
                            bool needs_weights, io_roles *roles, base_error *error) {
    *roles = named_roles(names, columns);
    remo_status status = find_ends(names, columns, roles, error);
    if (status) return status;
    if (is_open(columns, roles, IO_OP)) roles->of[IO_OP] = find_op(names, values, roles);
    if (is_open(columns, roles, IO_TIME)) roles->of[IO_TIME] = find(names, is_among, TIME_NAMES, roles).first;
    if (!is_open(columns, roles, IO_WEIGHT)) return REMO_OK;
    match weight = find(names, is_among, WEIGHT_NAMES, roles);
    if (weight.first == IO_NO_COLUMN) weight = find(names, is_among, WEIGHT_NAMES_SECOND, roles);
    if (weight.other == IO_NO_COLUMN) roles->of[IO_WEIGHT] = weight.first;
    return weight.other != IO_NO_COLUMN && needs_weights ? two_claim(names, weight, IO_WEIGHT, error) : REMO_OK;
}

static bool is_read_as_property(const io_options *options, base_text name) {
    for (size_t i = 0; i < options->property_count; i++)
        if (io_text_equals(name, io_text_of(options->property_names[i]))) return true;
    return false;
}

remo_status io_header_check_weight(const io_fields *names, const io_fields *values, const io_columns *columns,
                                   const io_roles *roles, const io_options *options, base_error *error) {
    if (!options->needs_weights || columns->names_more_than_key || roles->of[IO_WEIGHT] != IO_NO_COLUMN ||
        options->expects_numbers)
        return REMO_OK;
    for (int column = 0; column < (int)names->list.count; column++) {
        base_text name = names->list.items[column].text, text = io_fields_get(values, column).text;
        double value;
        if (io_roles_use(roles, column) || !name.length || io_text_is(name, "#") || is_among(name, ROW_NUMBER_NAMES) ||
            is_read_as_property(options, name))
            continue;
        if (io_parse_f64(text, '.', &value) || io_parse_f64(text, ',', &value))
            return base_fail(error, REMO_FAILED,
                             "no column is named weight, but `%.*s` holds numbers; use them with --columns "
                             "weight=%.*s, or weigh every edge 1 with --columns weight=_",
                             IO_EXCERPT(name), IO_EXCERPT(name));
    }
    return REMO_OK;
}

remo_status io_header_check_time(const io_fields *names, const io_columns *columns, const io_roles *roles,
                                 base_error *error) {
    if (columns->names[IO_TIME].length) return REMO_OK;
    match candidates = {roles->of[IO_TIME], find(names, is_among, TIME_NAMES, roles).first};
    return candidates.other == IO_NO_COLUMN ? REMO_OK : two_claim(names, candidates, IO_TIME, error);
}
