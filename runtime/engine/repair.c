#include "engine/repair.h"

#include "engine/neighbours.h"
#include "engine/vertices.h"

enum { SEARCH_GROWTH = 4 };

static remo_word *begin_ask(engine_rank *rank, const engine_column *column, size_t i, uint64_t depth, unsigned kind) {
    const engine_chunk *chunk = &rank->chunk;
    remo_word *state = engine_note_begin(rank, column->index << WORK_KIND_BITS | WORK_ASKS, column->words + 1,
                                         rank->graph.keys[chunk->slots[i]], chunk->neighbours[i], depth, kind);
    state[column->words] = engine_weight_to_word(column->reads_weight ? chunk->weights[i] : 1);
    return state;
}

static void ask_for_support(engine_rank *rank, engine_column *column) {
    remo_word *needed = rank->chunk.offers;
    uint64_t depth = 0;
    for (size_t i = 0; i < rank->chunk.count; i++) {
        graph_slot slot = rank->chunk.slots[i];
        if (i == 0 || slot != rank->chunk.slots[i - 1]) depth = engine_support_of(column)->need(column, slot, needed);
        engine_words_copy(begin_ask(rank, column, i, depth, ASK_SUPPORT), needed, column->words);
    }
}

static void ask_for_offers(engine_rank *rank, engine_column *column) {
    for (size_t i = 0; i < rank->chunk.count; i++)
        engine_words_copy(begin_ask(rank, column, i, 0, ASK_OFFER), engine_cell(column, rank->chunk.slots[i]) + 1,
                          column->words);
}

/* What the vertex lost is in chunk.back_offers. */
static void tell_of_loss(engine_rank *rank, engine_column *column) {
    const engine_chunk *chunk = &rank->chunk;
    engine_offer lost = {rank->graph.keys[chunk->slots[0]], 0, chunk->back_offers};
    for (size_t i = 0; i < chunk->count; i++)
        engine_tell(rank, column, chunk->neighbours[i], TELL_WITHDRAWN, lost, column->words);
}

static size_t give_up(engine_rank *rank, engine_column *column, graph_slot slot) {
    engine_vertices_start_state(column, rank->graph.keys[slot], rank->chunk.offers);
    engine_support_of(column)->withdraw(column, slot, rank->chunk.offers, rank->chunk.back_offers);
    engine_column_list(column, &column->withdrawn, CELL_IN_WITHDRAWN, slot);
    column->searches[slot].cursor = 0; /* a set may yet lose other members */
    rank->totals.withdrawn++;

    engine_scan scan = {rank, column, ENGINE_DOWNSTREAM, tell_of_loss};
    size_t told = engine_scan_all(&scan, slot);
    engine_scan_finish(&scan);
    return told;
}

static size_t search_on(engine_rank *rank, engine_column *column, graph_slot slot) {
    engine_search *search = &column->searches[slot];
    if (!(engine_cell(column, slot)[0] & CELL_SUSPECT) || search->awaited) return 0;
    engine_column_list(column, &column->searched, CELL_IN_SEARCHED, slot);

    engine_scan scan = {rank, column, ENGINE_UPSTREAM, ask_for_support};
    size_t stretches = column->may_improve ? 0 : engine_scan_stretches(&scan, slot), asked = 0;
    while (!asked && search->cursor < stretches) {
        enum { MOST_STRETCHES = 1 << 16 }; /* so that `awaited` holds the count */
        size_t from = search->cursor, more = BASE_MIN(from * (SEARCH_GROWTH - 1) + 1, MOST_STRETCHES);
        search->cursor = (uint32_t)BASE_MIN(from + more, stretches);
        asked = engine_scan_some(&scan, slot, from, search->cursor);
    }
    engine_scan_finish(&scan);
    search->awaited = (uint32_t)asked;
    return asked ? asked : give_up(rank, column, slot);
}

/* The lists are taken from their ends, so these are the slots that come up shortly. */
static void prefetch_from(const engine_rank *rank, const engine_column *column, const engine_slots *list) {
    enum { NEAR = 4, FAR = 8 };
    const graph_map *edges = rank->graph.edges[GRAPH_OUT];
    if (list->count >= NEAR) __builtin_prefetch(edges[list->items[list->count - NEAR]].groups);
    if (list->count < FAR) return;
    graph_slot slot = list->items[list->count - FAR];
    __builtin_prefetch(&edges[slot]);
    __builtin_prefetch(&rank->graph.keys[slot]);
    __builtin_prefetch(&column->searches[slot]);
    __builtin_prefetch(engine_cell(column, slot));
}

bool engine_repair_withdraw(engine_rank *rank) {
    size_t done = 0;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        while (done < ENGINE_DRAIN_EDGES && column->suspects.count) {
            prefetch_from(rank, column, &column->suspects);
            done += 1 + search_on(rank, column, engine_column_unlist(column, &column->suspects, CELL_IN_SUSPECTS));
        }
    return done;
}

void engine_repair_hear_answer(engine_column *column, graph_slot slot, const engine_offer *vouched) {
    engine_search *search = &column->searches[slot];
    const remo_word *cell = engine_cell(column, slot);
    search->awaited--;
    if (!(cell[0] & CELL_SUSPECT)) return;
    if (vouched) engine_support_of(column)->adopt(column, slot, *vouched);
    if (cell[0] & CELL_SUSPECT) {
        if (!search->awaited) engine_column_suspect(column, slot);
    } else if (search->restarts < ENGINE_SEARCH_RESTARTS) {
        search->restarts++;
        search->cursor = 0;
    }
}

void engine_repair_forget_searches(engine_rank *rank) {
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        while (column->searched.count)
            column->searches[engine_column_unlist(column, &column->searched, CELL_IN_SEARCHED)] = (engine_search){0};
}

bool engine_repair_refill(engine_rank *rank) {
    size_t done = 0;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        engine_scan scan = {rank, column, ENGINE_UPSTREAM, ask_for_offers};
        while (done < ENGINE_DRAIN_EDGES && column->withdrawn.count) {
            prefetch_from(rank, column, &column->withdrawn);
            graph_slot slot = engine_column_unlist(column, &column->withdrawn, CELL_IN_WITHDRAWN);
            done += 1 + engine_scan_all(&scan, slot);
            engine_column_enqueue(column, slot);
        }
        engine_scan_finish(&scan);
    }
    return done;
}

void engine_repair_answer(engine_rank *rank, engine_column *column, const uint64_t *asks, size_t count) {
    engine_chunk *chunk = &rank->chunk;
    size_t words = column->words, stride = NOTE_STATE + words + 1, present = 0;
    engine_vertices_find(rank, column, asks, stride, count);
    const uint64_t *asked[ENGINE_CHUNK];
    for (size_t i = 0; i < count; i++) {
        const uint64_t *ask = asks + i * stride;
        if (chunk->slots[i] != GRAPH_NO_SLOT) {
            chunk->slots[present] = chunk->slots[i];
            chunk->neighbours[present] = ask[NOTE_FROM];
            chunk->weights[present] = engine_word_to_weight(ask[NOTE_STATE + words]);
            asked[present++] = ask;
        } else if (engine_note_kind(ask) == ASK_SUPPORT) { /* a hub of which this rank has no copy */
            engine_tell(rank, column, ask[NOTE_FROM], TELL_REFUSE, (engine_offer){ask[NOTE_TO], 0, ask + NOTE_STATE},
                        words);
        }
    }
    engine_offers_make(rank, column, present);
    engine_shape shape = engine_shape_of(column);
    for (size_t i = 0; i < present; i++) {
        engine_offer theirs = engine_note_offer(asked[i]);
        remo_word *offer = chunk->offers + i * words;
        engine_offer ours = {asked[i][NOTE_TO], theirs.depth, offer};
        if (engine_note_kind(asked[i]) == ASK_SUPPORT) {
            bool vouches = engine_support_of(column)->vouch(column, chunk->slots[i], theirs, offer);
            engine_tell(rank, column, theirs.from, vouches ? TELL_VOUCH : TELL_REFUSE, ours, words);
        } else if (engine_offer_improves(offer, theirs.state, shape)) {
            ours.depth = engine_offer_depth(engine_cell(column, chunk->slots[i]), offer, shape);
            engine_tell(rank, column, theirs.from, TELL_OFFER, ours, words);
        }
    }
}
