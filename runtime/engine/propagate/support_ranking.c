/* Support for the k best: each pair has a supporter, or 0 for the vertex's own. A pair changes only for a strictly
 * better one, so support has no circles; it needs no depths either, since a pair that loses its support is simply given
 * up. */
#include "engine/propagate/support.h"

#define ORPHANED UINT64_MAX

bool engine_ranking_merge(remo_word *ranking, uint64_t *supporters, size_t pairs, const remo_word *offer,
                          uint64_t from) {
    bool changed = false;
    for (const remo_word *pair = offer; pair < offer + 2 * pairs; pair += 2) {
        size_t place = engine_ranking_displaced(ranking, pairs, pair);
        if (place == ENGINE_NO_PLACE) continue;
        for (; place && engine_pair_before(pair, ranking + 2 * (place - 1)); place--) {
            memcpy(ranking + 2 * place, ranking + 2 * (place - 1), 2 * sizeof *ranking);
            if (supporters) supporters[place] = supporters[place - 1];
        }
        memcpy(ranking + 2 * place, pair, 2 * sizeof *ranking);
        if (supporters) supporters[place] = from;
        changed = true;
    }
    return changed;
}

static uint64_t *supporters_of(const engine_column *column, graph_slot slot) {
    return column->supports + slot * column->support_words;
}

/* Orphans the pairs that lean on `from` and whose origin is, or is not, among those of `others` (NULL: all that do). */
static void orphan(engine_column *column, graph_slot slot, graph_key from, const remo_word *others, bool if_among) {
    size_t pairs = column->support_words;
    const remo_word *ranking = engine_cell(column, slot) + 1;
    uint64_t *supporters = supporters_of(column, slot);
    for (size_t place = 0; place < pairs; place++) {
        if (supporters[place] != from) continue;
        if (others && (engine_ranking_find(others, pairs, ranking[2 * place + 1]) != ENGINE_NO_PLACE) != if_among)
            continue;
        supporters[place] = ORPHANED;
        engine_column_suspect(column, slot);
    }
}

static void accept(engine_column *column, graph_slot slot, engine_offer offer) {
    size_t pairs = column->support_words;
    if (engine_ranking_merge(engine_cell(column, slot) + 1, supporters_of(column, slot), pairs, offer.state,
                             offer.from))
        engine_column_enqueue(column, slot);
    /* A pair that the supporter has dropped for better ones can outlast them here, if the rule makes the values equal.
     */
    if (engine_ranking_find(offer.state, pairs, REMO_NO_VERTEX) == ENGINE_NO_PLACE)
        orphan(column, slot, offer.from, offer.state, false);
}

static void retract(engine_column *column, graph_slot slot, graph_key from, const remo_word *members) {
    orphan(column, slot, from, members, true);
}

static void withdraw(engine_column *column, graph_slot slot, const remo_word *start, remo_word *lost) {
    size_t pairs = column->support_words, kept = 0;
    remo_word *cell = engine_cell(column, slot), *ranking = cell + 1;
    uint64_t *supporters = supporters_of(column, slot);
    memset(lost, 0xff, column->words * sizeof *lost);
    for (size_t place = 0; place < pairs; place++) {
        bool orphaned = supporters[place] == ORPHANED;
        memmove(orphaned ? lost + 2 * (place - kept) : ranking + 2 * kept, ranking + 2 * place, 2 * sizeof *ranking);
        if (!orphaned) supporters[kept++] = supporters[place];
    }
    memset(ranking + 2 * kept, 0xff, 2 * (pairs - kept) * sizeof *ranking);
    memset(supporters + kept, 0, (pairs - kept) * sizeof *supporters);
    engine_ranking_merge(ranking, supporters, pairs, start, 0); /* ties may have pushed its own pair out */
    cell[0] &= ~(remo_word)CELL_SUSPECT;
}

static void forget(engine_column *column, graph_slot slot) {
    memset(supporters_of(column, slot), 0, column->support_words * sizeof(uint64_t));
}

const engine_support engine_ranking_support = {
    .accept = accept, .retract = retract, .withdraw = withdraw, .forget = forget};
