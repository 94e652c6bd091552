/* What the readers need to fill a block's arrays directly. */
#ifndef IO_VALUES_BLOCK_FILL_H
#define IO_VALUES_BLOCK_FILL_H

#include <stdarg.h>

#include "io/values/block.h"

/* Makes room for `more` events in `ends`, `weights`, `removes` and whichever other arrays are in use. */
void io_block_reserve(io_block *block, size_t more);
/* Each brings an array into use, unless it is already. The events so far have nothing in it. */
void io_block_keep_times(io_block *block);
void io_block_keep_numbers(io_block *block, size_t number_count);
/* Gives the events from `from` on no numbers and no properties. */
void io_block_clear_properties(io_block *block, size_t from);
void io_block_set_properties(io_block *block, size_t event, base_text json);
/* The events from index `count` on stand one to a line, the first of them on `line`. */
void io_block_mark_line(io_block *block, uint64_t line);
/* io_block_id_of_text, for a text known not to be a number. */
uint64_t io_block_id_of_name(io_block *block, base_text name);

void io_block_fail(io_block *block, uint64_t line, const char *format, ...) __attribute__((format(printf, 3, 4)));
void io_block_fail_with(io_block *block, uint64_t line, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

/* The arguments of a "%.*s" that quotes the start of a user's text in a message. */
#define IO_EXCERPT(text) (int)BASE_MIN((text).length, 60), (text).bytes

#endif
