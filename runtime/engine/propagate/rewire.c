#include "engine/propagate/rewire.h"

#include "engine/core/solver.h"
#include "engine/propagate/ingest.h"
#include "engine/propagate/vertices.h"

typedef struct engine_rewire {
    engine_rank *rank;
    size_t cursor;         /* in rank->doomed */
    engine_slots unlinked; /* the slots of the doomed, once they have no edges */
    graph_key promoted;
    BASE_VECTOR(engine_edge) moving; /* the promoted vertex's edges */
} engine_rewire;

static void release(void *self) {
    engine_rewire *rewire = self;
    free(rewire->unlinked.items);
    free(rewire->moving.items);
}

const engine_part engine_rewire_part = {.size = sizeof(engine_rewire), .release = release};

static size_t each_edge_on(const engine_rank *rank, graph_slot slot, graph_side side, engine_edge_action *act,
                           void *context) {
    if (!rank->graph.edges[side]) return 0;
    const graph_map *edges = &rank->graph.edges[side][slot];
    graph_key key = rank->graph.keys[slot], neighbours[GRAPH_GROUP];
    double weights[GRAPH_GROUP];
    for (size_t index = 0; index < graph_map_groups(edges); index++)
        for (size_t i = graph_bulk_read(edges, index, index + 1, neighbours, weights); i--;)
            act(context, side == GRAPH_OUT ? (engine_edge){key, neighbours[i], weights[i]}
                                           : (engine_edge){neighbours[i], key, weights[i]});
    return edges->count;
}

size_t engine_rewire_each_edge(const engine_rank *rank, graph_slot slot, engine_edge_action *act, void *context) {
    size_t out = each_edge_on(rank, slot, GRAPH_OUT, act, context);
    return out + each_edge_on(rank, slot, GRAPH_IN, act, context);
}

static void send_event(engine_rank *rank, engine_edge edge, uint64_t mark) {
    if (!rank->directed) graph_order_ends(&edge.first, &edge.second);
    uint32_t peer = graph_edge_rank(&rank->placement, edge.first, edge.second);
    uint64_t *event = net_outbox_add(&rank->work, peer, WORK_EVENTS, rank->event_words);
    event[0] = edge.first | mark;
    event[1] = edge.second;
    if (rank->graph.weighted) event[2] = engine_weight_to_word(edge.weight);
}

typedef struct {
    engine_rank *rank;
    graph_slot slot;
} first_end;

static void repeat_half(void *context, engine_edge edge) {
    const first_end *at = context;
    engine_ingest_repeat_half(at->rank, at->slot, edge.second, edge.weight);
}

size_t engine_rewire_repeat_halves(engine_rank *rank, graph_slot slot) {
    return each_edge_on(rank, slot, GRAPH_OUT, repeat_half, &(first_end){rank, slot});
}

static void remove_edge(void *rewire, engine_edge edge) {
    send_event(((engine_rewire *)rewire)->rank, edge, ENGINE_MARK);
}

static void lift_edge(void *rewire, engine_edge edge) {
    BASE_PUSH(((engine_rewire *)rewire)->moving, edge);
    remove_edge(rewire, edge);
}

void engine_rewire_promote(engine_rank *rank, graph_key hub) { ENGINE_PART(rank, rewire)->promoted = hub; }

bool engine_rewire_removes_any(const engine_rank *rank) {
    return rank->doomed.count || ENGINE_PART(rank, rewire)->unlinked.count;
}

uint64_t engine_rewire_needs(const engine_rank *rank) {
    return rank->doomed.count || ENGINE_PART(rank, rewire)->promoted ? NEEDS_UNLINKING : 0;
}

size_t engine_rewire_prefetch_doomed(engine_rank *rank, size_t at) {
    if (at % ENGINE_CHUNK || at >= rank->doomed.count) return 0;
    size_t count = BASE_MIN(rank->doomed.count - at, ENGINE_CHUNK);
    engine_vertices_find(rank, rank->doomed.items + at, 1, count);
    engine_slots_prefetch(rank->chunk.slots, count, rank->graph.edges[GRAPH_OUT], sizeof(graph_map));
    return count;
}

/* The promoted vertex comes last. Its cut is one of its own, so none of its edges can have gone with a doomed one. */
bool engine_rewire_unlink(engine_rank *rank) {
    if (rank->timed) return engine_parts_step(rank, STEP_IN_CUT);
    engine_rewire *rewire = ENGINE_PART(rank, rewire);
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && rewire->cursor < rank->doomed.count + (rewire->promoted != 0); done++) {
        size_t at = rewire->cursor++;
        engine_rewire_prefetch_doomed(rank, at);
        bool doomed = at < rank->doomed.count;
        graph_slot slot = graph_vertex_find(&rank->graph, doomed ? rank->doomed.items[at] : rewire->promoted);
        if (slot != GRAPH_NO_SLOT)
            done += engine_rewire_each_edge(rank, slot, doomed ? remove_edge : lift_edge, rewire);
    }
    return done;
}

void engine_rewire_end_unlinking(engine_rank *rank, net_tally *verdict) {
    verdict->needs &= ~(uint64_t)NEEDS_UNLINKING;
    if (rank->phase == PHASE_UNLINKING && engine_revises_edges(rank->config)) return;
    engine_rewire *rewire = ENGINE_PART(rank, rewire);
    engine_notify(rank, ON_UNLINKED);
    for (size_t i = 0; i < rank->doomed.count; i++) {
        engine_rewire_prefetch_doomed(rank, i);
        graph_key key = rank->doomed.items[i];
        graph_slot slot = graph_vertex_find(&rank->graph, key);
        if (slot == GRAPH_NO_SLOT) {
            rank->totals.absent_removals += !rank->timed && engine_owns(rank, key);
            continue;
        }
        BASE_PUSH(rewire->unlinked, slot);
        ENGINE_EACH_SOLVED(column, rank) {
            if (column->solver->vertex_gone) column->solver->vertex_gone(column->solving, slot);
        }
    }
    rank->doomed.count = rewire->cursor = 0;
    if (!rewire->promoted) return;
    graph_placement_add_hub(&rank->placement, rewire->promoted);
    rewire->promoted = 0;
    verdict->needs |= NEEDS_RELINKING;
}

bool engine_rewire_relink(engine_rank *rank) {
    engine_rewire *rewire = ENGINE_PART(rank, rewire);
    size_t done = 0;
    for (; done < ENGINE_DRAIN_EDGES && rewire->moving.count; done++)
        send_event(rank, rewire->moving.items[--rewire->moving.count], 0);
    return done;
}

void engine_rewire_free_unlinked(engine_rank *rank) {
    engine_slots *unlinked = &ENGINE_PART(rank, rewire)->unlinked;
    while (unlinked->count) {
        graph_slot slots[ENGINE_CHUNK];
        size_t count = 0;
        while (count < ENGINE_CHUNK && unlinked->count) slots[count++] = unlinked->items[--unlinked->count];
        engine_vertices_free(rank, slots, count);
    }
}
