/* What a rank shows of its vertices to the tasks of all ranks, in one window:
 *
 *   [ directory: 2^bits entries ][ blocks, if tasks read edges or the column lags ]
 *
 *   entry   [ ~vertex, or 0 ][ piece ][ piece ] ... [ block's offset ][ degree ][ added: 32 | removed: 32 ]
 *   piece   [ version: 31 | committing: 1 | half of a shared word: 32 ]
 *   block   [ neighbours ][ added, unless that is all of them ][ removed ]
 *
 * An entry lies at or soon after the place that its vertex's top bits give, so the directory is nearly in scrambled
 * order. Only pieces change while tasks run. A read is atomic for one word at most, which is why each piece carries the
 * version: pieces that agree on it belong together. The first alone is marked, and read again to validate. */
#ifndef ENGINE_SOLVERS_TASKS_TABLE_H
#define ENGINE_SOLVERS_TASKS_TABLE_H

#include <stdatomic.h>

#include <remo/task.h>

#include "graph/graph.h"
#include "net/window.h"

enum { ENTRY_PIECES = 1, ENTRY_OFFSET = 0, ENTRY_DEGREE, ENTRY_CHANGES, ENTRY_LIST_WORDS };
enum { PIECE_VERSION_SHIFT = 33 };
#define PIECE_COMMITTING (UINT64_C(1) << 32)

/* Every rank's table has this shape. */
typedef struct {
    size_t shared_words, entry_words;
    size_t lists_at; /* in an entry; 0 without blocks */
} tasks_shape;

typedef struct {
    net_window *window, *retired; /* peers let go of the retired one during the first round */
    tasks_shape shape;
    uint32_t bits;
    size_t places, taken; /* a vertex that has gone keeps its place until the table is rebuilt */
    size_t top;           /* the first word that no block has */
    graph_slot *slots;    /* for each place */
} tasks_table;

tasks_shape tasks_shape_of(const remo_task_rules *rules, bool has_blocks);

BASE_INLINE size_t tasks_home(uint32_t bits, remo_vertex vertex) { return vertex >> (64 - bits); }

/* The place of the vertex, or else the free one where it would go. */
BASE_INLINE size_t tasks_place(const tasks_shape *shape, const uint64_t *directory, uint32_t bits, remo_vertex vertex) {
    size_t place = tasks_home(bits, vertex);
    for (uint64_t key; (key = directory[place * shape->entry_words]) && key != ~vertex;)
        place = (place + 1) & (((size_t)1 << bits) - 1);
    return place;
}

BASE_INLINE uint64_t *tasks_table_entry(const tasks_table *table, const tasks_shape *shape, size_t place) {
    return table->window->words + place * shape->entry_words;
}

BASE_INLINE uint64_t tasks_piece_load(const uint64_t *piece) { return __atomic_load_n(piece, __ATOMIC_ACQUIRE); }
BASE_INLINE void tasks_piece_store(uint64_t *piece, uint64_t value) { /* NOLINT(readability-non-const-parameter) */
    __atomic_store_n(piece, value, __ATOMIC_RELEASE);
}

/* False if the pieces are of different versions. */
BASE_INLINE bool tasks_pieces_read(const uint64_t *pieces, size_t words, remo_word *shared, uint64_t *first) {
    uint64_t head = *first = tasks_piece_load(pieces), differences = 0;
    for (size_t i = 0; i < words; i++) {
        uint64_t low = i ? tasks_piece_load(pieces + 2 * i) : head, high = tasks_piece_load(pieces + 2 * i + 1);
        differences |= (low ^ head) | (high ^ head);
        shared[i] = high << 32 | (uint32_t)low;
    }
    return !(differences >> PIECE_VERSION_SHIFT);
}

/* With the next version, and no mark. */
void tasks_pieces_write(uint64_t *pieces, size_t words, const remo_word *shared);

/* `lists` are an entry's last words. */
size_t tasks_block_words(const uint64_t *lists);
remo_task_edges tasks_block_edges(const uint64_t *lists, const uint64_t *block);

/* An empty table for so many vertices and words of blocks, and some more. False if the transport broke. */
bool tasks_table_map(tasks_table *table, const tasks_shape *shape, net_port *net, size_t vertices, size_t block_words);
bool tasks_table_has_room(const tasks_table *table, size_t vertices, size_t block_words);
/* Returns the vertex's place. */
size_t tasks_table_add(tasks_table *table, const tasks_shape *shape, remo_vertex vertex, graph_slot slot);

#endif
