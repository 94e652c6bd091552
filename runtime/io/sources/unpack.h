/* Decompresses gzip and zstd, of any number of members or frames. */
#ifndef IO_SOURCES_UNPACK_H
#define IO_SOURCES_UNPACK_H

#include "io/sources/inlet.h"

typedef enum { IO_PLAIN, IO_GZIP, IO_ZSTD } io_packing;
typedef struct io_unpacker io_unpacker;

const char *io_packing_name(io_packing packing);

/* `start` is what has been read from the inlet already. io_unpacker_free takes NULL too. */
io_unpacker *io_unpacker_create(io_packing packing, base_text start);
void io_unpacker_free(io_unpacker *unpacker);

/* Like io_inlet_read. Compressed data that stops short is IO_FLOW_BROKEN. */
io_flow io_unpacker_read(io_unpacker *unpacker, io_inlet *inlet, base_bytes *out, size_t wanted, base_error *error);

#endif
