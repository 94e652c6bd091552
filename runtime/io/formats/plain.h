/* The fast path for lines of plain decimal fields: `12 34`, `+ 12 34 0.5`, `a 12 34 7`, `- 12 _ _ 1700000000`.
 *
 * It stops at the first line of any other shape and leaves it to the format, which would also read every plain line
 * to the same event. */
#ifndef IO_FORMATS_PLAIN_H
#define IO_FORMATS_PLAIN_H

#include "io/formats/cursor.h"
#include "io/values/block.h"

#define IO_LEAD_SIGN '+'

typedef struct {
    char separator;             /* 0 turns the fast path off */
    char lead;                  /* a field before the ends: 0 for none, IO_LEAD_SIGN for + or -, or else that letter */
    bool weighted;              /* the field after the ends is a weight that is needed */
    size_t min_extra;           /* the fewest fields after the ends: 0 or 1 */
    size_t max_extra;           /* the most fields after the ends */
    size_t time_field;          /* which field after the ends is the time, from 1; 0 for none */
    bool reads_times;           /* if false, a line with a time is left to the format */
    uint64_t declared_vertices; /* ids lie between 1 and this; 0 for no bounds */
} io_plain;

static inline void io_plain_place_time(io_plain *plain, size_t field, const io_time_options *options) {
    plain->time_field = field;
    plain->reads_times = field <= 2 && !options->format;
}

static inline bool io_plain_may_start(const io_plain *plain, const char *line) {
    if (!plain->separator) return false;
    if (plain->lead) line += 2;
    return *line >= '0' && *line <= '9';
}

/* Reads plain lines that begin before `stop`. */
void io_plain_read(const io_plain *plain, io_cursor *cursor, const char *stop, io_block *block);

#endif
