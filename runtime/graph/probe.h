/* Which of a group's eight keys equal a given one, as a bit for each. */
#ifndef GRAPH_PROBE_H
#define GRAPH_PROBE_H

#include <stdint.h>

#include "base/memory.h"

enum { GRAPH_GROUP = 8 };

BASE_INLINE unsigned graph_probe_narrow_plainly(const void *group, uint32_t key) {
    unsigned found = 0;
    for (unsigned i = 0; i < GRAPH_GROUP; i++) found |= (unsigned)(((const uint32_t *)group)[i] == key) << i;
    return found;
}

BASE_INLINE unsigned graph_probe_wide_plainly(const void *group, uint64_t key) {
    unsigned found = 0;
    for (unsigned i = 0; i < GRAPH_GROUP; i++) found |= (unsigned)(((const uint64_t *)group)[i] == key) << i;
    return found;
}

/* Likewise for sixteen bytes, at any address. */
BASE_INLINE unsigned graph_probe_bytes_plainly(const void *bytes, uint8_t byte) {
    unsigned found = 0;
    for (unsigned i = 0; i < 16; i++) found |= (unsigned)(((const uint8_t *)bytes)[i] == byte) << i;
    return found;
}

#ifdef __SSE2__
#include <emmintrin.h>

BASE_INLINE unsigned graph_probe_narrow(const void *group, uint32_t key) {
    const __m128i *keys = group;
    __m128i wanted = _mm_set1_epi32((int)key);
    __m128i equal = _mm_packs_epi32(_mm_cmpeq_epi32(keys[0], wanted), _mm_cmpeq_epi32(keys[1], wanted));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(equal, _mm_setzero_si128()));
}

BASE_INLINE unsigned graph_probe_narrow_pair(const void *first, const void *second, uint32_t key) {
    const __m128i *low = first, *high = second;
    __m128i wanted = _mm_set1_epi32((int)key);
    return (unsigned)_mm_movemask_epi8(
        _mm_packs_epi16(_mm_packs_epi32(_mm_cmpeq_epi32(low[0], wanted), _mm_cmpeq_epi32(low[1], wanted)),
                        _mm_packs_epi32(_mm_cmpeq_epi32(high[0], wanted), _mm_cmpeq_epi32(high[1], wanted))));
}

/* SSE2 compares only 32 bits at a time: a key matches where both its halves do. */
BASE_INLINE unsigned graph_probe_wide(const void *group, uint64_t key) {
    const __m128i *keys = group;
    __m128i wanted = _mm_set1_epi64x((long long)key);
    __m128i first = _mm_packs_epi32(_mm_cmpeq_epi32(keys[0], wanted), _mm_cmpeq_epi32(keys[1], wanted));
    __m128i second = _mm_packs_epi32(_mm_cmpeq_epi32(keys[2], wanted), _mm_cmpeq_epi32(keys[3], wanted));
    __m128i both = _mm_cmpeq_epi16(_mm_packs_epi16(first, second), _mm_set1_epi16(-1));
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(both, _mm_setzero_si128()));
}

BASE_INLINE unsigned graph_probe_bytes(const void *bytes, uint8_t byte) {
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128(bytes), _mm_set1_epi8((char)byte)));
}
#else
#define graph_probe_bytes graph_probe_bytes_plainly
#define graph_probe_narrow graph_probe_narrow_plainly
#define graph_probe_wide graph_probe_wide_plainly

BASE_INLINE unsigned graph_probe_narrow_pair(const void *first, const void *second, uint32_t key) {
    return graph_probe_narrow(first, key) | graph_probe_narrow(second, key) << GRAPH_GROUP;
}
#endif

#endif
