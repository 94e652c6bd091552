#include "engine/propagate/ingest.h"

#include "engine/core/solver.h"
#include "engine/propagate/fan.h"
#include "engine/propagate/vertices.h"

enum { END_HERE, END_THERE, WEIGHT };

BASE_INLINE void send_half(engine_rank *rank, graph_slot slot, graph_key first, graph_key second, uint64_t weight) {
    uint32_t peer = graph_far_rank(&rank->placement, rank->number, second & ~ENGINE_MARK);
    uint64_t *half = net_outbox_add(&rank->work, peer, WORK_HALVES, rank->half_words);
    half[END_HERE] = second;
    half[END_THERE] = first;
    if (rank->graph.weighted) half[WEIGHT] = weight;
    half += rank->event_words;
    for (const engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++) {
        const remo_word *cell = engine_cell(column, slot);
        half[0] = cell[0];
        engine_words_copy(half + 1, cell + 1, column->words);
        half += column->words + 1;
    }
}

void engine_ingest_repeat_half(engine_rank *rank, graph_slot slot, graph_key second, double weight) {
    send_half(rank, slot, rank->graph.keys[slot], second, engine_weight_to_word(weight));
}

static void prefetch_chunk(const engine_rank *rank, graph_side side, const uint64_t *records, size_t stride,
                           size_t count) {
    const graph_map *edges = rank->graph.edges[side];
    if (edges) engine_slots_prefetch(rank->chunk.slots, count, edges, sizeof *edges);
    for (const engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++)
        engine_slots_prefetch(rank->chunk.slots, count, column->cells, (column->words + 1) * sizeof(remo_word));
    ENGINE_EACH_SOLVED(column, rank) {
        if (column->solver->prefetch) column->solver->prefetch(column->solving, rank->chunk.slots, count);
    }
    if (edges) graph_bulk_prefetch(&rank->graph, side, rank->chunk.slots, records + END_THERE, stride, count);
}

/* A solver must be able to take back just what an edge brought, so it is told the weight that goes. */
static bool remove_edge(engine_rank *rank, graph_slot slot, graph_key first, graph_key second) {
    graph_store *graph = &rank->graph;
    graph_map *edges = &graph->edges[GRAPH_OUT][slot];
    const void *value = engine_has_solvers(rank) ? graph_map_find(edges, second) : NULL;
    double weight = value ? graph_weight_at(edges, value) : 1;
    if (!graph_map_remove(edges, &graph->arena, second)) return false;
    rank->totals.edges--;
    send_half(rank, slot, first, second | ENGINE_MARK, engine_weight_to_word(weight));
    if (value) engine_solvers_edge_changed(rank, (engine_edge_change){slot, second, weight, GRAPH_OUT, .added = false});
    return true;
}

static void remove_at_first_end(engine_rank *rank, graph_slot slot, graph_key first, graph_key second,
                                bool from_stream) {
    if (!second)
        BASE_PUSH(rank->doomed, first);
    else if (slot == GRAPH_NO_SLOT || !remove_edge(rank, slot, first, second))
        rank->totals.absent_removals += from_stream;
}

/* False if the edge is to stay as it is. A solver hears of a new weight as a removal and an add. */
static bool make_way(engine_rank *rank, graph_slot slot, const uint64_t *event, engine_origin origin) {
    const graph_map *edges = &rank->graph.edges[GRAPH_OUT][slot];
    const void *value = graph_map_find(edges, event[END_THERE]);
    if (!value) return true;
    double old = graph_weight_at(edges, value), weight = engine_word_to_weight(event[WEIGHT]);
    if (old == weight || (old < weight && origin == ENGINE_KEEPING_LEAST)) return false;
    if (engine_has_solvers(rank))
        rank->totals.overwritten += remove_edge(rank, slot, event[END_HERE], event[END_THERE]) && origin;
    return true;
}

static bool change_one_of_many(engine_rank *rank, engine_edge_change change) {
    change.is_repeat = (change.added ? graph_parallel_add : graph_parallel_remove)(
        &rank->graph, change.side, change.slot, change.neighbour, change.weight);
    engine_solvers_edge_changed(rank, change);
    return change.is_repeat;
}

/* Whoever makes these events counts the edges. */
static void ingest_parallel(engine_rank *rank, const uint64_t *events, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const uint64_t *event = events + i * rank->event_words;
        uint64_t mark = event[END_HERE] & ENGINE_MARK;
        graph_slot slot = rank->chunk.slots[i];
        bool is_repeat =
            change_one_of_many(rank, (engine_edge_change){slot, event[END_THERE], engine_word_to_weight(event[WEIGHT]),
                                                          GRAPH_OUT, .added = !mark});
        send_half(rank, slot, (event[END_HERE] & ~mark) | (is_repeat ? mark : 0), event[END_THERE] | mark,
                  event[WEIGHT]);
    }
}

void engine_ingest_events(engine_rank *rank, const uint64_t *events, size_t count, engine_origin origin) {
    size_t stride = rank->event_words;
    if (!engine_vertices_ensure(rank, events, stride, count)) return;
    graph_store *graph = &rank->graph;
    graph_map *edges = graph->edges[GRAPH_OUT];
    bool solved = engine_has_solvers(rank), from_stream = origin != ENGINE_FROM_ENGINE,
         looks_first = graph->weighted && (solved || origin == ENGINE_KEEPING_LEAST);
    prefetch_chunk(rank, GRAPH_OUT, events, stride, count);
    if (graph->parallel) {
        ingest_parallel(rank, events, count);
        return;
    }
    if (BASE_UNLIKELY(rank->saving)) engine_notify_vertices(rank, VERTICES_CHANGING, rank->chunk.slots, count);
    for (size_t i = 0; i < count; i++) {
        const uint64_t *event = events + i * stride;
        graph_key first = event[END_HERE], second = event[END_THERE];
        graph_slot slot = rank->chunk.slots[i];
        if (first & ENGINE_MARK) {
            remove_at_first_end(rank, slot, first & ~ENGINE_MARK, second, from_stream);
        } else if (second) {
            uint64_t weight = graph->weighted ? event[WEIGHT] : engine_weight_to_word(1);
            if (looks_first && !make_way(rank, slot, event, origin)) continue;
            graph_edge_change change = graph_edge_put(graph, &edges[slot], second, engine_word_to_weight(weight));
            if (change == GRAPH_EDGE_SAME) continue;
            rank->totals.edges += change == GRAPH_EDGE_NEW;
            rank->totals.overwritten += from_stream & (change == GRAPH_EDGE_REWEIGHED);
            send_half(rank, slot, change == GRAPH_EDGE_NEW ? first : first | ENGINE_MARK, second, weight);
            if (solved)
                engine_solvers_edge_changed(
                    rank, (engine_edge_change){slot, second, engine_word_to_weight(weight), GRAPH_OUT, .added = true});
        }
    }
}

static void store_halves(engine_rank *rank, const uint64_t *halves, size_t count) {
    graph_store *graph = &rank->graph;
    graph_side side = rank->directed ? GRAPH_IN : GRAPH_OUT;
    graph_map *edges = graph->edges[side];
    size_t stride = rank->half_words;
    bool solved = engine_has_solvers(rank) && rank->phase != PHASE_INDEXING; /* whose halves change nothing */
    prefetch_chunk(rank, side, halves, stride, count);
    if (BASE_UNLIKELY(rank->saving)) engine_notify_vertices(rank, VERTICES_CHANGING, rank->chunk.slots, count);
    for (size_t i = 0; i < count && (edges || solved); i++) {
        const uint64_t *half = halves + i * stride;
        graph_key here = half[END_HERE], there = half[END_THERE] & ~ENGINE_MARK;
        graph_slot slot = rank->chunk.slots[i];
        double weight = graph->weighted ? engine_word_to_weight(half[WEIGHT]) : 1;
        bool added = !(here & ENGINE_MARK), stored_already = (here & ~ENGINE_MARK) == there && !rank->directed;
        if (stored_already) continue;
        if (BASE_UNLIKELY(graph->parallel)) {
            change_one_of_many(rank, (engine_edge_change){slot, there, weight, side, .added = added});
            continue;
        }
        if (edges && added) graph_edge_put(graph, &edges[slot], there, weight);
        if (edges && !added) graph_map_remove(&edges[slot], &graph->arena, there);
        if (solved) engine_solvers_edge_changed(rank, (engine_edge_change){slot, there, weight, side, .added = added});
    }
}

/* An offer from this end may be on its way over the edge as it was. The first end cannot know, so it always gets word,
 * which travels behind any such offer. This end needs none: the half itself came behind the first end's offers. */
static void retract_edge(engine_rank *rank, engine_column *column, graph_slot slot, graph_key here, graph_key there) {
    if (engine_flows_forward(rank, column)) engine_support_retract(column, slot, there, NULL);
    if (engine_flows_back(rank, column))
        engine_fan_to_one(
            rank, &(engine_fan){column, FAN_EDGE_GONE, engine_cell_says(engine_cell(column, slot), here), 0}, there, 1);
}

BASE_INLINE void cross_halves(engine_rank *rank, engine_column *column, const uint64_t *halves, size_t count,
                              size_t cell_offset, engine_shape shape) {
    engine_chunk *chunk = &rank->chunk;
    size_t stride = rank->half_words, words = shape.words, supports_used = 0;
    bool forward = engine_flows_forward(rank, column), back = engine_flows_back(rank, column);
    if (forward) {
        for (size_t i = 0; i < count; i++) chunk->states[i] = halves + i * stride + cell_offset + 1;
        if (column->reads_self)
            for (size_t i = 0; i < count; i++)
                chunk->selves[i] = graph_key_to_vertex(halves[i * stride + END_THERE] & ~ENGINE_MARK);
        engine_rule_apply(chunk, column, count, chunk->weights, chunk->offers);
    }
    if (back) {
        for (size_t i = 0; i < count; i++) chunk->states[i] = engine_cell_of(column, chunk->slots[i], words) + 1;
        if (column->reads_self)
            for (size_t i = 0; i < count; i++)
                chunk->selves[i] = graph_key_to_vertex(halves[i * stride + END_HERE] & ~ENGINE_MARK);
        engine_rule_apply(chunk, column, count, chunk->weights, chunk->back_offers);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t *half = halves + i * stride;
        graph_key here = half[END_HERE], there = half[END_THERE];
        graph_slot slot = chunk->slots[i];
        if ((here | there) & ENGINE_MARK) {
            bool removed = here & ENGINE_MARK;
            supports_used++;
            if (there & ENGINE_MARK && !column->reads_weight) continue;
            there &= ~ENGINE_MARK;
            retract_edge(rank, column, slot, here & ~ENGINE_MARK, there);
            if (removed) continue;
        }
        const remo_word *far_cell = half + cell_offset, *offer = chunk->offers + i * words,
                        *answer = chunk->back_offers + i * words;
        if (back && BASE_UNLIKELY(engine_offer_improves(answer, far_cell + 1, shape))) {
            engine_offer made =
                engine_offer_from(engine_cell_says(engine_cell_of(column, slot, words), here), answer, shape);
            engine_fan_to_one(rank, &(engine_fan){column, FAN_OFFER, made, 0}, there, 1);
        }
        if (forward)
            supports_used += engine_offer_merge_fresh(
                column, slot, engine_offer_from(engine_cell_says(far_cell, there), offer, shape), shape);
    }
    column->halves_use_supports = supports_used > count / 8;
}

/* Every slot is found: a half that removes follows the one that added, and no vertex goes while its edges do. */
void engine_ingest_halves(engine_rank *rank, const uint64_t *halves, size_t count) {
    if (!engine_vertices_ensure(rank, halves, rank->half_words, count)) return;
    store_halves(rank, halves, count);
    if (rank->graph.weighted)
        for (size_t i = 0; i < count; i++)
            rank->chunk.weights[i] = engine_word_to_weight(halves[i * rank->half_words + WEIGHT]);
    size_t cell_offset = rank->event_words;
    for (engine_column *column = rank->columns; column < rank->columns + rank->flowing_count; column++) {
        if (column->halves_use_supports)
            engine_slots_prefetch(rank->chunk.slots, count, column->supports, column->support_words * sizeof(uint64_t));
        ENGINE_WITH_SHAPE(column, cross_halves, rank, column, halves, count, cell_offset);
        cell_offset += column->words + 1;
    }
}
