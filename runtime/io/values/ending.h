/* What a file's name says about its content. */
#ifndef IO_VALUES_ENDING_H
#define IO_VALUES_ENDING_H

#include "io/values/text.h"

/* What follows the last dot of the file's name; empty if it has none. */
static inline base_text io_ending_within(base_text path) {
    for (size_t i = path.length; i && path.bytes[i - 1] != '/'; i--)
        if (path.bytes[i - 1] == '.') return io_text_after(path, i);
    return io_text_after(path, path.length);
}

static inline base_text io_ending_of(const char *path) { return io_ending_within(io_text_of(path)); }

static inline bool io_ending_is_compressed(const char *path) {
    return io_text_among(io_ending_of(path), "gz zst zstd");
}

/* `csv` for both edges.csv and edges.csv.gz. */
static inline base_text io_ending_uncompressed(const char *path) {
    base_text ending = io_ending_of(path);
    return io_ending_is_compressed(path) ? io_ending_within(io_text_between(path, ending.bytes - 1)) : ending;
}

#endif
