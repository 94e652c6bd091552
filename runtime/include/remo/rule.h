/* The batch loops of generated algorithms. remoc writes one small function per statement, which looks at one vertex
 * or edge, and passes it to a loop here; the loop is inlined with constant arguments, and so is that function. */
#ifndef REMO_RULE_H
#define REMO_RULE_H

#include <remo/algorithm.h>
#include <remo/arithmetic.h>
#include <remo/word.h>

#define REMO_INLINE static inline __attribute__((always_inline))

/* One entry of a batch. */
typedef struct {
    const remo_batch *batch;
    size_t index;
    size_t first_word; /* where the value in hand lies among the k best; otherwise 0 */
} remo_site;

REMO_INLINE remo_site remo_site_at(const remo_batch *batch, size_t index) { return (remo_site){batch, index, 0}; }

REMO_INLINE remo_value remo_site_param(remo_site at, size_t param) { return at.batch->params[param]; }
REMO_INLINE remo_vertex remo_site_self(remo_site at) { return at.batch->selves[at.index]; }
REMO_INLINE double remo_site_weight(remo_site at) { return at.batch->weights[at.index]; }
REMO_INLINE double remo_site_time(remo_site at) { return at.batch->times[at.index]; }
REMO_INLINE double remo_site_property(remo_site at, size_t property) {
    return at.batch->properties[property][at.index];
}
REMO_INLINE double remo_site_degree(remo_site at) { return at.batch->degrees[at.index]; }
REMO_INLINE double remo_site_strength(remo_site at) { return at.batch->strengths[at.index]; }
REMO_INLINE const remo_word *remo_site_state(remo_site at) { return at.batch->states[at.index] + at.first_word; }

/* Takes a word from its field's order to the merge's, where lower is better, and back. */
REMO_INLINE remo_word remo_word_oriented(remo_word word, remo_merge merge) {
    return merge == REMO_MERGE_MAX ? ~word : word;
}

REMO_INLINE remo_word remo_site_field(remo_site at, size_t field, remo_merge merge) {
    return remo_word_oriented(remo_site_state(at)[field], merge);
}

/* Keeps the better of two rows that are still in their fields' order. */
REMO_INLINE void remo_row_merge(remo_word *row, const remo_word *other, size_t fields, remo_merge merge) {
    size_t i = 0;
    while (i + 1 < fields && row[i] == other[i]) i++;
    if (remo_word_oriented(other[i], merge) < remo_word_oriented(row[i], merge))
        memcpy(row, other, fields * sizeof *row);
}

/* set.count when the vertex is no member. */
static inline size_t remo_set_find(remo_vertex_set set, remo_vertex vertex) {
    size_t low = 0; /* the search has no branch that depends on the vertex */
    for (size_t left = set.count; left > 1; left -= left / 2)
        low += set.members[low + left / 2] <= vertex ? left / 2 : 0;
    return set.count && set.members[low] == vertex ? low : set.count;
}

static inline bool remo_set_has(remo_vertex_set set, remo_vertex vertex) {
    return remo_set_find(set, vertex) < set.count;
}

static inline uint32_t remo_set_count(remo_vertex_set set) { return (uint32_t)set.count; }

/* The state of a union. */
typedef struct {
    const remo_word *bits;
    remo_vertex_set universe;
} remo_subset;

REMO_INLINE remo_subset remo_site_subset(remo_site at, size_t universe) {
    return (remo_subset){remo_site_state(at), remo_site_param(at, universe).set};
}

static inline bool remo_subset_has(remo_subset subset, remo_vertex vertex) {
    size_t bit = remo_set_find(subset.universe, vertex);
    return bit < subset.universe.count && subset.bits[bit / 64] >> bit % 64 & 1;
}

static inline uint32_t remo_subset_count(remo_subset subset) {
    uint32_t count = 0;
    for (size_t i = 0; i * 64 < subset.universe.count; i++) count += (uint32_t)__builtin_popcountll(subset.bits[i]);
    return count;
}

/* A vertex outside the universe is left out. */
static inline void remo_subset_add(remo_word *bits, remo_vertex_set universe, remo_vertex vertex) {
    size_t bit = remo_set_find(universe, vertex);
    if (bit < universe.count) bits[bit / 64] |= UINT64_C(1) << bit % 64;
}

/* The k best as they are shown: without the vertex's own pair. */
typedef struct {
    const remo_word *pairs; /* k + 1 */
    size_t k;
    remo_vertex self;
    remo_merge merge;
    remo_word worst; /* in the field's own order */
} remo_ranking;

REMO_INLINE remo_ranking remo_site_ranking(remo_site at, remo_merge merge, remo_word worst) {
    return (remo_ranking){remo_site_state(at), at.batch->words / 2 - 1, remo_site_self(at), merge, worst};
}

static inline uint32_t remo_ranking_count(remo_ranking ranking) {
    uint32_t count = 0;
    for (size_t i = 0; i <= ranking.k && count < ranking.k && ranking.pairs[2 * i + 1] != REMO_NO_VERTEX; i++)
        count += ranking.pairs[2 * i + 1] != ranking.self;
    return count;
}

/* Places count from 1. An empty one has the worst value. */
static inline remo_word remo_ranking_value(remo_ranking ranking, size_t place) {
    for (size_t i = 0; i <= ranking.k && ranking.pairs[2 * i + 1] != REMO_NO_VERTEX; i++)
        if (ranking.pairs[2 * i + 1] != ranking.self && --place == 0)
            return remo_word_oriented(ranking.pairs[2 * i], ranking.merge);
    return ranking.worst;
}

typedef bool remo_condition(remo_site at);
/* Writes fields in their own order, or adds members to an empty subset. */
typedef void remo_row_maker(remo_site at, remo_word *row);

REMO_INLINE void remo_start_rows(const remo_batch *batch, remo_word *restrict states, size_t fields, remo_merge merge,
                                 remo_row_maker *start) {
    for (size_t i = 0; i < batch->count; i++, states += fields) {
        start(remo_site_at(batch, i), states);
        for (size_t field = 0; field < fields; field++) states[field] = remo_word_oriented(states[field], merge);
    }
}

REMO_INLINE void remo_start_subsets(const remo_batch *batch, remo_word *restrict states, remo_row_maker *start) {
    for (size_t i = 0; i < batch->count; i++, states += batch->words) {
        for (size_t word = 0; word < batch->words; word++) states[word] = 0;
        start(remo_site_at(batch, i), states);
    }
}

REMO_INLINE void remo_start_rankings(const remo_batch *batch, remo_word *restrict states, remo_merge merge,
                                     remo_word worst, remo_row_maker *start) {
    for (size_t i = 0; i < batch->count; i++, states += batch->words) {
        remo_word value;
        start(remo_site_at(batch, i), &value);
        for (size_t word = 0; word < batch->words; word++) states[word] = UINT64_MAX;
        if (value == worst) continue;
        states[0] = remo_word_oriented(value, merge);
        states[1] = batch->selves[i];
    }
}

REMO_INLINE void remo_offer_rows(const remo_batch *batch, remo_word *restrict offers, size_t fields, remo_merge merge,
                                 remo_condition *guard, remo_row_maker *offer) {
    for (size_t i = 0; i < batch->count; i++, offers += fields) {
        remo_word row[REMO_MAX_FIELDS];
        remo_word withheld = guard(remo_site_at(batch, i)) ? 0 : UINT64_MAX;
        offer(remo_site_at(batch, i), row);
        for (size_t field = 0; field < fields; field++)
            offers[field] = remo_word_oriented(row[field], merge) | withheld;
    }
}

REMO_INLINE void remo_offer_subsets(const remo_batch *batch, remo_word *restrict offers, remo_condition *guard) {
    for (size_t i = 0; i < batch->count; i++, offers += batch->words) {
        remo_word passed = guard(remo_site_at(batch, i)) ? UINT64_MAX : 0;
        for (size_t word = 0; word < batch->words; word++) offers[word] = batch->states[i][word] & passed;
    }
}

REMO_INLINE void remo_offer_rankings(const remo_batch *batch, remo_word *restrict offers, remo_merge merge,
                                     remo_word worst, remo_condition *guard, remo_row_maker *offer) {
    for (size_t i = 0; i < batch->count; i++) {
        for (size_t word = 0; word < batch->words; word += 2, offers += 2) {
            remo_site at = {batch, i, word};
            remo_word value = worst, origin = remo_site_state(at)[1];
            if (origin != REMO_NO_VERTEX && guard(at)) offer(at, &value);
            remo_word withheld = value == worst ? UINT64_MAX : 0;
            offers[0] = remo_word_oriented(value, merge) | withheld;
            offers[1] = origin | withheld;
        }
    }
}

/* `zeros` holds each field's word for 0. */
REMO_INLINE void remo_offer_summands(const remo_batch *batch, remo_word *restrict offers, size_t fields,
                                     const remo_word *zeros, remo_condition *guard, remo_row_maker *offer) {
    for (size_t i = 0; i < batch->count; i++, offers += fields) {
        if (guard(remo_site_at(batch, i)))
            offer(remo_site_at(batch, i), offers);
        else
            memcpy(offers, zeros, fields * sizeof *offers);
    }
}

REMO_INLINE void remo_measure_each(const remo_batch *batch, remo_word *restrict values, remo_row_maker *value) {
    for (size_t i = 0; i < batch->count; i++) value(remo_site_at(batch, i), &values[i]);
}

REMO_INLINE size_t remo_first_breach(const remo_batch *batch, remo_condition *required) {
    size_t i = 0;
    while (i < batch->count && required(remo_site_at(batch, i))) i++;
    return i;
}

REMO_INLINE void remo_test_each(const remo_batch *batch, bool *restrict holds, remo_condition *condition) {
    for (size_t i = 0; i < batch->count; i++) holds[i] = condition(remo_site_at(batch, i));
}

/* The guard of a rule that has none. */
static inline bool remo_always(remo_site at) {
    (void)at;
    return true;
}

#endif
