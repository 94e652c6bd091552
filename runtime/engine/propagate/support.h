/* Merging offers into a state while remembering what holds it up, which is what makes removals cheap and exact.
 *
 * Everything that a vertex got from a neighbour has a supporter and a depth. A supporter is always strictly "earlier":
 * its state is better, or is equal and less deep, or is as deep and has a lower key. So support never runs in a circle,
 * and a value whose chain of supporters is whole is truly reachable from a start state. An ordered state (min, max) has
 * one supporter; a set has one for each group of members that arrived together. */
#ifndef ENGINE_PROPAGATE_SUPPORT_H
#define ENGINE_PROPAGATE_SUPPORT_H

#include "base/pack.h"
#include "engine/core/column.h"
#include "engine/core/ranking.h"

/* A state, or some members of one, as one vertex tells another of it. */
typedef struct {
    graph_key from;
    uint64_t depth;
    const remo_word *state;
} engine_offer;

typedef struct {
    /* Merges the offer, and queues the slot if that changes it. */
    void (*accept)(engine_column *, graph_slot, engine_offer);
    /* `from` no longer offers those members (NULL: anything). Makes the slot a suspect if it relied on that. */
    void (*retract)(engine_column *, graph_slot, graph_key from, const remo_word *members);
    /* The next three are NULL where a suspect does not search.
     * What a suspect needs a supporter for. Returns the greatest depth at which an offer will do. */
    uint64_t (*need)(const engine_column *, graph_slot, remo_word *needed);
    /* Cuts `offer` down to what this slot can support of a suspect's need; false if that is nothing. */
    bool (*vouch)(const engine_column *, graph_slot, graph_key, engine_offer need, remo_word *offer);
    /* Takes a neighbour's word, given for a need of that depth. */
    void (*adopt)(engine_column *, graph_slot, engine_offer);
    /* Gives up what has no support, and says what that was. */
    void (*withdraw)(engine_column *, graph_slot, const remo_word *start, remo_word *lost);
    /* Before a slot is freed. */
    void (*forget)(engine_column *, graph_slot);
    /* For a vertex that moves to another rank. NULL where supports[slot] is all there is to it. */
    void (*pack)(const engine_column *, graph_slot, base_bytes *out);
    void (*unpack)(engine_column *, graph_slot, base_unpacker *in);
} engine_support;

extern const engine_support engine_ordered_support, engine_set_support, engine_ranking_support;

BASE_INLINE const engine_support *engine_support_of(const engine_column *column) {
    return column->is_set       ? &engine_set_support
           : column->is_ranking ? &engine_ranking_support
                                : &engine_ordered_support;
}

/* Whether supports[slot] is all that a slot leans on, and has nothing to gain from it. */
BASE_INLINE bool engine_has_one_supporter(const engine_column *column) {
    return !column->is_set && !column->is_ranking && !column->may_improve;
}

BASE_INLINE void engine_support_retract(engine_column *column, graph_slot slot, graph_key from,
                                        const remo_word *members) {
    if (!engine_has_one_supporter(column) || column->supports[slot] == from)
        engine_support_of(column)->retract(column, slot, from, members);
}

/* The tests below run for every offer, so their callers pass the shape as constants where they can. */
typedef struct {
    size_t words;
    bool is_set, is_ranking;
} engine_shape;

/* Calls `function(arguments..., shape)`, with the one-word shapes spelt out for the compiler to specialise. */
#define ENGINE_WITH_SHAPE(column, function, ...)                                  \
    ((column)->words != 1 ? function(__VA_ARGS__, engine_shape_of(column))        \
     : (column)->is_set   ? function(__VA_ARGS__, (engine_shape){1, true, false}) \
                          : function(__VA_ARGS__, (engine_shape){1, false, false}))

BASE_INLINE engine_shape engine_shape_of(const engine_column *column) {
    return (engine_shape){column->words, column->is_set, column->is_ranking};
}

BASE_INLINE int engine_words_compare(const remo_word *a, const remo_word *b, size_t words) {
    for (size_t i = 0; i + 1 < words; i++)
        if (a[i] != b[i]) return a[i] < b[i] ? -1 : 1;
    return (a[words - 1] > b[words - 1]) - (a[words - 1] < b[words - 1]);
}

BASE_INLINE bool engine_offer_improves(const remo_word *offer, const remo_word *state, engine_shape shape) {
    if (shape.is_ranking) {
        for (size_t i = 0; i < shape.words; i += 2)
            if (engine_ranking_displaced(state, shape.words / 2, offer + i) != ENGINE_NO_PLACE) return true;
        return false;
    }
    if (!shape.is_set)
        return shape.words == 1 ? offer[0] < state[0] : engine_words_compare(offer, state, shape.words) < 0;
    remo_word gained = 0;
    for (size_t i = 0; i < shape.words; i++) gained |= offer[i] & ~state[i];
    return gained;
}

/* True for the offer of a guard that failed, and any other that no state could gain from. */
BASE_INLINE bool engine_offer_is_void(const remo_word *offer, engine_shape shape) {
    remo_word differs = 0;
    for (size_t i = 0; i < shape.words; i++) differs |= shape.is_set ? offer[i] : ~offer[i];
    return !differs;
}

/* What the rule made of a vertex's state, with the depth that it would have in its taker. */
BASE_INLINE engine_offer engine_offer_from(engine_offer state, const remo_word *made, engine_shape shape) {
    bool as_good = shape.is_set || engine_words_compare(made, state.state, shape.words) == 0;
    return (engine_offer){state.from, (state.depth + 1) & (0 - (uint64_t)as_good), made};
}

BASE_INLINE engine_offer engine_cell_says(const remo_word *cell, graph_key key) {
    return (engine_offer){key, engine_cell_depth(cell), cell + 1};
}

/* Most offers change nothing, and end here. */
BASE_INLINE bool engine_offer_may_matter(const remo_word *cell, const remo_word *offer, engine_shape shape) {
    if (shape.is_set) return engine_offer_improves(offer, cell + 1, shape);
    if (shape.is_ranking) return offer[0] <= cell[shape.words - 1];
    return shape.words > 1 ? offer[0] <= cell[1] : (offer[0] < cell[1]) | ((cell[0] & CELL_SUSPECT) != 0);
}

BASE_INLINE void engine_offer_merge(engine_column *column, graph_slot slot, engine_offer offer, engine_shape shape) {
    if (BASE_UNLIKELY(engine_offer_may_matter(engine_cell_of(column, slot, shape.words), offer.state, shape)))
        engine_support_of(column)->accept(column, slot, offer);
}

/* Over a new edge, an offer that is as good as its sender's state, equal to this one and no deeper also takes over the
 * support. Such a value is shared by a whole tree, which is costly to lose, and the newest edge is the last that a
 * sliding window will remove. The write has no branch, since no predictor can foresee it. True if it took over. */
BASE_INLINE bool engine_offer_merge_fresh(engine_column *column, graph_slot slot, engine_offer offer,
                                          engine_shape shape) {
    const remo_word *cell = engine_cell_of(column, slot, shape.words);
    if (shape.is_set || shape.words > 1 || !offer.depth ||
        BASE_UNLIKELY(engine_offer_may_matter(cell, offer.state, shape))) {
        engine_offer_merge(column, slot, offer, shape);
        return false;
    }
    bool takes_over =
        (offer.state[0] == cell[1]) & (offer.depth <= engine_cell_depth(cell)) & ((cell[0] & CELL_DERIVED) != 0);
    size_t spare = column->capacity - 1;
    column->supports[spare ^ ((spare ^ slot) & (0 - (size_t)takes_over))] = offer.from;
    return takes_over;
}

#endif
