#include "engine/time/index.h"

static size_t places_of(const time_index *index) { return index->entries ? (size_t)1 << index->bits : 0; }

void time_index_free(time_index *index) { base_region_free(index->entries, places_of(index) * sizeof(uint64_t)); }

void time_index_make_room(time_index *index, size_t more) {
    if (index->count + more < places_of(index) / 8 * 5) return;
    time_index old = *index;
    while (index->count + more >= ((size_t)1 << index->bits) / 8 * 5) index->bits++;
    index->entries = base_region_grow(NULL, 0, sizeof(uint64_t) << index->bits);
    for (size_t i = 0; i < places_of(&old); i++) {
        if (!old.entries[i]) continue;
        size_t place = time_index_home(index, old.entries[i]);
        while (index->entries[place]) place = time_index_after(index, place);
        index->entries[place] = old.entries[i];
    }
    time_index_free(&old);
}

/* An entry that had passed over the gap moves back into it. */
void time_index_erase(time_index *index, const uint64_t *entry) {
    size_t gap = (size_t)(entry - index->entries), mask = places_of(index) - 1;
    for (size_t place = (gap + 1) & mask; index->entries[place]; place = (place + 1) & mask) {
        if (((place - time_index_home(index, index->entries[place])) & mask) < ((place - gap) & mask)) continue;
        index->entries[gap] = index->entries[place];
        gap = place;
    }
    index->entries[gap] = 0;
    index->count--;
}

void time_index_prefetch(const time_index *index, const time_query *queries, size_t count) {
    for (size_t i = 0; i < count; i++) base_prefetch(&index->entries[time_index_home(index, queries[i].tag)]);
    for (size_t i = 0; i < count; i++) {
        size_t place = time_index_home(index, queries[i].tag);
        while (index->entries[place] && (index->entries[place] & (0 - TIME_INDEX_LIST)) != queries[i].tag)
            place = time_index_after(index, place);
        if (index->entries[place]) base_prefetch(time_row_at(index->records, (time_row_id)index->entries[place]));
    }
}
