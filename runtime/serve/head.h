/* What must be known of a request before its body is let in. libevent 2.1 shows a request only once it is whole. */
#ifndef SERVE_HEAD_H
#define SERVE_HEAD_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

typedef struct {
    base_text authorization; /* borrowed from the head */
    uint64_t body_bytes;     /* as declared; UINT64_MAX if that is too large to hold */
    bool chunked;
    const char *fault; /* or NULL */
} serve_head;

/* The length of the head at the start of `bytes`, with its blank line; 0 if it has not ended.
 * The first `searched` bytes are known to hold no end. */
size_t serve_head_length(base_text bytes, size_t searched);
serve_head serve_head_read(base_text head);

#endif
