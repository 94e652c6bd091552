#include "graph/bulk.h"

#define KEY_BITS (UINT64_MAX >> 1)

BASE_INLINE bool find_one(const graph_map *index, graph_key key, graph_slot *slot) {
    const graph_slot *found = graph_map_find(index, key & KEY_BITS);
    *slot = found ? *found : GRAPH_NO_SLOT;
    return found;
}

bool graph_bulk_find_plainly(const graph_map *index, const uint64_t *keys, size_t stride, size_t count,
                             graph_slot *slots) {
    const graph_map map = *index; /* a copy that can stay in registers */
    bool all = true;
    for (size_t i = 0; i < count; i++) graph_map_prefetch(&map, keys[i * stride] & KEY_BITS);
    for (size_t i = 0; i < count; i++) all &= find_one(&map, keys[i * stride], &slots[i]);
    return all;
}

/* Three loops, so that the one that waits for pages does nothing else. The last looks whether the home is full, and
 * only then fetches the line after it. A home with weights holds half as many and spills too often for that to pay. */
void graph_bulk_prefetch(const graph_store *graph, graph_side side, const graph_slot *slots, const uint64_t *keys,
                         size_t stride, size_t count) {
    enum { LINE = 64 };
    const graph_map *maps = graph->edges[side];
    if (graph->holds_weights) {
        for (size_t i = 0; i < count; i++)
            if (slots[i] != GRAPH_NO_SLOT) graph_map_prefetch(&maps[slots[i]], keys[i * stride] & KEY_BITS);
        return;
    }
    const char *last_keys[GRAPH_BULK]; /* of each home; the low half, if it is wide */
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        const graph_map *map = slots[i] == GRAPH_NO_SLOT ? NULL : &maps[slots[i]];
        if (BASE_UNLIKELY(!map || !map->groups)) continue;
        last_keys[found++] = graph_map_group(map, graph_map_home(map, keys[i * stride] & KEY_BITS)) +
                             (map->bits ? LINE : map->group_bytes) - map->key_bytes;
    }
    for (size_t i = 0; i < found; i++) base_prefetch(last_keys[i]);
    for (size_t i = 0; i < found; i++)
        base_prefetch(last_keys[i] + (LINE & (0 - (size_t)(*(const uint32_t *)last_keys[i] != 0))));
}

size_t graph_bulk_read_plainly(const graph_map *edges, size_t from, size_t to, graph_key *neighbours, double *weights) {
    const graph_map map = *edges;
    size_t count = 0;
    for (; from < to; from++) {
        char *group = graph_map_group(&map, from);
        for (unsigned place = 0; place < GRAPH_GROUP; place++) {
            graph_key key = neighbours[count] = graph_map_key_at(&map, group, place);
            if (weights) weights[count] = graph_weight_at(&map, graph_map_value_at(&map, group, place));
            count += key != 0;
        }
    }
    return count;
}

#ifdef __x86_64__
#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))

static bool has_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"); }

WITH_AVX2 BASE_INLINE unsigned places_equal(__m256i keys, uint32_t key) {
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(keys, _mm256_set1_epi32((int)key))));
}

/* Looks in each key's home group with no branch, and only then further afield for the few that were not there. */
WITH_AVX2 static bool find_narrow(const graph_map *index, const uint64_t *keys, size_t stride, size_t count,
                                  graph_slot *slots) {
    const graph_map map = graph_map_narrow(index, sizeof(graph_slot));
    const uint32_t *homes[GRAPH_BULK];
    uint32_t strays[GRAPH_BULK];
    size_t stray_count = 0;
    for (size_t i = 0; i < count; i++)
        base_prefetch(homes[i] =
                          (const uint32_t *)graph_map_group(&map, graph_map_home(&map, keys[i * stride] & KEY_BITS)));
    for (size_t i = 0; i < count; i++) {
        graph_key key = keys[i * stride] & KEY_BITS;
        unsigned found = places_equal(_mm256_load_si256((const __m256i *)homes[i]), (uint32_t)key);
        slots[i] = homes[i][GRAPH_GROUP + _tzcnt_u32(found) % GRAPH_GROUP];
        strays[stray_count] = (uint32_t)i;
        stray_count += !found | (key > UINT32_MAX);
    }
    bool all = true;
    for (size_t i = 0; i < stray_count; i++) base_prefetch(homes[strays[i]] + 2 * GRAPH_GROUP);
    for (size_t i = 0; i < stray_count; i++) all &= find_one(&map, keys[strays[i] * stride], &slots[strays[i]]);
    return all;
}

/* The same for keys of eight bytes, as names have. */
WITH_AVX2 static bool find_wide(const graph_map *index, const uint64_t *keys, size_t stride, size_t count,
                                graph_slot *slots) {
    const graph_map map = *index;
    const __m256i *homes[GRAPH_BULK];
    uint32_t strays[GRAPH_BULK];
    size_t stray_count = 0;
    for (size_t i = 0; i < count; i++) {
        base_prefetch(homes[i] =
                          (const __m256i *)graph_map_group(&map, graph_map_home(&map, keys[i * stride] & KEY_BITS)));
        base_prefetch(homes[i] + 2);
    }
    for (size_t i = 0; i < count; i++) {
        __m256i key = _mm256_set1_epi64x((long long)(keys[i * stride] & KEY_BITS));
        unsigned found = (unsigned)(_mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(homes[i][0], key))) |
                                    _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(homes[i][1], key))) << 4);
        slots[i] = ((const graph_slot *)(homes[i] + 2))[_tzcnt_u32(found) % GRAPH_GROUP];
        strays[stray_count] = (uint32_t)i;
        stray_count += !found;
    }
    bool all = true;
    for (size_t i = 0; i < stray_count; i++) base_prefetch(homes[strays[i]] + 4);
    for (size_t i = 0; i < stray_count; i++) all &= find_one(&map, keys[strays[i] * stride], &slots[strays[i]]);
    return all;
}

/* Shuffles each group's keys, and weights, to the front. */
WITH_AVX2 static size_t read_narrow(const graph_map *edges, size_t from, size_t to, graph_key *neighbours,
                                    double *weights) {
    enum { BYTES_AHEAD = 1024 };
    const graph_map map = *edges;
    size_t count = 0;
    for (; from < to; from++) {
        const __m256i *group = (const __m256i *)graph_map_group(&map, from);
        if (from + BYTES_AHEAD / 32 < graph_map_groups(&map)) __builtin_prefetch((const char *)group + BYTES_AHEAD);
        unsigned held = places_equal(group[0], 0) ^ 0xff;
        uint64_t places = _pext_u64(0x0706050403020100, _pdep_u64(held, 0x0101010101010101) * 0xff);
        __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)places));
        __m256i keys = _mm256_permutevar8x32_epi32(group[0], order);
        _mm256_storeu_si256((__m256i *)(neighbours + count), _mm256_cvtepu32_epi64(_mm256_castsi256_si128(keys)));
        _mm256_storeu_si256((__m256i *)(neighbours + count + 4),
                            _mm256_cvtepu32_epi64(_mm256_extracti128_si256(keys, 1)));
        if (weights) {
            __m256 values = _mm256_castsi256_ps(_mm256_permutevar8x32_epi32(group[1], order));
            _mm256_storeu_pd(weights + count, _mm256_cvtps_pd(_mm256_castps256_ps128(values)));
            _mm256_storeu_pd(weights + count + 4, _mm256_cvtps_pd(_mm256_extractf128_ps(values, 1)));
        }
        count += (size_t)__builtin_popcount(held);
    }
    return count;
}
#endif

bool graph_bulk_find(const graph_map *index, const uint64_t *keys, size_t stride, size_t count, graph_slot *slots) {
#ifdef __x86_64__
    if (index->key_bytes == 4 && has_avx2()) return find_narrow(index, keys, stride, count, slots);
    if (index->key_bytes == 8 && has_avx2()) return find_wide(index, keys, stride, count, slots);
#endif
    return graph_bulk_find_plainly(index, keys, stride, count, slots);
}

size_t graph_bulk_read(const graph_map *edges, size_t from, size_t to, graph_key *neighbours, double *weights) {
#ifdef __x86_64__
    if (edges->key_bytes == 4 && (!weights || edges->value_bytes == 4) && has_avx2())
        return read_narrow(edges, from, to, neighbours, weights);
#endif
    return graph_bulk_read_plainly(edges, from, to, neighbours, weights);
}
