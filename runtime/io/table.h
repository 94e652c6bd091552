/* Edge lists, events, CSV and TSV: rows of fields whose columns have roles. */
#ifndef IO_TABLE_H
#define IO_TABLE_H

#include "io/format.h"

/* The most fields that `u v weight time` explains. */
enum { IO_EDGE_FIELDS = 4 };

io_verdict io_table_detect(io_head *head);

/* The separator that a line shows. `preferred` wins if the line has it, and may be 0. */
char io_separator_of(base_text line, char preferred);
const char *io_separator_name(char separator);
/* True if the line has nothing but digits, blanks and the marks within numbers. */
bool io_line_is_numeric(base_text line);

static inline bool io_field_is_sign(io_field field) {
    return field.text.length == 1 && (field.text.bytes[0] == '+' || field.text.bytes[0] == '-');
}

#endif
