#include "engine/scale/migration.h"

#include "engine/propagate/support.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/solvers.h"
#include "graph/packing.h"

static size_t cell_bytes(const engine_column *column) { return (column->words + 1) * sizeof(remo_word); }

static void pack_state(const engine_column *column, graph_slot slot, base_bytes *out) {
    base_bytes_add(out, engine_cell(column, slot), cell_bytes(column));
    if (column->solver)
        column->solver->pack(column->solving, slot, out);
    else if (engine_support_of(column)->pack)
        engine_support_of(column)->pack(column, slot, out);
    else
        base_bytes_add(out, column->supports + slot * column->support_words, column->support_words * sizeof(uint64_t));
}

static void unpack_state(engine_column *column, graph_slot slot, base_unpacker *in) {
    column->changed.count = 0; /* only by being added */
    base_unpack_raw(in, engine_cell(column, slot), cell_bytes(column));
    if (column->solver)
        column->solver->unpack(column->solving, slot, in);
    else if (engine_support_of(column)->unpack)
        engine_support_of(column)->unpack(column, slot, in);
    else
        base_unpack_raw(in, column->supports + slot * column->support_words, column->support_words * sizeof(uint64_t));
}

static size_t edge_ends(const graph_store *graph, graph_slot slot) {
    size_t ends = 0;
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (graph->edges[side]) ends += graph_degree(graph, side, slot);
    return ends;
}

static void pack_edges(const graph_store *graph, graph_side side, graph_slot slot, base_bytes *out) {
    if (!graph->parallel) {
        graph_edges_pack(&graph->edges[side][slot], out);
        return;
    }
    base_pack_number(out, graph_degree(graph, side, slot));
    for (graph_edge_walk edge = {0}; graph_edge_next(&graph->edges[side][slot], &edge);)
        base_bytes_add(out, (uint64_t[]){edge.neighbour, engine_weight_to_word(edge.weight)}, sizeof(uint64_t[2]));
}

static void unpack_edges(graph_store *graph, graph_side side, graph_slot slot, base_unpacker *in) {
    if (!graph->parallel) graph_edges_unpack(graph, &graph->edges[side][slot], in);
    for (uint64_t left = graph->parallel ? base_unpack_number(in) : 0, edge[2]; left; left--) {
        base_unpack_raw(in, edge, sizeof edge);
        graph_parallel_add(graph, side, slot, edge[0], engine_word_to_weight(edge[1]));
    }
}

static bool pack_vertices(engine_rank *rank, engine_migration *migration, const engine_sink *sink) {
    enum { EDGES_AT_ONCE = 1 << 16 };
    const graph_store *graph = &rank->graph;
    for (size_t done = 0; done < EDGES_AT_ONCE && migration->next_slot < graph->slots; done++) {
        graph_slot slot = (graph_slot)migration->next_slot++;
        graph_key key = graph->keys[slot];
        base_bytes *body = key ? engine_sink_begin(sink, key) : NULL;
        if (!body) continue;
        for (graph_side side = 0; side < GRAPH_SIDES; side++)
            if (graph->edges[side]) pack_edges(graph, side, slot, body);
        for (size_t i = 0; i < rank->column_count; i++) pack_state(&rank->columns[i], slot, body);

        engine_sink_end(sink, ITEM_WHOLE_VERTEX, key);

        done += GRAPH_GROUP + edge_ends(graph, slot);
    }
    return migration->next_slot < graph->slots;
}

static void unpack_vertex(engine_rank *rank, graph_key key, base_unpacker *in) {
    graph_store *graph = &rank->graph;
    graph_slot slot = engine_vertex_make(rank, key);
    if (slot == GRAPH_NO_SLOT) return;
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        if (graph->edges[side]) unpack_edges(graph, side, slot, in);
    for (size_t i = 0; i < rank->column_count; i++) unpack_state(&rank->columns[i], slot, in);
    engine_notify_vertices(rank, VERTICES_ARRIVED, &slot, 1);
    rank->totals.edges += engine_vertex_counted_edges(rank, slot);
    rank->totals.moved_edge_ends += edge_ends(graph, slot);
}

bool engine_migration_pack(engine_rank *rank, engine_migration *migration, const engine_sink *sink) {
    if (pack_vertices(rank, migration, sink) || engine_parts_pack(rank, &migration->parts, sink)) return true;
    base_bytes *body = engine_sink_begin(sink, 0);
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->pack_common) column->solver->pack_common(column->solving, body);
    }
    engine_sink_end(sink, ITEM_SOLVERS, 0);
    return false;
}

static void unpack_solvers(engine_rank *rank, base_unpacker *in) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->unpack_common) column->solver->unpack_common(column->solving, in);
    }
}

void engine_migration_unpack(engine_rank *rank, base_text items) {
    for (base_unpacker in = base_unpack(items); base_unpack_has_more(&in) && !rank->halted;) {
        engine_item item = engine_item_read(&in);
        base_unpacker body = base_unpack(item.body);
        switch (item.kind) {
        case ITEM_WHOLE_VERTEX: unpack_vertex(rank, item.key, &body); break;
        case ITEM_SOLVERS: unpack_solvers(rank, &body); break;
        default: engine_parts_unpack(rank, &item);
        }
    }
}

void engine_migration_drop_foreign(engine_rank *rank) {
    for (graph_slot slot = 0; slot < rank->graph.slots; slot++) {
        graph_key key = rank->graph.keys[slot];
        if (!key || engine_owns(rank, key)) continue;
        rank->totals.edges -= engine_vertex_counted_edges(rank, slot);
        ENGINE_EACH_SOLVED(column, rank) {
            if (column->solver->drop) column->solver->drop(column->solving, slot);
        }
        engine_notify_vertices(rank, VERTICES_LEFT, &slot, 1);
        engine_vertices_clear(rank, slot);
    }
}
