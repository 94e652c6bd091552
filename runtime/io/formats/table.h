/* Edge lists, events, CSV and TSV: rows of fields whose columns have roles. */
#ifndef IO_FORMATS_TABLE_H
#define IO_FORMATS_TABLE_H

#include "io/formats/format.h"

/* The most fields that `u v weight time` explains. */
enum { IO_EDGE_FIELDS = 4 };

io_verdict io_table_detect(io_head *head);

/* The separator that a line shows. `preferred` wins if the line has it, and may be 0. */
char io_separator_of(base_text line, char preferred);
const char *io_separator_name(char separator);
/* True if the line has nothing but digits, blanks and the marks within numbers. */
bool io_line_is_numeric(base_text line);

/* How many blank-separated fields the time that starts in `column` takes; at least 1. `format` may be NULL. */
size_t io_time_width(const io_fields *fields, int column, const char *format, bool is_last_column);
/* One field, or several unquoted ones with what stands between them. */
base_text io_fields_joined(const io_fields *fields, int column, size_t count);
bool io_starts_like_clock(base_text text);

/* `fee=3`, or `note="two words"`, which is several fields wide if blanks separate them. */
typedef struct {
    base_text key, value;
    io_value_kind kind;
    size_t width;
} io_pair;

/* 0 if the text is no pair. */
size_t io_pair_key_length(base_text text);
io_pair io_pair_at(const io_fields *fields, int column);

/* False for a field that is absent or a pair. */
static inline bool io_fields_hold_value(const io_fields *fields, int column) {
    base_text text = io_fields_get(fields, column).text;
    return text.length && !io_pair_key_length(text);
}

static inline bool io_field_is_sign(io_field field) {
    return field.text.length == 1 && (field.text.bytes[0] == '+' || field.text.bytes[0] == '-');
}

#endif
