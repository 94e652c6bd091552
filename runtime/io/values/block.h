/* A run of events from one input, as parallel arrays.
 *
 *   ends     [ src 0 ][ dst 0 ][ src 1 ][ dst 1 ] ...    an event on a vertex has IO_NO_ID as its dst
 *   weights  [ 0 ][ 1 ] ...                              only if has_weights; otherwise every weight is 1
 *   removes  [ 0 ][ 1 ] ...                              only if has_removals
 *   times    [ 0 ][ 1 ] ...                              only if has_times; IO_NO_TIME for an event that has none
 *   keys     [ 0 ][ 1 ] ...                              only if has_keys; 0 for an event that has none
 *   numbers  [ 0: a b c ][ 1: a b c ] ...                number_count properties an event; NaN for an absent one
 *
 * An id below IO_NAMED is that number. Any other is IO_NAMED + an index into the block's own list of distinct names.
 * Numbers too large for the first kind are listed among the names, in decimal. */
#ifndef IO_VALUES_BLOCK_H
#define IO_VALUES_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"
#include "io/values/time.h"

#define IO_NAMED ((UINT64_C(1) << 62) - 1)
#define IO_NO_ID UINT64_MAX
enum { IO_MAX_NAME_BYTES = 4096 };
enum { IO_MAX_PROPERTIES = 256, IO_MAX_PROPERTY_BYTES = 64 << 10 }; /* of one event */

typedef enum { IO_DIRECTION_UNSAID, IO_UNDIRECTED, IO_DIRECTED } io_direction;

/* Counts that add up over the blocks of one input. */
typedef struct {
    uint64_t lines;        /* lines read, with headers, comments and blank ones; records, in a binary input */
    uint64_t entries;      /* what a header's declared count is held against */
    uint64_t skipped;      /* bad lines passed over under skip_bad */
    uint64_t unread_times; /* times taken for absent, which only happens without needs_times */
} io_tally;

typedef struct io_block {
    size_t count;
    uint64_t *ends;
    double *weights; /* finite; 1 for removals and for events on a vertex */
    bool *removes;
    bool has_weights, has_removals;
    bool has_vertex_events;
    size_t name_count;
    uint64_t *name_hashes;

    io_time *times;
    bool has_times;  /* some event has a time */
    bool has_dates;  /* some time was written as a date */
    double *numbers; /* in the order of the options' property_names */
    size_t number_count;
    bool has_properties; /* some event may have JSON properties */

    uint64_t *keys; /* as io_key_of_text gives them; an event on a vertex has none */
    bool has_keys;  /* some event has a key */

    io_tally tally;
    io_direction direction; /* what the input's format declares */
    bool has_ops;           /* the input marks its events as adds or removals; not kept by io_block_encode */
    bool keeps_least;       /* the format means the least weight by parallel edges */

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
/* base_hash_bytes of that name. */
static inline uint64_t io_block_name_hash(const io_block *block, size_t index) { return block->name_hashes[index]; }
/* All the names in order, each behind its length as a little-endian u16. */
base_text io_block_name_list(const io_block *block);
/* The line on which an event stood, counted from 1 within the block. */
uint64_t io_block_line(const io_block *block, size_t event);
/* With keeps_properties, a JSON object of numbers and strings; empty for an event that has none. */
base_text io_block_properties(const io_block *block, size_t event);

/* Moves all that the events have but their lines. `to` is at most `from`; the caller sets the block's count. */
void io_block_move_events(io_block *block, size_t to, size_t from, size_t count);

/* The events that remain keep their line numbers. */
void io_block_drop_first(io_block *block, size_t count);

/* For filling a block by hand. A text is at most IO_MAX_NAME_BYTES long, and is a number if io_id_is_number says so. */
uint64_t io_block_id_of_text(io_block *block, base_text text);
uint64_t io_block_id_of_number(io_block *block, uint64_t number);
void io_block_add(io_block *block, bool removes, uint64_t src, uint64_t dst, double weight, uint64_t line);
/* Each gives a value to the event added last. IO_NO_TIME and key 0 are no value. */
void io_block_set_time(io_block *block, io_time time);
void io_block_set_key(io_block *block, uint64_t key);
/* A hash that is never 0. It is stored on disk, so it is fixed. */
uint64_t io_key_of_text(base_text text);

/* For readers that fill the arrays directly. */

/* Makes room for `more` events in `ends`, `weights`, `removes` and whichever other arrays are in use. */
void io_block_reserve(io_block *block, size_t more);
/* Each starts an optional array, unless it is in use already. Earlier events get no value in it. */
void io_block_keep_times(io_block *block);
void io_block_keep_keys(io_block *block);
void io_block_keep_numbers(io_block *block, size_t number_count);
/* Gives the events from `from` on no numbers and no properties. */
void io_block_clear_properties(io_block *block, size_t from);
void io_block_set_properties(io_block *block, size_t event, base_text json);
/* The events from index `count` on stand one to a line, the first of them on `line`. */
void io_block_mark_line(io_block *block, uint64_t line);
/* io_block_id_of_text, for a text known not to be a number. */
uint64_t io_block_id_of_name(io_block *block, base_text name);

typedef struct {
    base_text name; /* empty for a number below IO_NAMED */
    uint64_t value; /* base_hash_bytes of the name, or the number */
} io_pending_id;

/* Turns many names and numbers into ids at once. */
void io_block_enter_ids(io_block *block, const io_pending_id *pending, size_t count, uint64_t *ids);

/* Ends the block with a fault. */
void io_block_fail(io_block *block, uint64_t line, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* True for the one decimal spelling of an unsigned 64-bit number: `7`, but not `007` or `+7`. */
bool io_id_is_number(base_text text, uint64_t *number);

/* Appends the form that block_code.c draws. Decoding replaces the block's content, and is false, with the block empty,
 * unless the bytes are exactly one valid block. Its events then stand on lines 1, 2, ... and its tally is zero. */
void io_block_encode(const io_block *block, base_bytes *out);
bool io_block_decode(base_text bytes, io_block *block);

/* Takes the events from `from` up to `to` into a running hash of all that they have. The result does not depend on
 * how the events were cut into blocks. It is stored on disk, so it is fixed. */
uint64_t io_block_digest(const io_block *block, uint64_t digest_before, size_t from, size_t to);
/* Joins the digests of two runs of events. The later run has `after_count` events, and was hashed starting from 0. */
uint64_t io_digest_join(uint64_t before, uint64_t after_from_zero, uint64_t after_count);

#endif
