/* Finds rows. An entry is [ hash: 30 ][ is a list ][ is revised ][ row: 32 ], in a table with linear probing.
 *
 *   a list    by the pair                leads to the newest of the pair's adds, and through it to the others
 *   a latest  by the pair and a key      is the latest event that has the key; with the key 0, the latest removal of
 *                                        the whole pair, or of the vertex if the second end is 0 */
#ifndef ENGINE_TIME_INDEX_H
#define ENGINE_TIME_INDEX_H

#include "engine/time/records.h"

typedef struct {
    uint64_t *entries; /* NULL until time_index_make_room */
    size_t count;
    unsigned bits;
    const time_records *records;
} time_index;

#define TIME_INDEX_REVISED (UINT64_C(1) << 32) /* the user's own */
#define TIME_INDEX_LIST (UINT64_C(1) << 33)

typedef struct {
    graph_key first, second;
    uint64_t key, tag;
} time_query;

BASE_INLINE time_query time_query_of(graph_key first, graph_key second, uint64_t key, uint64_t kind) {
    uint64_t hash = base_mix((first * UINT64_C(0x9e3779b97f4a7c15) + key + kind) ^ base_mix(second));
    return (time_query){first, second, key, (hash & (0 - 2 * TIME_INDEX_LIST)) | kind};
}

BASE_INLINE time_query time_list_of(graph_key first, graph_key second) {
    return time_query_of(first, second, 0, TIME_INDEX_LIST);
}
BASE_INLINE time_query time_latest_of(graph_key first, graph_key second, uint64_t key) {
    return time_query_of(first, second, key, 0);
}

BASE_INLINE size_t time_index_home(const time_index *index, uint64_t entry) {
    return (entry & (0 - TIME_INDEX_LIST)) >> (64 - index->bits);
}
BASE_INLINE size_t time_index_after(const time_index *index, size_t place) {
    return (place + 1) & (((size_t)1 << index->bits) - 1);
}

/* The entry, or the free one where it would be. Either is good until an entry is added or erased. */
BASE_INLINE uint64_t *time_index_find(const time_index *index, time_query query) {
    for (size_t place = time_index_home(index, query.tag);; place = time_index_after(index, place)) {
        uint64_t *entry = &index->entries[place];
        if (!*entry) return entry;
        if ((*entry & (0 - TIME_INDEX_LIST)) != query.tag) continue;
        const time_row *row = time_row_at(index->records, (time_row_id)*entry);
        if (row->first == query.first && row->second == query.second &&
            (query.tag & TIME_INDEX_LIST || time_row_key(index->records, (time_row_id)*entry) == query.key))
            return entry;
    }
}

BASE_INLINE void time_index_point(time_index *index, uint64_t *entry, time_query query, time_row_id row) {
    index->count += !*entry;
    *entry = query.tag | (*entry & TIME_INDEX_REVISED) | row;
}

/* For so many more entries. */
void time_index_make_room(time_index *index, size_t more);
void time_index_erase(time_index *index, const uint64_t *entry);
void time_index_free(time_index *index);
/* Fetches the entries of up to ENGINE_CHUNK queries, and the rows that they seem to lead to. */
void time_index_prefetch(const time_index *index, const time_query *queries, size_t count);

#endif
