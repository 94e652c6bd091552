/* A map from keys to small values. It holds each vertex's neighbours, and finds each vertex's slot.
 *
 *   group 0                            group 1
 *   [ 8 keys ][ 8 values, if any ]     [ 8 keys ][ 8 values ]    ...    2^bits groups
 *
 * A key stands anywhere in the group that it hashes to or, if that is full, in the next that is not; a lookup compares
 * a whole group at once. With one group this is a plain short array. Keys take 4 bytes until one needs 8, so eight
 * neighbours with small ids cost 32 bytes, and with weights that a float holds exactly, one cache line.
 *
 * The hash is one multiplication, the same for every map. Keys can crowd under it: ids in certain strides do, and so do
 * any that come or go in the order of another map. A map that meets a long search takes a salted hash of its own. */
#ifndef GRAPH_MAP_H
#define GRAPH_MAP_H

#include "graph/arena.h"
#include "graph/key.h"
#include "graph/probe.h"

typedef struct {
    char *groups;
    uint32_t count;
    uint8_t bits, group_bytes;
    uint8_t key_bytes : 4, value_bytes : 4;
    uint8_t salt; /* 0 until its keys have crowded */
} graph_map;      /* starts as {0} */

static inline size_t graph_map_groups(const graph_map *map) { return map->groups ? (size_t)1 << map->bits : 0; }
static inline size_t graph_map_bytes(const graph_map *map) { return (size_t)map->group_bytes << map->bits; }

/* Groups of half a cache line are homes in pairs, so that a full one spills into a line that is already at hand. */
BASE_INLINE bool graph_map_pairs_groups(const graph_map *map) { return map->group_bytes == 32; }

BASE_INLINE size_t graph_map_home(const graph_map *map, graph_key key) {
    if (BASE_UNLIKELY(map->salt)) key = base_mix(key + ((uint64_t)map->salt << 56));
    return (key * UINT64_C(0x9e3779b97f4a7c15) >> 1) >> (63 - map->bits) & ~(size_t)graph_map_pairs_groups(map);
}

/* The most groups that a key may lie beyond its home. Chance alone never takes a salted key that far. */
BASE_INLINE size_t graph_map_reach(const graph_map *map) { return map->salt ? 128 : 32; }

/* The same map, with its shape as constants that the compiler can fold. */
BASE_INLINE graph_map graph_map_narrow(const graph_map *map, uint8_t value_bytes) {
    return (graph_map){map->groups, map->count, map->bits, GRAPH_GROUP * (4 + value_bytes), 4, value_bytes, map->salt};
}

BASE_INLINE char *graph_map_group(const graph_map *map, size_t index) { return map->groups + index * map->group_bytes; }

BASE_INLINE void graph_map_prefetch(const graph_map *map, graph_key key) {
    uintptr_t group = (uintptr_t)map->groups + graph_map_home(map, key) * map->group_bytes;
    base_prefetch((const char *)group); /* NOLINT(performance-no-int-to-ptr): groups may be NULL */
    if (map->group_bytes > 32) base_prefetch((const char *)group + 64); /* NOLINT(performance-no-int-to-ptr) */
}

BASE_INLINE void *graph_map_value_at(const graph_map *map, char *group, unsigned place) {
    return group + GRAPH_GROUP * map->key_bytes + place * map->value_bytes;
}

BASE_INLINE graph_key graph_map_key_at(const graph_map *map, const char *group, unsigned place) {
    return map->key_bytes == 4 ? ((const uint32_t *)group)[place] : ((const uint64_t *)group)[place];
}

BASE_INLINE void graph_map_set_key(const graph_map *map, char *group, unsigned place, graph_key key) {
    if (map->key_bytes == 4)
        ((uint32_t *)group)[place] = (uint32_t)key;
    else
        ((uint64_t *)group)[place] = key;
}

BASE_INLINE unsigned graph_map_match(const graph_map *map, const char *group, graph_key key) {
    return map->key_bytes == 4 ? graph_probe_narrow(group, (uint32_t)key) : graph_probe_wide(group, key);
}

BASE_INLINE bool graph_map_may_hold(const graph_map *map, graph_key key) {
    return map->key_bytes > (key > UINT32_MAX ? 4 : 0);
}

/* Where the key's value is, until the map next changes; NULL if the key is absent. */
BASE_INLINE void *graph_map_find(const graph_map *map, graph_key key) {
    if (!graph_map_may_hold(map, key)) return NULL;
    size_t mask = ((size_t)1 << map->bits) - 1;
    for (size_t index = graph_map_home(map, key);; index = (index + 1) & mask) {
        char *group = graph_map_group(map, index);
        unsigned found = graph_map_match(map, group, key);
        if (found) return graph_map_value_at(map, group, (unsigned)__builtin_ctz(found));
        if (graph_map_match(map, group, 0)) return NULL;
    }
}

/* Always leaves a gap, at which lookups end. */
BASE_INLINE size_t graph_map_limit(unsigned bits) { return ((size_t)6 << bits) + 1; }

/* Rebuilds the map to take one more key, this one, with values of at least `value_bytes`.
 * Only weights ever widen: none becomes 1, and a float becomes a double. */
void graph_map_make_room(graph_map *map, graph_arena *arena, graph_key key, unsigned value_bytes);

/* Gives an empty map room for so many. */
void graph_map_reserve(graph_map *map, graph_arena *arena, size_t count, unsigned key_bytes, unsigned value_bytes);

/* Rebuilds the map under another salt, which `key` helps to choose. */
void graph_map_scatter(graph_map *map, graph_arena *arena, graph_key key);

/* For filling a map that was empty with keys that are all different. `filled` counts what each home holds, since a
 * vector load of a group just written to would stall. Returns the key's value, or NULL if the keys crowd. */
BASE_INLINE void *graph_map_append(const graph_map *map, uint8_t *filled, graph_key key) {
    size_t mask = ((size_t)1 << map->bits) - 1, home_groups = 1 + graph_map_pairs_groups(map),
           index = graph_map_home(map, key);
    for (size_t passed = 0; BASE_UNLIKELY(filled[index] == home_groups * GRAPH_GROUP);
         index = (index + home_groups) & mask)
        if ((passed += home_groups) > graph_map_reach(map)) return NULL;
    char *group = graph_map_group(map, index);
    graph_map_set_key(map, group, filled[index], key);
    return graph_map_value_at(map, group, filled[index]++);
}

/* Like graph_map_find, but adds an absent key, whose value the caller then sets. */
BASE_INLINE void *graph_map_put(graph_map *map, graph_arena *arena, graph_key key, unsigned value_bytes, bool *added) {
    if (BASE_UNLIKELY(map->count >= graph_map_limit(map->bits) || !graph_map_may_hold(map, key) ||
                      value_bytes > map->value_bytes))
        graph_map_make_room(map, arena, key, value_bytes);
    size_t mask = ((size_t)1 << map->bits) - 1;
    for (size_t home = graph_map_home(map, key), passed = 0;;) {
        char *group = graph_map_group(map, (home + passed) & mask);
        unsigned found = graph_map_match(map, group, key), gaps = graph_map_match(map, group, 0);
        if (!(found | gaps)) {
            if (BASE_UNLIKELY(++passed > graph_map_reach(map))) {
                graph_map_scatter(map, arena, key);
                home = graph_map_home(map, key), passed = 0;
            }
            continue;
        }
        unsigned place = (unsigned)__builtin_ctz(found ? found : gaps);
        graph_map_set_key(map, group, place, key);
        map->count += *added = !found;
        return graph_map_value_at(map, group, place);
    }
}

/* The same for a set. The usual one, of narrow keys, is probed a pair of groups at a time. True if the key is new. */
BASE_INLINE bool graph_map_put_key(graph_map *map, graph_arena *arena, graph_key key) {
    bool added;
    if (graph_map_pairs_groups(map) && map->count < graph_map_limit(map->bits) && key <= UINT32_MAX) {
        graph_map set = graph_map_narrow(map, 0);
        uint32_t *first = (uint32_t *)graph_map_group(&set, graph_map_home(&set, key)),
                 *second = first + (set.bits ? GRAPH_GROUP : 0);
        unsigned found = graph_probe_narrow_pair(first, second, (uint32_t)key),
                 gaps = graph_probe_narrow_pair(first, second, 0);
        if (found | gaps) {
            first[__builtin_ctz(found ? found : gaps)] = (uint32_t)key;
            map->count += !found;
            return !found;
        }
    }
    graph_map_put(map, arena, key, 0, &added);
    return added;
}

/* False if the key was absent. */
bool graph_map_remove(graph_map *map, graph_arena *arena, graph_key key);
void graph_map_clear(graph_map *map, graph_arena *arena);

/* Steps `*at`, which starts as 0, past the next entry and returns where its value is; NULL after the last. */
static inline void *graph_map_next(const graph_map *map, size_t *at, graph_key *key) {
    while (*at < graph_map_groups(map) * GRAPH_GROUP) {
        char *group = graph_map_group(map, *at / GRAPH_GROUP);
        unsigned place = (*at)++ % GRAPH_GROUP;
        if ((*key = graph_map_key_at(map, group, place))) return graph_map_value_at(map, group, place);
    }
    return NULL;
}

/* Declares `key` and `value`. The map must not change meanwhile. */
#define GRAPH_EACH_ENTRY(key, value, map) /* NOLINTBEGIN(bugprone-macro-parentheses) */ \
    for (uint64_t key, at_ = 0; !at_; at_++)                                            \
        for (void *value; (value = graph_map_next(map, &at_, &key));) /* NOLINTEND(bugprone-macro-parentheses) */

#endif
