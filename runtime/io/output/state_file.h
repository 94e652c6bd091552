/* A file of a state folder: a head, then records that are only ever appended. Numbers are little-endian.
 *
 *   [ "REMOSTAT" ][ format: u32 ][ ~format: u32 ]   [ length: u32 ][ kind: u32 ][ checksum: u64 ][ payload ] ...
 *
 * The checksum is XXH3-64 of the payload, seeded with 256 times the record's offset plus its kind, so a record is
 * valid in one place only. */
#ifndef IO_OUTPUT_STATE_FILE_H
#define IO_OUTPUT_STATE_FILE_H

#include "base/error.h"
#include "base/pack.h"

enum { IO_STATE_FORMAT = 1, IO_STATE_HEAD_BYTES = 16, IO_STATE_FRAME_BYTES = 16 };

typedef struct {
    char *path;
    int descriptor;
    uint64_t size;
} io_state_file;

/* Replaces a file of that name. */
remo_status io_state_file_create(const char *path, io_state_file **file, base_error *error);
/* Refuses another kind of file, and a newer format. One that is shorter than its head opens with size 0. */
remo_status io_state_file_open(const char *path, bool writable, io_state_file **file, base_error *error);
/* Takes NULL too. */
void io_state_file_close(io_state_file *file);

/* Empties `record` but for room for the frame. The payload is then added to it. */
void io_state_record_begin(base_bytes *record);
/* Appends the whole record, or nothing. */
remo_status io_state_file_append(io_state_file *file, uint32_t kind, base_bytes *record, base_error *error);
/* Truncates to a length at which a record ends, or to 0, which leaves just the head. */
remo_status io_state_file_trim(io_state_file *file, uint64_t size, base_error *error);

typedef enum { IO_RECORD_READ, IO_RECORD_NONE_LEFT, IO_RECORD_BROKEN, IO_RECORD_UNREADABLE } io_record_state;
/* Steps `*offset`, which starts as IO_STATE_HEAD_BYTES, over a whole record. Only IO_RECORD_UNREADABLE sets `error`. */
io_record_state io_state_file_read(const io_state_file *file, uint64_t *offset, uint32_t *kind, base_bytes *payload,
                                   base_error *error);
/* Looks at every offset from `*offset` on for a whole record of that kind and length, and stops there. */
bool io_state_file_search(const io_state_file *file, uint64_t *offset, uint32_t kind, uint32_t length);

/* Waits for the disk. Another thread may go on appending. */
remo_status io_state_file_sync(const io_state_file *file, base_error *error);

#endif
