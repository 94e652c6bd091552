#include "engine/propagate/repair.h"

#include "engine/propagate/refill.h"
#include "engine/propagate/vertices.h"

enum { SEARCH_GROWTH = 4, MOST_STRETCHES_AT_ONCE = 1 << 16 /* so that `awaited` holds the count */ };

static size_t give_up(engine_rank *rank, engine_column *column, graph_slot slot) {
    graph_key key = rank->graph.keys[slot];
    remo_word *start = rank->chunk.offers, *lost = rank->chunk.back_offers;
    engine_vertices_start_state(column, key, start);
    engine_support_of(column)->withdraw(column, slot, start, lost);
    column->searches[slot].cursor = 0; /* a set may yet lose other members */
    rank->totals.withdrawn++;
    return engine_fan_to_all(
        rank, &(engine_fan){column, FAN_WITHDRAWN, {key, 0, lost}, engine_refill_prepare(rank, column, slot)}, slot,
        ENGINE_DOWNSTREAM);
}

/* The cursor counts stretches of edges, and one more for a hub's links. */
static size_t ask_further(engine_rank *rank, const engine_column *column, graph_slot slot, engine_search *search) {
    remo_word *needed = rank->chunk.offers;
    engine_fan ask = {column,
                      FAN_ASK_SUPPORT,
                      {rank->graph.keys[slot], engine_support_of(column)->need(column, slot, needed), needed},
                      0};
    size_t stretches = engine_fan_stretches(rank, column, slot, ENGINE_UPSTREAM), asked = 0;
    /* Where all edges count alike, a supporter with a better value is either common or absent. Giving up is safe. */
    if (!column->is_set && !column->reads_weight && ask.said.depth == 0)
        stretches = BASE_MIN(stretches, BASE_MAX(ENGINE_SEARCH_STRETCHES, stretches / 32));
    while (!asked && search->cursor <= stretches) {
        size_t from = search->cursor, to = from + BASE_MIN(from * (SEARCH_GROWTH - 1) + 1, MOST_STRETCHES_AT_ONCE);
        asked = engine_fan_to_stretches(rank, &ask, slot, ENGINE_UPSTREAM, from, BASE_MIN(to, stretches), 0);
        if (to >= stretches) asked += engine_fan_to_links(rank, &ask, 0);
        search->cursor = (uint32_t)(to >= stretches ? stretches + 1 : to);
    }
    return asked;
}

static size_t search_on(engine_rank *rank, engine_column *column, graph_slot slot) {
    engine_search *search = &column->searches[slot];
    if (!(engine_cell(column, slot)[0] & CELL_SUSPECT) || search->awaited) return 0;
    engine_column_list(column, &column->searched, CELL_IN_SEARCHED, slot);
    size_t asked = column->may_improve || column->is_ranking ? 0 : ask_further(rank, column, slot, search);
    search->awaited = (uint32_t)asked;
    return asked ? asked : give_up(rank, column, slot);
}

bool engine_repair_withdraw(engine_rank *rank) {
    size_t done = 0;
    for (engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++)
        for (size_t left = column->lags ? 0 : engine_vertices_prefetch_last(rank, column, &column->suspects);
             left && done < ENGINE_REPAIR_EDGES; left--)
            done += 1 + search_on(rank, column, engine_column_unlist(column, &column->suspects, CELL_IN_SUSPECTS));
    return done;
}

void engine_repair_hear_loss(engine_column *column, const engine_heard *heard) {
    if (heard->slots[0] == GRAPH_NO_SLOT) return;
    const remo_word *members = heard->fan.kind == FAN_WITHDRAWN ? heard->fan.said.state : NULL;
    graph_key from = heard->fan.said.from;
    const uint64_t *supporters = engine_has_one_supporter(column) ? column->supports : NULL;
    graph_slot leaning[ENGINE_CHUNK];
    size_t count = 0;
    for (size_t i = 0; i < heard->count; i++)
        if (!supporters || BASE_UNLIKELY(supporters[heard->slots[i]] == from)) leaning[count++] = heard->slots[i];
    engine_slots_prefetch(leaning, count, column->cells, (column->words + 1) * sizeof(remo_word));
    for (size_t i = 0; i < count; i++) engine_support_of(column)->retract(column, leaning[i], from, members);
}

void engine_repair_hear_answer(engine_column *column, const engine_heard *heard) {
    graph_slot slot = heard->slots[0];
    engine_search *search = &column->searches[slot];
    const remo_word *cell = engine_cell(column, slot);
    search->awaited -= heard->fan.answers;
    if (!(cell[0] & CELL_SUSPECT)) return;
    if (heard->fan.kind == FAN_VOUCH) engine_support_of(column)->adopt(column, slot, heard->fan.said);
    if (cell[0] & CELL_SUSPECT) {
        if (!search->awaited) engine_column_suspect(column, slot);
    } else if (search->restarts < ENGINE_SEARCH_RESTARTS) {
        search->restarts++;
        search->cursor = 0;
    }
}

BASE_INLINE void answer_search_as(engine_rank *rank, const engine_column *column, const engine_heard *heard,
                                  engine_shape shape) {
    remo_word *needed = rank->chunk.back_offers;
    engine_words_copy(needed, heard->fan.said.state, shape.words);
    engine_offer need = {heard->fan.said.from, heard->fan.said.depth, needed};
    engine_fan answer = {column, FAN_REFUSAL, {heard->keys[0], need.depth, needed}, (uint32_t)heard->count};
    size_t present = heard->slots[0] == GRAPH_NO_SLOT ? 0 : heard->count;
    if (present) engine_heard_make_offers(rank, column, heard, shape);
    for (size_t i = 0; i < present; i++) {
        remo_word *offer = rank->chunk.offers + i * shape.words;
        if (!shape.is_set && offer[0] != needed[0]) continue;
        if (!engine_support_of(column)->vouch(column, heard->slots[i], heard->keys[i], need, offer)) continue;
        engine_fan vouch = {column, FAN_VOUCH, {heard->keys[i], need.depth, offer}, 0};
        if (shape.is_set) {
            engine_fan_to_one(rank, &vouch, need.from, 1);
            for (size_t word = 0; word < shape.words; word++) needed[word] &= ~offer[word];
            if (engine_offer_is_void(needed, shape)) break;
        } else {
            answer.kind = FAN_VOUCH;
            answer.said = vouch.said;
            if (!(engine_cell_of(column, heard->slots[i], shape.words)[0] & CELL_SUSPECT))
                break; /* else look for a safer one */
        }
    }
    engine_fan_to_one(rank, &answer, need.from, 1);
}

void engine_repair_answer_search(engine_rank *rank, engine_column *column, const engine_heard *heard) {
    ENGINE_WITH_SHAPE(column, answer_search_as, rank, column, heard);
}

uint64_t engine_repair_needs(const engine_rank *rank) {
    uint64_t needs = 0;
    for (const engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++) {
        if (column->suspects.count && !column->lags) needs |= NEEDS_WITHDRAWING;
        if (column->withdrawn.count) needs |= NEEDS_REFILLING;
    }
    return needs;
}

void engine_repair_end(engine_rank *rank, net_tally *verdict) {
    if (verdict->needs & NEEDS_REFILLING) return;
    for (engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++) {
        while (column->searched.count)
            column->searches[engine_column_unlist(column, &column->searched, CELL_IN_SEARCHED | CELL_LISTS_WAITERS)] =
                (engine_search){0};
        column->waiters.count = column->quotes.count = 0;
    }
}
