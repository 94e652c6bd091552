/* A run of events from one input, as parallel arrays.
 *
 *   ends     [ src 0 ][ dst 0 ][ src 1 ][ dst 1 ] ...    an event on a vertex has IO_NO_ID as its dst
 *   weights  [ 0 ][ 1 ] ...                              only if has_weights; otherwise every weight is 1
 *   removes  [ 0 ][ 1 ] ...                              only if has_removals
 *
 * An id below IO_NAMED is that number. Any other is IO_NAMED + an index into the block's own list of distinct names.
 * Numbers too large for the first kind are listed among the names, in decimal. */
#ifndef IO_BLOCK_H
#define IO_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

#define IO_NAMED ((UINT64_C(1) << 62) - 1)
#define IO_NO_ID UINT64_MAX
enum { IO_MAX_NAME_BYTES = 4096 };

typedef enum { IO_DIRECTION_UNSAID, IO_UNDIRECTED, IO_DIRECTED } io_direction;

/* Counts that add up over the blocks of one input. */
typedef struct {
    uint64_t lines;   /* consumed, with headers, comments and blank ones; records, in a binary input */
    uint64_t entries; /* what a header's declared count is held against */
    uint64_t skipped; /* bad lines passed over under skip_bad */
} io_tally;

typedef struct io_block {
    size_t count;
    uint64_t *ends;
    double *weights; /* finite; 1 for removals and for events on a vertex */
    bool *removes;
    bool has_weights, has_removals;
    bool has_vertex_events;
    size_t name_count;

    io_tally tally;
    io_direction direction; /* what the input's format declares */

    /* A fault ends the block, and the input. With skip_bad, only one that cannot be passed over is reported. */
    bool faulty;
    uint64_t fault_line; /* counted from 1 within this block; 0 when no one line is at fault */
    char fault[512];     /* the cause and, if there is one, the cure; no path or line number */

    struct io_block_storage *storage;
} io_block;

/* Start a block as {0}. Filling it again reuses its memory. */
void io_block_clear(io_block *block);
void io_block_free(io_block *block);

base_text io_block_name(const io_block *block, size_t index);
/* The line on which an event stood, counted from 1 within the block. */
uint64_t io_block_line(const io_block *block, size_t event);

/* For filling a block by hand. A text is at most IO_MAX_NAME_BYTES long, and is a number if io_id_is_number says so. */
uint64_t io_block_id_of_text(io_block *block, base_text text);
uint64_t io_block_id_of_number(io_block *block, uint64_t number);
void io_block_add(io_block *block, bool removes, uint64_t src, uint64_t dst, double weight, uint64_t line);

/* True for the one decimal spelling of an unsigned 64-bit number: `7`, but not `007` or `+7`. */
bool io_id_is_number(base_text text, uint64_t *number);

#endif
