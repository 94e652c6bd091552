#include "graph/map.h"

enum { ALL_PLACES = (1 << GRAPH_GROUP) - 1, AHEAD = 16 /* groups that a rebuild prefetches */ };

BASE_INLINE void copy_value(void *to, unsigned to_bytes, const void *from, unsigned from_bytes) {
    if (from_bytes == 8)
        memcpy(to, from, 8);
    else if (from_bytes == 4 && to_bytes == 4)
        memcpy(to, from, 4);
    else if (from_bytes == 4)
        *(double *)to = *(const float *)from;
    else if (to_bytes == 4)
        *(float *)to = 1;
    else if (to_bytes == 8)
        *(double *)to = 1;
}

/* Keys leave the old groups nearly in the order of the new ones, so the writes are sequential. Returns the key at which
 * they crowded, or 0. */
BASE_INLINE graph_key move_entries(const graph_map from, const graph_map to, uint8_t *filled) {
    for (size_t i = 0; i < graph_map_groups(&from); i++) {
        char *source = graph_map_group(&from, i);
        if (i + AHEAD < graph_map_groups(&from)) __builtin_prefetch(graph_map_group(&from, i + AHEAD));
        for (unsigned held = graph_map_match(&from, source, 0) ^ ALL_PLACES; held; held &= held - 1) {
            unsigned place = (unsigned)__builtin_ctz(held);
            graph_key key = graph_map_key_at(&from, source, place);
            void *value = graph_map_append(&to, filled, key);
            if (BASE_UNLIKELY(!value)) return key;
            copy_value(value, to.value_bytes, graph_map_value_at(&from, source, place), from.value_bytes);
        }
    }
    return 0;
}

static uint8_t next_salt(uint8_t salt, graph_key key) { return (uint8_t)(1 + (salt + base_mix(key) % 254) % 255); }

static void rebuild(graph_map *map, graph_arena *arena, unsigned bits, unsigned key_bytes, unsigned value_bytes) {
    graph_map old = *map;
    for (size_t i = 0; i < BASE_MIN(graph_map_groups(&old), AHEAD); i++) __builtin_prefetch(graph_map_group(&old, i));
    map->bits = (uint8_t)bits;
    map->key_bytes = key_bytes;
    map->value_bytes = value_bytes;
    map->group_bytes = (uint8_t)(GRAPH_GROUP * (key_bytes + value_bytes));
    map->groups = graph_arena_take(arena, graph_map_bytes(map));
    if (!old.groups) return;

    uint8_t few[256];
    size_t groups = graph_map_groups(map);
    uint8_t *filled = groups <= sizeof few ? memset(few, 0, groups) : base_alloc(groups, 1);
    graph_key crowded = key_bytes == 4 && value_bytes == 0
                            ? move_entries(graph_map_narrow(&old, 0), graph_map_narrow(map, 0), filled)
                        : key_bytes == 4 && value_bytes == 4 && old.value_bytes == 4
                            ? move_entries(graph_map_narrow(&old, 4), graph_map_narrow(map, 4), filled)
                            : move_entries(old, *map, filled);
    if (filled != few) free(filled);
    graph_map *spent = crowded ? map : &old;
    graph_arena_give(arena, spent->groups, graph_map_bytes(spent));
    if (!crowded) return;
    *map = old;
    map->salt = next_salt(map->salt, crowded);
    rebuild(map, arena, bits, key_bytes, value_bytes);
}

void graph_map_scatter(graph_map *map, graph_arena *arena, graph_key key) {
    map->salt = next_salt(map->salt, key);
    rebuild(map, arena, map->bits, map->key_bytes, map->value_bytes);
}

void graph_map_make_room(graph_map *map, graph_arena *arena, graph_key key, unsigned value_bytes) {
    rebuild(map, arena, map->bits + (map->count >= graph_map_limit(map->bits)),
            BASE_MAX(map->key_bytes, key > UINT32_MAX ? 8U : 4U), BASE_MAX(map->value_bytes, value_bytes));
}

void graph_map_reserve(graph_map *map, graph_arena *arena, size_t count, unsigned key_bytes, unsigned value_bytes) {
    unsigned bits = 0;
    while (count > graph_map_limit(bits)) bits++;
    rebuild(map, arena, bits, key_bytes, value_bytes);
}

/* A gap in a group that was full would end lookups too early, so a key that had passed over it moves back in. */
BASE_INLINE void close_gap(const graph_map map, size_t gap_index, unsigned gap_place) {
    size_t mask = ((size_t)1 << map.bits) - 1;
    for (size_t index = (gap_index + 1) & mask; index != gap_index; index = (index + 1) & mask) {
        char *group = graph_map_group(&map, index), *gap_group = graph_map_group(&map, gap_index);
        unsigned gaps = graph_map_match(&map, group, 0);
        for (unsigned held = gaps ^ ALL_PLACES; held; held &= held - 1) {
            unsigned place = (unsigned)__builtin_ctz(held);
            graph_key key = graph_map_key_at(&map, group, place);
            if (((index - graph_map_home(&map, key)) & mask) < ((index - gap_index) & mask)) continue;
            graph_map_set_key(&map, gap_group, gap_place, key);
            copy_value(graph_map_value_at(&map, gap_group, gap_place), map.value_bytes,
                       graph_map_value_at(&map, group, place), map.value_bytes);
            graph_map_set_key(&map, group, place, 0);
            gap_index = index;
            gap_place = place;
            break;
        }
        if (gaps) return;
    }
}

BASE_INLINE bool take_out(const graph_map map, graph_key key) {
    size_t mask = ((size_t)1 << map.bits) - 1;
    for (size_t index = graph_map_home(&map, key);; index = (index + 1) & mask) {
        char *group = graph_map_group(&map, index);
        unsigned found = graph_map_match(&map, group, key), gaps = graph_map_match(&map, group, 0);
        if (!found && gaps) return false;
        if (!found) continue;
        unsigned place = (unsigned)__builtin_ctz(found);
        graph_map_set_key(&map, group, place, 0);
        if (!gaps) close_gap(map, index, place);
        return true;
    }
}

bool graph_map_remove(graph_map *map, graph_arena *arena, graph_key key) {
    if (!graph_map_may_hold(map, key)) return false;
    if (!(graph_map_pairs_groups(map) ? take_out(graph_map_narrow(map, 0), key) : take_out(*map, key))) return false;
    if (--map->count == 0)
        graph_map_clear(map, arena);
    else if (map->count < graph_map_groups(map))
        rebuild(map, arena, map->bits - 1, map->key_bytes, map->value_bytes);
    return true;
}

void graph_map_clear(graph_map *map, graph_arena *arena) {
    if (map->groups) graph_arena_give(arena, map->groups, graph_map_bytes(map));
    *map = (graph_map){0};
}
