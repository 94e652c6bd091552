/* Blocks for maps, in sizes of 32 or 96 bytes times a power of two, carved from huge pages.
 * A freed block is reused, halved if need be, but never joined to its neighbour. Large ones go back to the system. */
#ifndef GRAPH_ARENA_H
#define GRAPH_ARENA_H

#include <stdbool.h>

#include "base/memory.h"

enum { GRAPH_ARENA_DOUBLINGS = 16 };

typedef struct {
    char *start;
    size_t bytes;
} graph_chunk;

typedef struct {
    void *spare[2][GRAPH_ARENA_DOUBLINGS]; /* [a multiple of three?][doublings] */
    char *low, *high;                      /* what is left of the newest chunk */
    BASE_VECTOR(graph_chunk) chunks;
    size_t bytes; /* taken from the system */
} graph_arena;

static inline bool graph_arena_is_large(size_t bytes) { return bytes > 1 << 20; }

/* Zeroed. A block of 64 bytes times a power of two lies on a cache line. */
void *graph_arena_take(graph_arena *arena, size_t bytes);
void graph_arena_give(graph_arena *arena, void *block, size_t bytes);
/* Large blocks must have been given back. */
void graph_arena_free(graph_arena *arena);

#endif
