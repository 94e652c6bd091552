/* Entries of a few words, found by their first one or two. They lie in the table itself, so a look-up is one cache miss
 * that can be prefetched. A first word of 0 marks a free place. */
#ifndef ENGINE_TIME_TABLE_H
#define ENGINE_TIME_TABLE_H

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

typedef struct {
    uint64_t *words;
    size_t stride, places, count;
    bool has_two_keys;
    bool is_spilled;
    struct engine_spill *spill; /* may give it a file to grow into; or NULL */
    uint64_t multiplier;        /* its own, so that entries in another table's order do not crowd together here */
    uint64_t era;               /* rises when every entry moves */
} time_table;

void time_table_init(time_table *table, size_t stride, bool has_two_keys, uint64_t seed);
void time_table_free(time_table *table);
/* Lets go of its pages, if it is in a file. */
void time_table_evict(const time_table *table);
/* For so many more entries, which can then be added without moving any. */
void time_table_make_room(time_table *table, size_t more);
/* Later entries of its cluster may move back. */
void time_table_erase(time_table *table, uint64_t *entry);

static inline size_t time_table_bytes(const time_table *table) {
    return table->places * table->stride * sizeof(uint64_t);
}

BASE_INLINE size_t time_table_home(const time_table *table, uint64_t first, uint64_t second) {
    uint64_t hash = first * UINT64_C(0x9e3779b97f4a7c15) + second * UINT64_C(0xc2b2ae3d27d4eb4f);
    __extension__ unsigned __int128 scaled = (hash ^ hash >> 32) * table->multiplier;
    return (size_t)(scaled * table->places >> 64);
}

BASE_INLINE uint64_t *time_table_at(const time_table *table, size_t place) {
    return table->words + place * table->stride;
}

BASE_INLINE uint64_t *time_table_after(const time_table *table, uint64_t *entry) {
    entry += table->stride;
    return entry == time_table_at(table, table->places) ? table->words : entry;
}

BASE_INLINE void time_table_prefetch(const time_table *table, uint64_t first, uint64_t second) {
    const uint64_t *home = time_table_at(table, time_table_home(table, first, second));
    base_prefetch(home);
    if (second) base_prefetch(home + 8);
}

/* The entry, or else the free place for it. `second` is 0 in a table with one key. */
BASE_INLINE uint64_t *time_table_place(const time_table *table, uint64_t first, uint64_t second) {
    uint64_t *entry = time_table_at(table, time_table_home(table, first, second));
    while (entry[0] && (entry[0] != first || (second && entry[1] != second))) entry = time_table_after(table, entry);
    return entry;
}

BASE_INLINE uint64_t *time_table_find(const time_table *table, uint64_t first, uint64_t second) {
    uint64_t *entry = time_table_place(table, first, second);
    return entry[0] ? entry : NULL;
}

/* A new entry is zero but for its keys. There is room. */
BASE_INLINE uint64_t *time_table_put(time_table *table, uint64_t first, uint64_t second) {
    uint64_t *entry = time_table_place(table, first, second);
    table->count += !entry[0];
    entry[0] = first;
    if (second) entry[1] = second;
    return entry;
}

#endif
