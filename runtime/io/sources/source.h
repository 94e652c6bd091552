/* One input, turned into blocks of events. No call waits for a pipe.
 *
 * A plain file whose records stand alone can be split: any rank opens it and reads any numbered block. Everything else
 * (compressed, piped, followed, or a format that counts its lines) is read in sequence by one rank. Where blocks begin
 * depends on the input and block_bytes alone, except that a pipe or a followed file yields what has arrived. */
#ifndef IO_SOURCES_SOURCE_H
#define IO_SOURCES_SOURCE_H

#include "io/formats/options.h"

/* REMO_WRONG_CALL for a --format, --columns or --time-format that could suit no input. */
remo_status io_options_check(const io_options *options, base_error *error);

/* What the sender of a body says of it, which holds as strictly as options do for a file. Zero says nothing. */
typedef struct {
    const char *format, *columns;
    io_header header;
} io_body_form;

/* Reads a whole text into one block, or fails with the cause and its line (0 if no one line is at fault). Any thread
 * may call it. The text need not look like the inputs that the options were given for: its format and header are
 * detected, `columns` applies as far as the text has such columns, and no bad line is skipped. */
remo_status io_read_body(base_text body, const io_options *options, const io_body_form *form, io_block *block,
                         uint64_t *fault_line, base_error *error);
/* Whether any rank can open it by this path, and read it more than once. */
bool io_is_shared_file(const char *path);

typedef struct io_source io_source;

/* `path` is "-" for standard input. `path` and `options` are borrowed until the source is closed. */
remo_status io_source_open(const char *path, const io_options *options, io_source **opened, base_error *error);
void io_source_close(io_source *source);

/* The size of a file that can be split; 0 for an input to be read in sequence. */
uint64_t io_source_split_bytes(const io_source *source);
/* `split_bytes` is the first rank's figure, so that all agree on a file that is growing. */
uint64_t io_source_block_count(const io_source *source, uint64_t split_bytes);

/* Reads the records that begin in one block, supposing that the block before it ended outside quotes. False, with the
 * block empty, if a quoted field runs over its last line: then the blocks after it are void, and one rank calls
 * io_source_resume with this index and reads the rest in sequence. */
bool io_source_read_block(io_source *source, uint64_t split_bytes, uint64_t index, io_block *block);
void io_source_resume(io_source *source, uint64_t index);

typedef enum {
    IO_READ_MORE,    /* a block, and more input is at hand */
    IO_READ_DRAINED, /* a block, perhaps empty, that holds every whole record that has arrived so far */
    IO_READ_END      /* the last block, perhaps empty */
} io_read;

io_read io_source_read_next(io_source *source, io_block *block);
/* From now on the input ends where nothing more has arrived, as if it were not being followed. */
void io_source_stop_following(io_source *source);
/* After IO_READ_DRAINED: a descriptor that turns readable when there is more, or -1 to try again shortly. */
int io_source_descriptor(const io_source *source);

/* After the last block, given the sum of every block's tally: fails if the body falls short of what was declared. */
remo_status io_source_check_end(const io_source *source, const io_tally *total, base_error *error);
/* After the last block: true, with a warning, if a comment promises more edges than there were. */
bool io_source_warning(const io_source *source, const io_tally *total, base_error *warning);
/* How the input was read, guesses included, for the summary: "gzip, tab-separated, columns src,dst". */
const char *io_source_description(const io_source *source);
/* What a line number counts here: "line" or "record". */
const char *io_source_unit(const io_source *source);

#endif
