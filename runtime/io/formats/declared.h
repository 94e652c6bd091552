/* What the formats with a header of counts share: ids from 1 to a bound, and vertices that exist with no edge.
 *
 * The declared vertices come after the body, so a header that the body does not bear out costs no memory. */
#ifndef IO_FORMATS_DECLARED_H
#define IO_FORMATS_DECLARED_H

#include "io/formats/format.h"

/* Reads up to `most` whole numbers. The count read, or 0 if the line holds anything else. */
size_t io_parse_counts(base_text line, uint64_t *counts, size_t most);

/* Holds the layout's counts, which stand on `line`, against the limits. */
io_verdict io_declared_accept(io_head *head, uint64_t line);
/* The fast path for `u v [value]` with `lead` in front, if the layout allows one. */
io_plain io_declared_plain(const io_head *head, char lead, size_t max_extra);

/* Each rejects the line and is false if it is bad. */
bool io_declared_vertex(io_reader *reader, base_text text, int side, uint64_t *number);
bool io_declared_ends(io_reader *reader, base_text *rest, uint64_t ends[2]);
bool io_declared_value(io_reader *reader, base_text *rest, double *weight);
bool io_declared_line_ends(io_reader *reader, base_text rest);
void io_declared_add(io_reader *reader, bool removes, uint64_t src, uint64_t dst, double weight);

uint64_t io_declared_block_count(const io_layout *layout);
void io_declared_read_block(const io_layout *layout, uint64_t index, io_block *block);

/* As a format's check_end: the body has exactly the entries declared. */
remo_status io_declared_check_end(const io_reader *reader, const io_tally *total, base_error *error);

#endif
