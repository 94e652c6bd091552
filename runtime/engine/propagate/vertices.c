#include "engine/propagate/vertices.h"

#include "engine/core/naming.h"
#include "engine/durable/checkpoint.h"
#include "engine/output/ending.h"
#include "engine/output/watch.h"
#include "engine/propagate/support.h"
#include "engine/solvers/solvers.h"

static bool make_room(engine_rank *rank, size_t more) {
    size_t needed = rank->graph.slots + more + 1; /* and the columns' spare slot */
    if (needed <= rank->graph.capacity) return true;
    if (needed > GRAPH_MAX_SLOTS) {
        base_error error;
        base_fail(&error, REMO_FAILED, "rank %u has reached the limit of %u vertices; use more ranks", rank->number,
                  GRAPH_MAX_SLOTS);
        engine_fail(rank, &error);
        return false;
    }
    size_t capacity = BASE_MAX(rank->graph.capacity, 16);
    while (capacity < needed) capacity *= 2;
    graph_grow(&rank->graph, capacity);
    for (size_t i = 0; i < rank->column_count; i++) engine_column_grow(&rank->columns[i], capacity);
    ENGINE_EACH_SOLVED(column, rank) column->solver->grow(column->solving, capacity);
    if (rank->watch) engine_watch_grow(rank->watch, capacity);
    return true;
}

void engine_vertices_start_state(const engine_column *column, graph_key key, remo_word *state) {
    remo_vertex self = graph_key_to_vertex(key);
    remo_batch batch = {.count = 1, .words = column->words, .params = column->program->params, .selves = &self};
    column->program->algorithm->start(&batch, state);
}

void engine_vertices_start_column(engine_rank *rank, engine_column *column, const graph_slot *slots, size_t count) {
    engine_chunk *chunk = &rank->chunk;
    remo_batch batch = {
        .count = count, .words = column->words, .params = column->program->params, .selves = chunk->selves};
    column->program->algorithm->start(&batch, chunk->offers);
    for (size_t i = 0; i < count; i++) {
        remo_word *cell = engine_cell(column, slots[i]);
        cell[0] = 0;
        engine_words_copy(cell + 1, chunk->offers + i * column->words, column->words);
        if (column->solver)
            column->solver->vertex_added(column->solving, slots[i]);
        else
            column->supports[slots[i] * column->support_words] = 0; /* this may once have been the spare slot */
    }
}

static void start(engine_rank *rank, const graph_slot *fresh, size_t count) {
    engine_chunk *chunk = &rank->chunk;
    for (size_t i = 0; i < count; i++) {
        graph_key key = rank->graph.keys[fresh[i]];
        chunk->selves[i] = graph_key_to_vertex(key);
        if (!engine_has_row(rank, fresh[i])) {
            uint64_t *copy = net_outbox_add(&rank->work, graph_owner(&rank->placement, key), WORK_COPIES, 2);
            copy[0] = key;
            copy[1] = ENGINE_MARK | rank->number;
        } else if (rank->watch) {
            engine_watch_note_new(rank->watch, fresh[i]);
        }
    }
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        engine_vertices_start_column(rank, column, fresh, count);
}

bool engine_vertices_find(engine_rank *rank, const uint64_t *records, size_t stride, size_t count) {
    _Static_assert((int)ENGINE_CHUNK <= (int)GRAPH_BULK, "a chunk is looked up at once");
    return graph_bulk_find(&rank->graph.index, records, stride, count, rank->chunk.slots);
}

bool engine_vertices_ensure(engine_rank *rank, const uint64_t *records, size_t stride, size_t count) {
    if (engine_vertices_find(rank, records, stride, count)) return true;
    if (!make_room(rank, count)) return false;
    graph_slot *slots = rank->chunk.slots, fresh[ENGINE_CHUNK];
    size_t fresh_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (slots[i] != GRAPH_NO_SLOT) continue;
        graph_key key = records[i * stride];
        slots[i] = graph_vertex_find(&rank->graph, key & ~ENGINE_MARK); /* an earlier record may have made it */
        if (slots[i] == GRAPH_NO_SLOT && !(key & ENGINE_MARK))
            slots[i] = fresh[fresh_count++] = graph_vertex_add(&rank->graph, key);
    }
    if (fresh_count) start(rank, fresh, fresh_count);
    return true;
}

void engine_vertices_prefetch(const engine_rank *rank, const engine_column *column, const graph_slot *slots,
                              size_t count) {
    const graph_map *edges = rank->graph.edges[GRAPH_OUT];
    engine_slots_prefetch(slots, count, edges, sizeof *edges);
    engine_slots_prefetch(slots, count, column->cells, (column->words + 1) * sizeof(remo_word));
    engine_slots_prefetch(slots, count, rank->graph.keys, sizeof(graph_key));
    for (size_t i = 0; i < count; i++) base_prefetch(edges[slots[i]].groups);
}

size_t engine_vertices_prefetch_last(const engine_rank *rank, const engine_column *column, const engine_slots *list) {
    size_t count = BASE_MIN(list->count, ENGINE_DRAIN_VERTICES);
    if (!count) return 0;
    const graph_slot *slots = list->items + list->count - count;
    engine_slots_prefetch(slots, count, column->searches, sizeof *column->searches);
    engine_vertices_prefetch(rank, column, slots, count);
    return count;
}

void engine_vertices_free(engine_rank *rank, graph_slot slot) {
    graph_key key = rank->graph.keys[slot];
    if (rank->checkpoint) engine_checkpoint_spare(rank->checkpoint, &slot, 1);
    if (engine_has_row(rank, slot)) {
        if (rank->watch) engine_watch_note_gone(rank->watch, slot);
        if (graph_key_is_named(key)) engine_naming_note_gone(rank->naming, key);
        engine_ending_note_seen(rank->ending, key);
    }
    engine_vertices_clear(rank, slot);
}

void engine_vertices_clear(engine_rank *rank, graph_slot slot) {
    bool is_kept = false;
    for (engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++) {
        if (!column->solver)
            engine_support_of(column)->forget(column, slot);
        else if (column->lags && column->solver->keeps_slot)
            is_kept = column->solver->keeps_slot(column->solving, slot);
        engine_cell(column, slot)[0] = 0;
    }
    graph_vertex_vacate(&rank->graph, slot);
    if (!is_kept) graph_slot_release(&rank->graph, slot);
}
