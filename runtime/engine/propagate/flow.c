#include "engine/propagate/flow.h"

#include "engine/propagate/vertices.h"

static engine_fan fan_of_state(const engine_column *column, graph_slot slot, graph_key key) {
    return (engine_fan){column, FAN_STATE, engine_cell_says(engine_cell(column, slot), key), 0};
}

/* Only those that have lost a value can gain from one that has been refilled, and they have all asked. */
static size_t offer_to_waiters(engine_rank *rank, const engine_fan *state, graph_slot slot) {
    const engine_column *column = state->column;
    size_t count = 0;
    for (uint32_t next = column->searches[slot].last_waiter; next; count++) {
        const engine_waiter *waiter = &column->waiters.items[next - 1];
        engine_fan_to_one(rank, state, waiter->key, waiter->weight);
        next = waiter->earlier;
    }
    return count;
}

static size_t offer_to_neighbours(engine_rank *rank, const engine_fan *state, graph_slot slot) {
    const engine_column *column = state->column;
    /* A rule that never improves on its input has nothing to give its own supporter. */
    graph_key skipped = engine_has_one_supporter(column) ? column->supports[slot] : 0;
    size_t count = rank->placement.hubs.count ? engine_fan_to_links(rank, state, skipped) : 0;
    if (column->reads_weight)
        return count + engine_fan_to_stretches(rank, state, slot, ENGINE_DOWNSTREAM, 0, SIZE_MAX, skipped);

    engine_chunk *chunk = &rank->chunk;
    engine_shape shape = engine_shape_of(column);
    chunk->states[0] = state->said.state;
    chunk->selves[0] = graph_key_to_vertex(state->said.from);
    engine_rule_apply(chunk, column, 1, NULL, chunk->offers);
    if (engine_offer_is_void(chunk->offers, shape)) return count;
    engine_fan offer = {column, FAN_OFFER, engine_offer_from(state->said, chunk->offers, shape), 0};
    return count + engine_fan_to_stretches(rank, &offer, slot, ENGINE_DOWNSTREAM, 0, SIZE_MAX, skipped);
}

static size_t drain_few(engine_rank *rank, engine_column *column) {
    engine_slots *taken = &column->taken;
    if (!taken->count) {
        BASE_RESERVE(*taken, ENGINE_DRAIN_VERTICES);
        taken->count = engine_queue_take(&column->queue, taken->items, ENGINE_DRAIN_VERTICES);
        column->next_taken = 0;
        engine_slots_prefetch(taken->items, taken->count, column->supports, column->support_words * sizeof(uint64_t));
        engine_vertices_prefetch(rank, column, taken->items, taken->count);
    }
    size_t done = 0;
    for (; column->next_taken < taken->count && done < ENGINE_DRAIN_EDGES; done++) {
        graph_slot slot = taken->items[column->next_taken++];
        remo_word *cell = engine_cell(column, slot);
        if (!(cell[0] & CELL_QUEUED)) continue;
        cell[0] &= ~(remo_word)CELL_QUEUED;
        engine_fan state = fan_of_state(column, slot, rank->graph.keys[slot]);
        done += (cell[0] & CELL_LISTS_WAITERS ? offer_to_waiters : offer_to_neighbours)(rank, &state, slot);
    }
    if (column->next_taken == taken->count) taken->count = 0;
    return done;
}

bool engine_flow_drain(engine_rank *rank) {
    bool drained = false;
    for (engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++) {
        size_t done = 0;
        for (; done < ENGINE_DRAIN_VERTICES * 2 && (column->queue.count || column->taken.count) && column->budget > 0;
             drained = true)
            done += drain_few(rank, column);
        column->budget -= (int64_t)done;
    }
    return drained;
}

BASE_INLINE void hear_as(engine_rank *rank, engine_column *column, const engine_heard *heard, engine_shape shape) {
    engine_offer said = heard->fan.said;
    if (heard->fan.kind == FAN_OFFER || engine_is_link(said.from)) {
        if (heard->fan.kind == FAN_STATE) said = engine_offer_from(said, said.state, shape);
        for (size_t i = 0; i < heard->count; i++) engine_offer_merge(column, heard->slots[i], said, shape);
        return;
    }
    engine_chunk *chunk = &rank->chunk;
    for (size_t i = 0; i < heard->count; i++) chunk->states[i] = said.state;
    for (size_t i = 0; i < heard->count && column->reads_self; i++) chunk->selves[i] = graph_key_to_vertex(said.from);
    engine_rule_apply(chunk, column, heard->count, heard->weights, chunk->offers);
    for (size_t i = 0; i < heard->count; i++)
        engine_offer_merge(column, heard->slots[i], engine_offer_from(said, chunk->offers + i * shape.words, shape),
                           shape);
}

void engine_flow_hear(engine_rank *rank, engine_column *column, const engine_heard *heard) {
    if (heard->slots[0] != GRAPH_NO_SLOT) ENGINE_WITH_SHAPE(column, hear_as, rank, column, heard);
}

void engine_flow_greet_copies(engine_rank *rank, const uint64_t *copies, size_t count) {
    if (!engine_vertices_ensure(rank, copies, 2, count)) return;
    for (const engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++)
        for (size_t i = 0; i < count; i++) {
            engine_fan state = fan_of_state(column, rank->chunk.slots[i], copies[2 * i]);
            engine_fan_to_one(rank, &state, copies[2 * i + 1], 1);
        }
}
