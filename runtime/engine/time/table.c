#include "engine/time/table.h"

#include <string.h>

#include "base/hash.h"
#include "engine/spill.h"

enum { FEWEST_PLACES = 64, PLACES_PER_EVICTION = 1 << 16 };

void time_table_init(time_table *table, size_t stride, bool has_two_keys, uint64_t seed) {
    *table = (time_table){.stride = stride,
                          .places = FEWEST_PLACES,
                          .has_two_keys = has_two_keys,
                          .multiplier = base_mix(seed + 1) | 1,
                          .era = 1};
    table->words = base_region_grow(NULL, 0, time_table_bytes(table));
}

void time_table_free(time_table *table) { base_region_free(table->words, time_table_bytes(table)); }

void time_table_evict(const time_table *table) {
    if (table->is_spilled) base_region_evict(table->words, time_table_bytes(table));
}

static uint64_t second_of(const time_table *table, const uint64_t *entry) { return table->has_two_keys ? entry[1] : 0; }

/* Entries leave the old table in the order of the new one, so the writes are sequential. */
void time_table_make_room(time_table *table, size_t more) {
    if (table->count + more <= table->places / 8 * 5) return;
    time_table old = *table;
    while (table->count + more > table->places / 8 * 5) table->places *= 2;
    table->words = engine_spill_make_region(table->spill, time_table_bytes(table));
    table->is_spilled = table->words;
    if (!table->is_spilled) table->words = base_region_grow(NULL, 0, time_table_bytes(table));
    table->era++;
    for (size_t place = 0; place < old.places; place++) {
        const uint64_t *entry = time_table_at(&old, place);
        if (entry[0])
            memcpy(time_table_place(table, entry[0], second_of(table, entry)), entry, table->stride * sizeof *entry);
        if ((place + 1) % PLACES_PER_EVICTION) continue;
        time_table_evict(&old);
        time_table_evict(table);
    }
    time_table_free(&old);
}

void time_table_erase(time_table *table, uint64_t *entry) {
    size_t stride = table->stride, mask = table->places - 1, gap = (size_t)(entry - table->words) / stride;
    for (size_t place = (gap + 1) & mask; *(entry = time_table_at(table, place)); place = (place + 1) & mask) {
        if (((place - time_table_home(table, entry[0], second_of(table, entry))) & mask) < ((place - gap) & mask))
            continue;
        for (size_t i = 0; i < stride; i++) time_table_at(table, gap)[i] = entry[i];
        gap = place;
    }
    for (size_t i = 0; i < stride; i++) time_table_at(table, gap)[i] = 0;
    table->count--;
}
