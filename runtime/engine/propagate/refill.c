#include "engine/propagate/refill.h"

#include "engine/propagate/vertices.h"

static bool may_quote(const engine_rank *rank, const engine_column *column) {
    return column->words == 1 && engine_has_one_supporter(column) && engine_flows_forward(rank, column) &&
           engine_flows_back(rank, column);
}

bool engine_refill_prepare(const engine_rank *rank, engine_column *column, graph_slot slot) {
    engine_column_list(column, &column->withdrawn, CELL_IN_WITHDRAWN, slot);
    /* Rounding lets a tuple that got worse make a better offer than before, so any neighbour may gain from it. */
    if (column->is_set || column->words == 1) engine_cell(column, slot)[0] |= CELL_LISTS_WAITERS;
    if (!may_quote(rank, column) || engine_fan_stretches(rank, column, slot, ENGINE_UPSTREAM) < ENGINE_QUOTED_STRETCHES)
        return false;
    BASE_PUSH(column->quotes, (engine_quote){.state = engine_cell(column, slot)[1]});
    column->searches[slot].quote = (uint32_t)column->quotes.count;
    return true;
}

static engine_quote *quote_of(const engine_column *column, graph_slot slot) {
    uint32_t quote = column->searches[slot].quote;
    return quote ? &column->quotes.items[quote - 1] : NULL;
}

bool engine_refill_work(engine_rank *rank) {
    size_t done = 0;
    for (engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++)
        for (size_t left = engine_vertices_prefetch_last(rank, column, &column->withdrawn);
             left && done < ENGINE_REPAIR_EDGES; left--, done++) {
            graph_slot slot = engine_column_unlist(column, &column->withdrawn, CELL_IN_WITHDRAWN);
            const remo_word *cell = engine_cell(column, slot);
            const engine_quote *quote = quote_of(column, slot);
            if (!quote || quote->spoilt)
                done += engine_fan_to_all(
                    rank, &(engine_fan){column, FAN_ASK_OFFER, {rank->graph.keys[slot], 0, cell + 1}, 0}, slot,
                    ENGINE_UPSTREAM);
            else if (quote->from)
                engine_ordered_support.accept(column, slot, (engine_offer){quote->from, quote->depth, &quote->state});
            /* Its start value is news to any who did not ask for it. */
            if (!(cell[0] & CELL_LISTS_WAITERS) || column->searches[slot].last_waiter)
                engine_column_enqueue(column, slot);
            if (column->watched) engine_column_list(column, &column->changed, CELL_IN_CHANGED, slot);
        }
    return done;
}

/* When the list is full, the vertex goes back to telling all its neighbours. */
static void note_waiter(engine_column *column, const engine_heard *heard, size_t i) {
    graph_slot slot = heard->slots[i];
    if (column->waiters.count == ENGINE_MOST_WAITERS) {
        engine_cell(column, slot)[0] &= ~(remo_word)CELL_LISTS_WAITERS;
        return;
    }
    BASE_PUSH(column->waiters, (engine_waiter){heard->fan.said.from, column->reads_weight ? heard->weights[i] : 1,
                                               column->searches[slot].last_waiter});
    column->searches[slot].last_waiter = (uint32_t)column->waiters.count;
}

void engine_refill_hear_waiter(engine_column *column, const engine_heard *heard) { note_waiter(column, heard, 0); }

/* Of two neighbours that both give up, the later one's word finds the earlier one withdrawn. */
static void meet_withdrawn(engine_rank *rank, engine_column *column, const engine_heard *heard, size_t i) {
    engine_quote *quote = quote_of(column, heard->slots[i]);
    if (heard->fan.answers) note_waiter(column, heard, i);
    if (!quote) return;
    quote->spoilt |= quote->from == heard->fan.said.from;
    engine_fan waits = {column, FAN_WAITS, engine_cell_says(engine_cell(column, heard->slots[i]), heard->keys[i]), 0};
    engine_fan_to_one(rank, &waits, heard->fan.said.from, column->reads_weight ? heard->weights[i] : 1);
}

void engine_refill_hear_loss(engine_rank *rank, engine_column *column, const engine_heard *heard) {
    const engine_shape shape = {.words = 1};
    if (heard->slots[0] == GRAPH_NO_SLOT || !may_quote(rank, column)) return;
    bool wants_quote = heard->fan.answers;
    if (wants_quote) engine_heard_make_offers(rank, column, heard, shape);
    const remo_word *offers = rank->chunk.offers, *best_cell = NULL;
    remo_word best_offer = UINT64_MAX;
    size_t best = 0;
    for (size_t i = 0; i < heard->count; i++) {
        const remo_word *cell = engine_cell_of(column, heard->slots[i], 1);
        if (BASE_UNLIKELY(cell[0] & CELL_IN_WITHDRAWN))
            meet_withdrawn(rank, column, heard, i);
        else if (wants_quote &&
                 (offers[i] < best_offer || (best_cell && best_cell[0] & CELL_SUSPECT && offers[i] == best_offer)))
            best_offer = offers[best = i], best_cell = cell;
    }
    if (!best_cell) return;
    engine_fan quote = {column, FAN_QUOTE,
                        engine_offer_from(engine_cell_says(best_cell, heard->keys[best]), &best_offer, shape), 0};
    engine_fan_to_one(rank, &quote, heard->fan.said.from, 1);
}

void engine_refill_hear_quote(engine_column *column, const engine_heard *heard) {
    engine_quote *best = quote_of(column, heard->slots[0]);
    engine_offer said = heard->fan.said;
    if (*said.state < best->state || (*said.state == best->state && best->spoilt))
        *best = (engine_quote){*said.state, said.from, said.depth, false};
}

/* Of ordered offers only the best is sent; of sets and rankings, each that adds to those before it. */
BASE_INLINE void answer_as(engine_rank *rank, engine_column *column, const engine_heard *heard, engine_shape shape) {
    remo_word *theirs = rank->chunk.back_offers;
    engine_words_copy(theirs, heard->fan.said.state, shape.words);
    engine_heard_make_offers(rank, column, heard, shape);
    bool adds_up = shape.is_set || shape.is_ranking;
    engine_fan best = {column, FAN_OFFER, {0}, 0};
    for (size_t i = 0; i < heard->count; i++) {
        const remo_word *cell = engine_cell_of(column, heard->slots[i], shape.words),
                        *offer = rank->chunk.offers + i * shape.words;
        if (cell[0] & CELL_LISTS_WAITERS) note_waiter(column, heard, i);
        if (!engine_offer_improves(offer, theirs, shape)) continue;
        best.said = engine_offer_from(engine_cell_says(cell, heard->keys[i]), offer, shape);
        if (shape.is_ranking)
            engine_ranking_merge(theirs, NULL, shape.words / 2, offer, 0);
        else
            for (size_t word = 0; word < shape.words; word++)
                theirs[word] = offer[word] | (shape.is_set ? theirs[word] : 0);
        if (adds_up) engine_fan_to_one(rank, &best, heard->fan.said.from, 1);
    }
    if (!adds_up && best.said.state) engine_fan_to_one(rank, &best, heard->fan.said.from, 1);
}

void engine_refill_answer(engine_rank *rank, engine_column *column, const engine_heard *heard) {
    if (heard->slots[0] != GRAPH_NO_SLOT) ENGINE_WITH_SHAPE(column, answer_as, rank, column, heard);
}
