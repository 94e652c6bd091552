#include "engine/propagate/rewire.h"

#include "engine/propagate/ingest.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/solvers.h"
#include "engine/time/time.h"

typedef void edge_action(engine_rank *rank, graph_slot slot, engine_edge edge);

static size_t for_each_edge(engine_rank *rank, graph_slot slot, graph_side side, edge_action *act) {
    if (!rank->graph.edges[side]) return 0;
    const graph_map *edges = &rank->graph.edges[side][slot];
    graph_key key = rank->graph.keys[slot], neighbours[GRAPH_GROUP];
    double weights[GRAPH_GROUP];
    for (size_t index = 0; index < graph_map_groups(edges); index++)
        for (size_t i = graph_bulk_read(edges, index, index + 1, neighbours, weights); i--;)
            act(rank, slot,
                side == GRAPH_OUT ? (engine_edge){key, neighbours[i], weights[i]}
                                  : (engine_edge){neighbours[i], key, weights[i]});
    return edges->count;
}

static void send_event(engine_rank *rank, engine_edge edge, uint64_t mark) {
    if (!rank->directed) graph_order_ends(&edge.first, &edge.second);
    uint32_t peer = graph_edge_rank(&rank->placement, edge.first, edge.second);
    uint64_t *event = net_outbox_add(&rank->work, peer, WORK_EVENTS, rank->event_words);
    event[0] = edge.first | mark;
    event[1] = edge.second;
    if (rank->graph.weighted) event[2] = engine_weight_to_word(edge.weight);
}

static void repeat_half(engine_rank *rank, graph_slot slot, engine_edge edge) {
    engine_ingest_repeat_half(rank, slot, edge.second, edge.weight);
}

static void remove_edge(engine_rank *rank, graph_slot slot, engine_edge edge) {
    (void)slot;
    send_event(rank, edge, ENGINE_MARK);
}

static void sever_edge(engine_rank *rank, graph_slot slot, engine_edge edge) {
    engine_time_sever(rank->time, rank->graph.keys[slot], edge);
}

static void lift_edge(engine_rank *rank, graph_slot slot, engine_edge edge) {
    BASE_PUSH(rank->moving, edge);
    remove_edge(rank, slot, edge);
}

size_t engine_rewire_repeat_halves(engine_rank *rank, graph_slot slot) {
    return for_each_edge(rank, slot, GRAPH_OUT, repeat_half);
}

/* Once for each chunk of the doomed, as the walk comes to it. */
static void prefetch_doomed(engine_rank *rank, size_t at) {
    if (at % ENGINE_CHUNK || at >= rank->doomed.count) return;
    const graph_key *keys = rank->doomed.items + at;
    size_t count = BASE_MIN(rank->doomed.count - at, ENGINE_CHUNK);
    if (rank->time) engine_time_prefetch(rank->time, keys, count);
    engine_vertices_find(rank, keys, 1, count);
    engine_slots_prefetch(rank->chunk.slots, count, rank->graph.edges[GRAPH_OUT], sizeof(graph_map));
}

/* The promoted vertex comes last. Its cut is one of its own, so none of its edges can have gone with a doomed one. */
bool engine_rewire_unlink(engine_rank *rank) {
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && rank->phase_cursor < rank->doomed.count + (rank->promoted != 0); done++) {
        size_t at = rank->phase_cursor++;
        prefetch_doomed(rank, at);
        bool doomed = at < rank->doomed.count;
        graph_slot slot = graph_vertex_find(&rank->graph, doomed ? rank->doomed.items[at] : rank->promoted);
        if (slot == GRAPH_NO_SLOT || (rank->time && !engine_time_severs(rank->time, rank->doomed.items[at]))) continue;
        for (graph_side side = 0; side < GRAPH_SIDES; side++)
            done += for_each_edge(rank, slot, side, rank->time ? sever_edge : doomed ? remove_edge : lift_edge);
    }
    return done;
}

void engine_rewire_finish_unlinking(engine_rank *rank) {
    for (size_t i = 0; i < rank->doomed.count; i++) {
        prefetch_doomed(rank, i);
        graph_key key = rank->doomed.items[i];
        if (rank->time && engine_time_reprieves(rank->time, key)) continue;
        graph_slot slot = graph_vertex_find(&rank->graph, key);
        if (slot == GRAPH_NO_SLOT) {
            rank->totals.absent_removals += !rank->time && engine_owns(rank, key);
            continue;
        }
        BASE_PUSH(rank->dying, slot);
        ENGINE_EACH_SOLVED(column, rank) {
            if (column->solver->vertex_gone) column->solver->vertex_gone(column->solving, slot);
        }
    }
    rank->doomed.count = 0;
    if (rank->promoted) graph_placement_add_hub(&rank->placement, rank->promoted);
    rank->promoted = 0;
}

bool engine_rewire_relink(engine_rank *rank) {
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && rank->moving.count; done++)
        send_event(rank, rank->moving.items[--rank->moving.count], 0);
    return done;
}
