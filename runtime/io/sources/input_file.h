/* The raw bytes of a file, pipe or FIFO, read without ever waiting. */
#ifndef IO_SOURCES_INPUT_FILE_H
#define IO_SOURCES_INPUT_FILE_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"
#include "base/error.h"

typedef enum {
    IO_FLOW_FULL,    /* all that was wanted is there */
    IO_FLOW_WAITING, /* less than was wanted is there, and more may come */
    IO_FLOW_ENDED,
    IO_FLOW_BROKEN /* reading failed, and the error tells why */
} io_flow;

typedef struct {
    const char *path;
    int descriptor;
    bool is_stdin, is_regular, follows;
    bool stops_at_end;     /* it was followed, and is now to be read only as far as it goes */
    bool hung_up;          /* a followed FIFO between two writers */
    uint64_t shared_bytes; /* the size of a finished file that any rank can open by its path; otherwise 0 */
    uint64_t offset;
    char tail[32]; /* the last bytes read from a followed file, to notice that it was written anew */
    size_t tail_length;
} io_input_file;

remo_status io_input_file_open(io_input_file *file, const char *path, bool follow, base_error *error);
void io_input_file_close(io_input_file *file);

/* Appends until `out` holds `wanted` bytes. */
io_flow io_input_file_read(io_input_file *file, base_bytes *out, size_t wanted, base_error *error);

/* Reads exactly `length` bytes of a regular file. */
remo_status io_input_file_read_at(const io_input_file *file, uint64_t offset, void *bytes, size_t length,
                                  base_error *error);

#endif
