/* Entries of a few words, found by their first one or two. A first word of 0 marks a free place.
 *
 *   words  [ 15 entries ][ 15 entries ] ...      a group each
 *   heads  [ 15 tags, passed ] ...               a tag is a byte of its entry's hash, or 0
 *
 * The heads are small enough to stay in a cache, and tell which entry to fetch. An entry lies in its home group or, if
 * that was full, in a later one; `passed` counts those that went on. Entries move only when the table grows. */
#ifndef ENGINE_TIME_TABLE_H
#define ENGINE_TIME_TABLE_H

#include <stdbool.h>
#include <stdint.h>

#include "graph/probe.h"

enum { TIME_GROUP = 15 };

typedef struct {
    uint8_t tags[TIME_GROUP], passed; /* once that is UINT8_MAX, it stays */
} time_group;

/* May give a table a file to grow into. */
typedef struct {
    void *(*make)(void *context, size_t bytes);
    void *context;
} time_region_source;

typedef struct {
    uint64_t *words;
    time_group *heads; /* in the same region */
    size_t stride, places, count;
    unsigned bits; /* there are 2^bits groups */
    bool has_two_keys;
    bool is_spilled;
    const time_region_source *source; /* or NULL */
    uint64_t multiplier;              /* its own, so that entries in another table's order do not crowd together here */
    uint64_t era;                     /* rises when every entry moves */
} time_table;

void time_table_init(time_table *table, size_t stride, bool has_two_keys, uint64_t seed);
void time_table_free(time_table *table);
/* Lets go of its pages, if it is in a file. */
void time_table_evict(const time_table *table);
/* For so many more entries, which can then be added without moving any. */
void time_table_make_room(time_table *table, size_t more);
void time_table_erase(time_table *table, uint64_t *entry);
/* For at most ENGINE_CHUNK records that begin with their keys, marked or not: where each is, or would be put. */
void time_table_prefetch(const time_table *table, const uint64_t *records, size_t stride, size_t count);

static inline size_t time_table_bytes(const time_table *table) {
    return table->places * table->stride * sizeof(uint64_t) + (sizeof(time_group) << table->bits);
}

typedef struct {
    size_t group;
    uint8_t tag;
} time_home;

/* `second` is 0 in a table with one key. */
BASE_INLINE time_home time_table_home(const time_table *table, uint64_t first, uint64_t second) {
    uint64_t hash = first * UINT64_C(0x9e3779b97f4a7c15) + second * UINT64_C(0xc2b2ae3d27d4eb4f);
    hash = (hash ^ hash >> 32) * table->multiplier;
    uint8_t tag = (uint8_t)(hash >> 24);
    return (time_home){hash >> (64 - table->bits), (uint8_t)(tag + !tag)};
}

BASE_INLINE uint64_t *time_table_at(const time_table *table, size_t place) {
    return table->words + place * table->stride;
}

BASE_INLINE unsigned time_table_match(const time_table *table, size_t group, uint8_t tag) {
    return graph_probe_bytes(&table->heads[group], tag) & ((1u << TIME_GROUP) - 1);
}

BASE_INLINE size_t time_table_next_group(const time_table *table, size_t group) {
    return (group + 1) & (((size_t)1 << table->bits) - 1);
}

BASE_INLINE uint64_t *time_table_find(const time_table *table, uint64_t first, uint64_t second) {
    time_home home = time_table_home(table, first, second);
    size_t group = home.group;
    do {
        for (unsigned alike = time_table_match(table, group, home.tag); alike; alike &= alike - 1) {
            uint64_t *entry = time_table_at(table, group * TIME_GROUP + (unsigned)__builtin_ctz(alike));
            if (entry[0] == first && (!second || entry[1] == second)) return entry;
        }
    } while (table->heads[group].passed && (group = time_table_next_group(table, group)) != home.group);
    return NULL;
}

/* Takes a free place for keys that are absent, and leaves its words as they are. There is room. */
BASE_INLINE uint64_t *time_table_claim(time_table *table, uint64_t first, uint64_t second) {
    time_home home = time_table_home(table, first, second);
    unsigned gaps;
    for (; !(gaps = time_table_match(table, home.group, 0)); home.group = time_table_next_group(table, home.group))
        table->heads[home.group].passed += table->heads[home.group].passed < UINT8_MAX;
    table->heads[home.group].tags[__builtin_ctz(gaps)] = home.tag;
    table->count++;
    return time_table_at(table, home.group * TIME_GROUP + (unsigned)__builtin_ctz(gaps));
}

/* A new entry is zero but for its keys. There is room. */
BASE_INLINE uint64_t *time_table_put(time_table *table, uint64_t first, uint64_t second) {
    uint64_t *entry = time_table_find(table, first, second);
    if (entry) return entry;
    entry = time_table_claim(table, first, second);
    entry[0] = first;
    if (second) entry[1] = second;
    return entry;
}

#endif
