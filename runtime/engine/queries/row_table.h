/* A rank's settled rows, in a window that rank 0 reads one-sidedly. It is written only at settled cuts, so a reader
 * never sees a value that a repair has withdrawn, and never waits for the owner's work.
 *
 *   [ directory: 2^bits entries ][ records ... ]
 *
 *   entry   [ key, or 0 ][ record's offset: 51 | name's length: 13 ]
 *   record  [ events at its cut: 63 | present: 1 ][ row ][ check ][ name ]
 *
 * An entry keeps its key, and a record its place, until the window is replaced by a larger one. A read is atomic for
 * one word at most, so a record is taken only if its check fits. */
#ifndef ENGINE_QUERIES_ROW_TABLE_H
#define ENGINE_QUERIES_ROW_TABLE_H

#include "base/hash.h"
#include "engine/core/rank.h"

enum { ROW_TABLE_ENTRY_WORDS = 2, ROW_TABLE_LINE_ENTRIES = 4, ROW_TABLE_NAME_BITS = 13 };

/* The first entry to look at; always the first of a line. */
static inline size_t engine_row_table_home(uint32_t bits, graph_key key) {
    return base_mix(graph_key_without_rival(key)) >> (64 - bits) & ~(size_t)(ROW_TABLE_LINE_ENTRIES - 1);
}

static inline uint64_t engine_row_table_check(graph_key key, const uint64_t *record, size_t row_words) {
    uint64_t check = base_mix(key);
    for (size_t i = 0; i <= row_words; i++) check = base_mix(check ^ record[i]) + 1;
    return check;
}

typedef struct engine_row_table engine_row_table;

/* A message to it says that rank 0 no longer reads the oldest window that was replaced. */
extern const engine_part engine_row_table_part;

const uint64_t *engine_row_table_words(const engine_row_table *row_table);

#endif
