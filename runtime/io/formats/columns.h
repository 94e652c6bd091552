/* Which column plays which role, from --columns and from the names in a header. */
#ifndef IO_FORMATS_COLUMNS_H
#define IO_FORMATS_COLUMNS_H

#include "base/error.h"
#include "io/formats/fields.h"
#include "io/formats/options.h"

typedef enum { IO_OP, IO_SRC, IO_DST, IO_WEIGHT, IO_TIME, IO_KEY, IO_ROLES } io_role;
enum { IO_NO_COLUMN = -1 };

typedef struct {
    int of[IO_ROLES];
} io_roles;

#define IO_NO_ROLES ((io_roles){{IO_NO_COLUMN, IO_NO_COLUMN, IO_NO_COLUMN, IO_NO_COLUMN, IO_NO_COLUMN, IO_NO_COLUMN}})
#define IO_EDGE_ROLES ((io_roles){{IO_NO_COLUMN, 0, 1, 2, 3, IO_NO_COLUMN}})
#define IO_EVENT_ROLES ((io_roles){{0, 1, 2, 3, 4, IO_NO_COLUMN}})

#define IO_ADD_WORDS "+ 1 a add insert +1"
#define IO_REMOVE_WORDS "- 0 -1 d delete del remove"

/* The value of --columns. */
typedef struct {
    bool by_position, by_name;
    bool names_more_than_key;
    io_roles positions;
    base_text names[IO_ROLES]; /* empty where none is given; `_` turns a role off */
    bool optional;             /* --columns was given for another input, and applies only as far as it fits this one */
} io_columns;

/* False for no --columns, and for `time=_` or `key=_` alone, which suit any input. */
static inline bool io_columns_map(const io_columns *columns) { return columns->by_position || columns->by_name; }
static inline bool io_columns_turn_off(const io_columns *columns, io_role role) {
    return io_text_is(columns->names[role], "_");
}

const char *io_role_name(io_role role);

/* `text` may be NULL, and is borrowed by `columns`. */
remo_status io_columns_parse(const char *text, io_columns *columns, base_error *error);

typedef enum {
    IO_NAMES_UNKNOWN,
    IO_NAMES_LIKELY, /* such as u and v, which are also fair names for vertices */
    IO_NAMES_CERTAIN
} io_names;

/* How surely a row is a header. */
io_names io_header_recognise(const io_fields *row, const io_columns *columns);
/* A quick test that every certain header passes with its first end. */
static inline bool io_header_may_name_source(base_text name) {
    switch (name.length ? io_lower(name.bytes[0]) : 0) {
    case 's': return io_text_starts(name, "sou") || io_text_starts(name, "src");
    case 'f': return io_text_starts(name, "fro");
    case 'o': return io_text_starts(name, "ori");
    default: return false;
    }
}

/* Finds the roles that the names tell; any of them may be left without a column. `values` is a row below them. Fails
 * where two columns claim a role that is needed. */
remo_status io_header_roles(const io_fields *names, const io_fields *values, const io_columns *columns,
                            bool needs_weights, io_roles *roles, base_error *error);
/* Where weights are needed, fails if no column is the weight and yet one with no role holds a number that is not wanted
 * as a property. */
remo_status io_header_check_weight(const io_fields *names, const io_fields *values, const io_columns *columns,
                                   const io_roles *roles, const io_options *options, base_error *error);
/* Fails if a second column has a name for the time. */
remo_status io_header_check_time(const io_fields *names, const io_columns *columns, const io_roles *roles,
                                 base_error *error);

io_roles io_roles_without_off(io_roles roles, const io_columns *columns);
/* The name under which a column is a property, given the header's names; empty if it is none. */
base_text io_property_of_column(const io_roles *roles, const io_fields *names, int column);
bool io_roles_use(const io_roles *roles, int column);

#endif
