#include "engine/time/table.h"

#include <string.h>

#include "base/hash.h"
#include "engine/core/protocol.h"
#include "engine/core/tuning.h"

enum { FEWEST_BITS = 2, MOST_IN_GROUP = 12, PLACES_PER_EVICTION = 1 << 16 };

static void make_empty(time_table *table, unsigned bits) {
    table->bits = bits;
    table->places = (size_t)TIME_GROUP << bits;
    table->count = 0;
    const time_region_source *source = table->source;
    table->words = source && source->make ? source->make(source->context, time_table_bytes(table)) : NULL;
    table->is_spilled = table->words;
    if (!table->is_spilled) table->words = base_region_grow(NULL, 0, time_table_bytes(table));
    table->heads = (time_group *)time_table_at(table, table->places);
    table->era++;
}

void time_table_init(time_table *table, size_t stride, bool has_two_keys, uint64_t seed) {
    *table = (time_table){.stride = stride, .has_two_keys = has_two_keys, .multiplier = base_mix(seed + 1) | 1};
    make_empty(table, FEWEST_BITS);
}

void time_table_free(time_table *table) { base_region_free(table->words, time_table_bytes(table)); }

void time_table_evict(const time_table *table) {
    if (table->is_spilled) base_region_evict(table->words, time_table_bytes(table));
}

static uint64_t second_of(const time_table *table, const uint64_t *entry) { return table->has_two_keys ? entry[1] : 0; }

/* Entries leave the old table in the order of the new one, so the writes are sequential. */
void time_table_make_room(time_table *table, size_t more) {
    unsigned bits = table->bits;
    while (table->count + more > (size_t)MOST_IN_GROUP << bits) bits++;
    if (bits == table->bits) return;
    time_table old = *table;
    make_empty(table, bits);
    for (size_t place = 0; place < old.places; place++) {
        const uint64_t *entry = time_table_at(&old, place);
        if (entry[0])
            memcpy(time_table_claim(table, entry[0], second_of(table, entry)), entry, table->stride * sizeof *entry);
        if ((place + 1) % PLACES_PER_EVICTION) continue;
        time_table_evict(&old);
        time_table_evict(table);
    }
    time_table_free(&old);
}

void time_table_erase(time_table *table, uint64_t *entry) {
    size_t group = time_table_home(table, entry[0], second_of(table, entry)).group, words = TIME_GROUP * table->stride;
    size_t offset; /* in words; it wraps round where the entry lies before the group */
    for (; (offset = (size_t)(entry - table->words) - group * words) >= words;
         group = time_table_next_group(table, group))
        table->heads[group].passed -= table->heads[group].passed < UINT8_MAX;
    table->heads[group].tags[(uint32_t)offset / (uint32_t)table->stride] = 0;
    memset(entry, 0, table->stride * sizeof *entry);
    table->count--;
}

void time_table_prefetch(const time_table *table, const uint64_t *records, size_t stride, size_t count) {
    time_home homes[ENGINE_CHUNK];
    size_t wanted = 0;
    for (const uint64_t *record = records; record < records + count * stride; record += stride) {
        uint64_t second = second_of(table, record);
        homes[wanted] = time_table_home(table, record[0] & ~ENGINE_MARK, second);
        wanted += second || !table->has_two_keys;
    }
    for (size_t i = 0; i < wanted; i++) base_prefetch(&table->heads[homes[i].group]);
    const uint64_t *entries[ENGINE_CHUNK];
    for (size_t i = 0; i < wanted; i++) {
        unsigned alike = time_table_match(table, homes[i].group, homes[i].tag),
                 gaps = time_table_match(table, homes[i].group, 0);
        unsigned place = (unsigned)__builtin_ctz(alike | (alike ? 0 : gaps) | 1u << TIME_GROUP);
        entries[i] = time_table_at(table, homes[i].group * TIME_GROUP + place);
    }
    for (size_t i = 0; i < wanted; i++) base_prefetch(entries[i]);
    if (table->stride & (table->stride - 1)) /* it may lie across two lines */
        for (size_t i = 0; i < wanted; i++) base_prefetch(entries[i] + table->stride - 1);
}
