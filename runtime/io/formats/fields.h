/* Cuts a record into fields. A record is one line, unless a quoted field holds line ends. */
#ifndef IO_FORMATS_FIELDS_H
#define IO_FORMATS_FIELDS_H

#include "io/formats/cursor.h"

/* As a separator, a space stands for any run of spaces and tabs. */
#define IO_BLANKS ' '

typedef struct {
    base_text text; /* without quotes, or spaces around it */
    bool quoted;
} io_field;

/* Start it as {0}. Empty fields at the end of a record are left off. */
typedef struct {
    BASE_VECTOR(io_field) list;
    base_bytes unquoted;
} io_fields;

typedef enum {
    IO_SPLIT_DONE,
    IO_SPLIT_UNFINISHED, /* a quoted field runs past the text at hand */
    IO_SPLIT_UNCLOSED,   /* a quoted field runs past the end of the input, or past the longest line */
    IO_SPLIT_STRAY_QUOTE /* text follows a closing quote */
} io_split;

/* `line` is the one the cursor has just passed. On IO_SPLIT_DONE the cursor has passed the rest of the record too. */
io_split io_fields_split(io_fields *fields, base_text line, char separator, io_cursor *cursor);
/* The copy owns its text. */
void io_fields_copy(io_fields *to, const io_fields *from);
void io_fields_free(io_fields *fields);
bool io_fields_have_number(const io_fields *fields);

/* An empty field for a column that is negative or past the last. */
static inline io_field io_fields_get(const io_fields *fields, int column) {
    return (size_t)column < fields->list.count ? fields->list.items[column] : (io_field){{"", 0}, false};
}

#endif
