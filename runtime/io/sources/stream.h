/* An input's content as UTF-8 or binary records, whatever it was wrapped in.
 *
 *   file -> [ gzip | zstd ] -> [ UTF-16 ] -> bytes
 *
 * The first few bytes decide each stage. */
#ifndef IO_SOURCES_STREAM_H
#define IO_SOURCES_STREAM_H

#include "io/sources/decompress.h"

/* This many zero bytes follow the content, so that parsers may load whole words and need no bounds checks. */
enum { IO_PADDING = 64 };

typedef enum { IO_CONTENT_UNKNOWN, IO_CONTENT_TEXT, IO_CONTENT_UTF16, IO_CONTENT_BINARY } io_content;
/* What --format, or else the file's name, says. */
typedef enum { IO_EXPECT_ANY, IO_EXPECT_TEXT, IO_EXPECT_BINARY, IO_NAMED_BINARY } io_expectation;

typedef struct {
    io_input_file file;
    io_expectation expectation;
    bool big_endian;
    io_compression compression;
    io_decompressor *decompressor;
    io_content content;
    base_bytes utf16; /* UTF-16 that is not decoded yet */
    base_bytes bytes;
    io_flow stopped; /* IO_FLOW_ENDED or IO_FLOW_BROKEN once the input has stopped */
    base_error error;
} io_stream;

/* To open one, set its `expectation`, leave the rest zero, and open its `file`. */
void io_stream_close(io_stream *stream);

/* Reads until `bytes` holds `wanted` or more. They mean nothing while `content` is IO_CONTENT_UNKNOWN. */
io_flow io_stream_fill(io_stream *stream, size_t wanted);
void io_stream_drop(io_stream *stream, size_t count);

/* For bytes that are to be taken as they are: what they hold if that is not 8-bit text, or else NULL. */
const char *io_unlike_text(base_text bytes);

/* True if `bytes` are a shared file's own, which can be read at any offset. */
bool io_stream_is_seekable(const io_stream *stream);
void io_stream_seek(io_stream *stream, uint64_t offset);

static inline void io_pad(base_bytes *bytes) { memset(base_bytes_room(bytes, IO_PADDING), 0, IO_PADDING); }

#endif
