#include "engine/propagate/vertices.h"

#include "engine/core/solver.h"
#include "engine/propagate/support.h"

static bool make_room(engine_rank *rank, size_t more) {
    size_t needed = rank->graph.slots + more + 1; /* and the columns' spare slot */
    if (needed <= rank->graph.capacity) return true;
    if (needed > GRAPH_MAX_SLOTS) {
        engine_fail_with(rank, "rank %u has reached the limit of %u vertices; use more ranks", rank->number,
                         GRAPH_MAX_SLOTS);
        return false;
    }
    size_t capacity = BASE_MAX(rank->graph.capacity, 16);
    while (capacity < needed) capacity *= 2;
    graph_grow(&rank->graph, capacity);
    for (size_t i = 0; i < rank->column_count; i++) engine_column_grow(&rank->columns[i], capacity);
    ENGINE_EACH_SOLVED(column, rank) column->solver->grow(column->solving, capacity);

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

/* Leaves out the copies of other ranks' hubs. */
static void notify_of_rows(engine_rank *rank, engine_vertex_change change, const graph_slot *slots, size_t count) {
    if (!rank->parts.changes[change]) return;
    graph_slot with_rows[ENGINE_CHUNK];
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) kept += engine_has_row(rank, with_rows[kept] = slots[i]);
    engine_notify_vertices(rank, change, with_rows, kept);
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
        }
    }
    notify_of_rows(rank, VERTICES_ADDED, fresh, count);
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

void engine_vertices_free(engine_rank *rank, const graph_slot *slots, size_t count) {
    const graph_store *graph = &rank->graph;
    for (size_t i = 0; i < count; i++) graph_map_prefetch(&graph->index, graph->keys[slots[i]]);
    if (graph->edges[GRAPH_IN]) engine_slots_prefetch(slots, count, graph->edges[GRAPH_IN], sizeof(graph_map));
    if (graph->parallel) engine_slots_prefetch(slots, count, graph->further_edges, sizeof *graph->further_edges);
    if (rank->saving) engine_notify_vertices(rank, VERTICES_CHANGING, slots, count);
    notify_of_rows(rank, VERTICES_REMOVED, slots, count);
    for (size_t i = 0; i < count; i++) engine_vertices_clear(rank, slots[i]);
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

graph_slot engine_vertex_make(engine_rank *rank, graph_key key) {
    return engine_vertices_ensure(rank, &key, 1, 1) ? rank->chunk.slots[0] : GRAPH_NO_SLOT;
}

size_t engine_vertex_counted_edges(const engine_rank *rank, graph_slot slot) {
    enum { GROUPS_AT_ONCE = GRAPH_BULK / GRAPH_GROUP };
    const graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    if (rank->graph.parallel) return 0; /* its records count instead */
    if (rank->directed) return edges->count;
    graph_key key = rank->graph.keys[slot], neighbours[GRAPH_BULK];
    size_t counted = 0;
    for (size_t from = 0, groups = graph_map_groups(edges); from < groups; from += GROUPS_AT_ONCE)
        for (size_t i = graph_bulk_read(edges, from, BASE_MIN(from + GROUPS_AT_ONCE, groups), neighbours, NULL); i--;) {
            graph_key first = key;
            graph_order_ends(&first, &neighbours[i]);
            counted += first == key;
        }
    return counted;
}
