/* Decompresses gzip and zstd, of any number of members or frames. */
#ifndef IO_SOURCES_DECOMPRESS_H
#define IO_SOURCES_DECOMPRESS_H

#include "io/sources/input_file.h"

typedef enum { IO_UNCOMPRESSED, IO_GZIP, IO_ZSTD } io_compression;
typedef struct io_decompressor io_decompressor;

const char *io_compression_name(io_compression compression);

/* `start` is what has been read from the file already. io_decompressor_free takes NULL too. */
io_decompressor *io_decompressor_create(io_compression compression, base_text start);
void io_decompressor_free(io_decompressor *decompressor);

/* Like io_input_file_read. Compressed data that stops short is IO_FLOW_BROKEN. */
io_flow io_decompressor_read(io_decompressor *decompressor, io_input_file *file, base_bytes *out, size_t wanted,
                             base_error *error);

#endif
