/* A growing run of bytes. Start it as {0}; release it with free(bytes.items). */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <string.h>

#include "base/memory.h"

typedef BASE_VECTOR(char) base_bytes;

/* Borrowed text with no terminator. */
typedef struct {
    const char *bytes;
    size_t length;
} base_text;

static inline base_text base_text_of(const base_bytes *bytes) { return (base_text){bytes->items, bytes->count}; }

/* Room for `length` more bytes. The caller adds what it wrote to `count`. */
static inline char *base_bytes_room(base_bytes *bytes, size_t length) {
    BASE_RESERVE(*bytes, bytes->count + length + 1);
    return bytes->items + bytes->count;
}

static inline void base_bytes_add(base_bytes *bytes, const void *data, size_t length) {
    if (length) memcpy(base_bytes_room(bytes, length), data, length);
    bytes->count += length;
}

static inline void base_bytes_add_string(base_bytes *bytes, const char *string) {
    base_bytes_add(bytes, string, strlen(string));
}

/* Also leaves a terminator behind the last byte. */
void base_bytes_printf(base_bytes *bytes, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
