/* The latest lines of a feed. The engine's thread adds, the HTTP thread reads, and the oldest give way.
 *
 *   starts[number % line_capacity] ─┐       positions only ever grow, and are taken modulo byte_capacity
 *   bytes    ..ine 9][    free     ][line 7][line 8][l..
 *                                    first                  next = 10 */
#ifndef SERVE_RING_H
#define SERVE_RING_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

typedef struct {
    pthread_mutex_t lock;
    char *bytes;
    uint64_t *starts;
    size_t byte_capacity, line_capacity;
    bool has_begun;
    uint64_t origin, first, next; /* numbers: of the first line ever, of the oldest held, and of the one to come */
    uint64_t end;                 /* the position after the newest line */
} serve_ring;

typedef struct {
    uint64_t next;
    bool is_early; /* made before the first line, whose number was not known */
} serve_cursor;

#define SERVE_FROM_NOW UINT64_MAX

/* `line_capacity` is a power of two. */
void serve_ring_init(serve_ring *ring, size_t byte_capacity, size_t line_capacity);
void serve_ring_destroy(serve_ring *ring);
/* Numbers rise by 1. A line larger than the ring empties it, and is missed too. */
void serve_ring_add(serve_ring *ring, uint64_t number, base_text line);

/* At the line with that number, or at the next to come if that is sooner. */
serve_cursor serve_ring_cursor(serve_ring *ring, uint64_t number);
/* Appends server-sent events until `out` holds `enough` bytes, first telling of any lines that the cursor has missed.
 * Returns how many those were. */
uint64_t serve_ring_read(serve_ring *ring, serve_cursor *cursor, base_bytes *out, size_t enough);

#endif
