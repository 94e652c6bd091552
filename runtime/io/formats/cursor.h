/* Cuts text into lines. LF, CRLF and a bare CR each end one. */
#ifndef IO_FORMATS_CURSOR_H
#define IO_FORMATS_CURSOR_H

#include <stdint.h>

#include "io/values/text.h"

enum { IO_MAX_LINE_BYTES = 1 << 20 };

typedef struct {
    const char *at;
    const char *end; /* zero padding follows */
    bool final;      /* the input ends at `end`, so its last line needs no line end */
    uint64_t lines;  /* passed so far */
} io_cursor;

/* The first line end from `at` on, or `end`. */
static inline const char *io_find_line_end(const char *at, const char *end) {
    while ((at += strcspn(at, "\r\n")) < end && !*at) at++;
    return at;
}

/* Moves past the line that ends at `line_end`. */
static inline void io_cursor_pass(io_cursor *cursor, const char *line_end) {
    cursor->at = line_end + (line_end < cursor->end) + (line_end[0] == '\r' && line_end[1] == '\n');
    cursor->lines++;
}

/* False if there is no whole line; `line` is then what there is of it. */
static inline bool io_cursor_line(io_cursor *cursor, base_text *line) {
    const char *line_end = io_find_line_end(cursor->at, cursor->end);
    *line = io_text_between(cursor->at, line_end);
    if (line_end == cursor->end && (!cursor->final || !line->length)) return false;
    io_cursor_pass(cursor, line_end);
    return true;
}

static inline bool io_line_is_comment(base_text line) {
    line = io_text_trim(line);
    return line.length && (line.bytes[0] == '#' || line.bytes[0] == '%');
}

static inline bool io_line_has_content(base_text line) {
    return io_text_trim(line).length && !io_line_is_comment(line);
}

#endif
