#include "graph/arena.h"

#include <string.h>

enum { UNIT = 32, CACHE_LINE = 64, FIRST_CHUNK_BYTES = 16 << 10, CHUNK_BYTES = 16 << 20 };

static bool is_triple(size_t bytes) { return bytes & (bytes - 1); }
static unsigned doublings_of(size_t bytes) { return (unsigned)__builtin_ctzll(bytes / UNIT); }

static void add_chunk(graph_arena *arena, size_t least) {
    size_t bytes = arena->chunks.count ? 2 * arena->chunks.items[arena->chunks.count - 1].bytes : FIRST_CHUNK_BYTES;
    while (bytes < least) bytes *= 2;
    bytes = BASE_MIN(bytes, CHUNK_BYTES);
    arena->low = base_region_grow(NULL, 0, bytes);
    arena->high = arena->low + bytes;
    arena->bytes += bytes;
    BASE_PUSH(arena->chunks, (graph_chunk){arena->low, bytes});
}

/* Sizes that end in half a cache line come from the top, so that the bottom stays aligned. */
static void *carve(graph_arena *arena, size_t bytes) {
    if (bytes > (size_t)(arena->high - arena->low)) add_chunk(arena, bytes);
    if (bytes % CACHE_LINE) return arena->high -= bytes;
    arena->low += bytes;
    return arena->low - bytes;
}

void *graph_arena_take(graph_arena *arena, size_t bytes) {
    if (graph_arena_is_large(bytes)) {
        arena->bytes += bytes;
        return base_region_grow(NULL, 0, bytes);
    }
    void **spare = arena->spare[is_triple(bytes)];
    unsigned wanted = doublings_of(bytes), found = wanted;
    while (found < GRAPH_ARENA_DOUBLINGS && !spare[found]) found++;
    if (found == GRAPH_ARENA_DOUBLINGS) return carve(arena, bytes);

    char *block = spare[found];
    spare[found] = *(void **)block;
    __builtin_prefetch(spare[found], 1);
    for (size_t half = bytes; wanted < found; wanted++, half *= 2) graph_arena_give(arena, block + half, half);
    return memset(block, 0, bytes);
}

void graph_arena_give(graph_arena *arena, void *block, size_t bytes) {
    if (graph_arena_is_large(bytes)) {
        arena->bytes -= bytes;
        base_region_free(block, bytes);
        return;
    }
    void **spare = &arena->spare[is_triple(bytes)][doublings_of(bytes)];
    *(void **)block = *spare;
    *spare = block;
}

void graph_arena_free(graph_arena *arena) {
    for (size_t i = 0; i < arena->chunks.count; i++)
        base_region_free(arena->chunks.items[i].start, arena->chunks.items[i].bytes);
    free(arena->chunks.items);
    *arena = (graph_arena){0};
}
