/* The k best: a state is pairs of [ value ][ origin ], best first, and all ones where there is none. */
#ifndef ENGINE_CORE_RANKING_H
#define ENGINE_CORE_RANKING_H

#include <remo/algorithm.h>

#include "base/memory.h"

#define ENGINE_NO_PLACE SIZE_MAX

BASE_INLINE bool engine_pair_before(const remo_word *a, const remo_word *b) {
    return a[0] != b[0] ? a[0] < b[0] : a[1] < b[1];
}

static inline size_t engine_ranking_find(const remo_word *ranking, size_t pairs, remo_vertex origin) {
    for (size_t place = 0; place < pairs; place++)
        if (ranking[2 * place + 1] == origin) return place;
    return ENGINE_NO_PLACE;
}

/* The place of the pair that this one would push out: its origin's, or else the last. ENGINE_NO_PLACE if it is no gain.
 */
static inline size_t engine_ranking_displaced(const remo_word *ranking, size_t pairs, const remo_word *pair) {
    if (!engine_pair_before(pair, ranking + 2 * (pairs - 1))) return ENGINE_NO_PLACE;
    size_t place = engine_ranking_find(ranking, pairs, pair[1]);
    return place == ENGINE_NO_PLACE ? pairs - 1 : pair[0] < ranking[2 * place] ? place : ENGINE_NO_PLACE;
}

/* Merges the pairs of an offer, which need not be in order. `supporters`, if not NULL, has one entry for each pair of
 * the ranking and moves with them. True if anything changed. */
bool engine_ranking_merge(remo_word *ranking, uint64_t *supporters, size_t pairs, const remo_word *offer,
                          uint64_t from);

#endif
