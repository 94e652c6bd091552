#include "engine/flow.h"

#include "engine/neighbours.h"
#include "engine/repair.h"
#include "engine/vertices.h"

BASE_INLINE void send_offers_as(engine_rank *rank, engine_column *column, engine_shape shape) {
    const engine_chunk *chunk = &rank->chunk;
    /* A rule that never improves on its input has nothing to give its own supporter. */
    bool skips_supporter = !shape.is_set && !column->may_improve;
    for (size_t i = 0; i < chunk->count; i++) {
        graph_slot slot = chunk->slots[i];
        const remo_word *offer = chunk->offers + i * shape.words;
        if (engine_offer_is_void(offer, shape) || (skips_supporter && chunk->neighbours[i] == column->supports[slot]))
            continue;
        uint64_t depth = engine_offer_depth(engine_cell_of(column, slot, shape.words), offer, shape);
        engine_tell(rank, column, chunk->neighbours[i], TELL_OFFER,
                    (engine_offer){rank->graph.keys[slot], depth, offer}, shape.words);
    }
}

static void send_offers(engine_rank *rank, engine_column *column) {
    engine_offers_make(rank, column, rank->chunk.count);
    ENGINE_WITH_SHAPE(column, send_offers_as, rank, column);
}

static size_t drain_few(const engine_scan *scan) {
    engine_column *column = scan->column;
    const graph_store *graph = &scan->rank->graph;
    graph_slot slots[ENGINE_DRAIN_VERTICES];
    size_t count = 0, edges = 0;
    while (count < ENGINE_DRAIN_VERTICES && column->queue.count) {
        graph_slot slot = slots[count++] = engine_column_dequeue(column);
        __builtin_prefetch(engine_cell(column, slot), 1);
        __builtin_prefetch(&graph->edges[GRAPH_OUT][slot]);
        __builtin_prefetch(&graph->keys[slot]);
        __builtin_prefetch(&column->supports[slot]);
    }
    for (size_t i = 0; i < count; i++) __builtin_prefetch(graph->edges[GRAPH_OUT][slots[i]].groups);
    for (size_t i = 0; i < count; i++) {
        remo_word *cell = engine_cell(column, slots[i]);
        if (!(cell[0] & CELL_QUEUED)) continue;
        cell[0] &= ~(remo_word)CELL_QUEUED;
        edges += engine_scan_all(scan, slots[i]);
    }
    return count + edges;
}

bool engine_flow_drain(engine_rank *rank) {
    bool drained = false;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        if (!column->queue.count) continue;
        engine_scan scan = {rank, column, ENGINE_DOWNSTREAM, send_offers};
        for (size_t done = 0; done < ENGINE_DRAIN_EDGES && column->queue.count;) done += drain_few(&scan);
        engine_scan_finish(&scan);
        drained = true;
    }
    return drained;
}

static void hear_other(engine_column *column, graph_slot slot, const uint64_t *tell) {
    engine_offer told = engine_note_offer(tell);
    switch (engine_note_kind(tell)) {
    case TELL_EDGE_GONE: engine_support_of(column)->retract(column, slot, told.from, NULL); break;
    case TELL_WITHDRAWN: engine_support_of(column)->retract(column, slot, told.from, told.state); break;
    case TELL_VOUCH: engine_repair_hear_answer(column, slot, &told); break;
    default: engine_repair_hear_answer(column, slot, NULL);
    }
}

BASE_INLINE void hear_as(engine_rank *rank, engine_column *column, const uint64_t *tells, size_t count,
                         engine_shape shape) {
    for (size_t i = 0; i < count; i++) {
        const uint64_t *tell = tells + i * (NOTE_STATE + shape.words);
        graph_slot slot = rank->chunk.slots[i];
        if (slot == GRAPH_NO_SLOT) continue; /* a hub of which this rank has no copy */
        if (engine_note_kind(tell) == TELL_OFFER)
            engine_offer_merge(column, slot, engine_note_offer(tell), shape);
        else
            hear_other(column, slot, tell);
    }
}

void engine_flow_hear(engine_rank *rank, engine_column *column, const uint64_t *tells, size_t count) {
    engine_vertices_find(rank, column, tells, NOTE_STATE + column->words, count);
    ENGINE_WITH_SHAPE(column, hear_as, rank, column, tells, count);
}

void engine_flow_greet_copies(engine_rank *rank, const uint64_t *copies, size_t count) {
    if (!engine_vertices_ensure(rank, copies, 2, count)) return;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        for (size_t i = 0; i < count; i++) {
            const remo_word *cell = engine_cell(column, rank->chunk.slots[i]);
            engine_offer offer = {copies[2 * i], engine_cell_depth(cell) + 1, cell + 1};
            engine_tell(rank, column, copies[2 * i + 1], TELL_OFFER, offer, column->words);
        }
}
