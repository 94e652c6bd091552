/* An output that appears under its name whole or not at all. */
#ifndef IO_OUTPUT_OUTFILE_H
#define IO_OUTPUT_OUTFILE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/bytes.h"
#include "base/error.h"

typedef struct io_outfile io_outfile;

/* An earlier file of that name stays as it is until the commit. A FIFO or device is written directly. */
remo_status io_outfile_create(const char *path, io_outfile **file, base_error *error);
/* Empties the file and writes to it directly, for feeds that others read as they grow. */
remo_status io_outfile_create_feed(const char *path, io_outfile **file, base_error *error);
/* Appends to a feed, and copies the end of its last whole line to `tail`. A line that a crash left unfinished is cut.
 */
remo_status io_outfile_resume_feed(const char *path, io_outfile **file, base_bytes *tail, base_error *error);
/* Writes directly to a descriptor that stays the caller's; `name` is for messages. */
io_outfile *io_outfile_of_descriptor(int descriptor, const char *name);

/* Unbuffered. A reader that has gone, as with `| head`, is no error: the rest is dropped. */
remo_status io_outfile_write(io_outfile *file, const void *bytes, size_t length, base_error *error);
bool io_outfile_reader_gone(const io_outfile *file);

/* Both free the file. io_outfile_discard takes NULL too. */
remo_status io_outfile_commit(io_outfile *file, base_error *error);
void io_outfile_discard(io_outfile *file);

/* Like mkdir -p. */
remo_status io_make_folder(const char *path, base_error *error);

#endif
