/* Support under min and max: supports[slot] is the supporter's key, or 0. */
#include "engine/core/protocol.h"
#include "engine/propagate/support.h"

static void lean_on(engine_column *column, graph_slot slot, graph_key supporter) {
    remo_word *cell = engine_cell(column, slot);
    cell[0] = (cell[0] & ~(remo_word)CELL_SUSPECT) | CELL_DERIVED;
    column->supports[slot] = supporter;
}

static void retract(engine_column *column, graph_slot slot, graph_key from, const remo_word *members) {
    (void)members;
    if (!(engine_cell(column, slot)[0] & CELL_DERIVED)) return;
    if (column->supports[slot] != from && !column->may_improve) return;
    column->supports[slot] = 0;
    engine_column_suspect(column, slot);
}

static void accept(engine_column *column, graph_slot slot, engine_offer offer) {
    remo_word *cell = engine_cell(column, slot);
    int order = engine_words_compare(offer.state, cell + 1, column->words);
    /* Where a rule may improve on its input, any offer might be the suspect's own value come round again. */
    bool may_lean = !(column->may_improve && cell[0] & CELL_SUSPECT);
    if (order < 0) {
        engine_words_copy(cell + 1, offer.state, column->words);
        engine_cell_set_depth(cell, offer.depth);
        if (may_lean) lean_on(column, slot, offer.from);
        engine_column_enqueue(column, slot);
    } else if (order == 0) {
        if (may_lean && cell[0] & CELL_DERIVED && offer.depth <= engine_cell_depth(cell))
            lean_on(column, slot, offer.from);
    } else if (column->words > 1) {
        /* Rounding can swallow a supporter's gain in the first field and leave only its loss in a later one. */
        retract(column, slot, offer.from, NULL);
    }
}

static uint64_t need(const engine_column *column, graph_slot slot, remo_word *needed) {
    const remo_word *cell = engine_cell(column, slot);
    engine_words_copy(needed, cell + 1, column->words);
    return engine_cell_depth(cell);
}

static bool vouch(const engine_column *column, graph_slot slot, graph_key key, engine_offer needed, remo_word *offer) {
    uint64_t depth =
        engine_offer_from(engine_cell_says(engine_cell(column, slot), key), offer, engine_shape_of(column)).depth;
    bool wins_ties = key < needed.from && !engine_is_link(needed.from);
    return engine_words_compare(offer, needed.state, column->words) == 0 && depth <= needed.depth + wins_ties;
}

static void adopt(engine_column *column, graph_slot slot, engine_offer offer) { lean_on(column, slot, offer.from); }

static void withdraw(engine_column *column, graph_slot slot, const remo_word *start, remo_word *lost) {
    remo_word *cell = engine_cell(column, slot);
    engine_words_copy(lost, cell + 1, column->words);
    engine_words_copy(cell + 1, start, column->words);
    cell[0] &= ~(remo_word)(CELL_SUSPECT | CELL_DERIVED);
    engine_cell_set_depth(cell, 0);
}

static void forget(engine_column *column, graph_slot slot) { column->supports[slot] = 0; }

const engine_support engine_ordered_support = {accept, retract, need, vouch, adopt, withdraw, forget, NULL, NULL};
