/* Hands --verify's graph to a task algorithm's own sequential method. */
#include <remo/task.h>

#include "engine/output/verify/reference_graph.h"

typedef struct {
    uint64_t first, second;
} pair;

static int compare_pairs(const void *a, const void *b) {
    const pair *left = a, *right = b;
    if (left->first != right->first) return left->first > right->first ? 1 : -1;
    return (left->second > right->second) - (left->second < right->second);
}

/* Returns the neighbours, and fills `starts`, which holds zeros. */
static size_t *list_neighbours(const engine_reference_graph *graph, const size_t *places, size_t *starts) {
    pair *arcs = base_alloc(2 * graph->edge_count, sizeof *arcs);
    size_t count = 0, kept = 0;
    for (const engine_arc *edge = graph->edges; edge && edge < graph->edges + graph->edge_count; edge++) {
        if (edge->from == edge->to) continue;
        arcs[count++] = (pair){places[edge->from], places[edge->to]};
        arcs[count++] = (pair){places[edge->to], places[edge->from]};
    }
    qsort(arcs, count, sizeof *arcs, compare_pairs);
    size_t *neighbours = base_alloc(count, sizeof *neighbours);
    for (size_t i = 0; i < count; i++) {
        if (i && compare_pairs(&arcs[i - 1], &arcs[i]) == 0) continue;
        neighbours[kept++] = arcs[i].second;
        starts[arcs[i].first + 1]++;
    }
    for (size_t v = 0; v < graph->vertices; v++) starts[v + 1] += starts[v];
    free(arcs);
    return neighbours;
}

bool engine_reference_tasks(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                            size_t stride) {
    const remo_task_rules *rules = program->algorithm->tasks;
    if (!rules->reference) return false;
    size_t count = graph->vertices, words = program->words;
    pair *order = base_alloc(count, sizeof *order);
    for (size_t v = 0; v < count; v++) order[v] = (pair){graph_key_to_vertex(graph->keys[v]), v};
    qsort(order, count, sizeof *order, compare_pairs);
    remo_vertex *vertices = base_alloc(count, sizeof *vertices);
    size_t *places = base_alloc(count, sizeof *places), *starts = base_alloc(count + 1, sizeof *starts);
    for (size_t place = 0; place < count; place++) {
        vertices[place] = order[place].first;
        places[order[place].second] = place;
    }
    size_t *neighbours = list_neighbours(graph, places, starts);

    remo_word *rows = base_alloc(count * words, sizeof *rows);
    program->algorithm->start(
        &(remo_batch){.count = count, .words = words, .params = program->params, .selves = vertices}, rows);
    bool answered =
        rules->reference(&(remo_task_graph){program->params, count, words, vertices, starts, neighbours}, rows);
    for (size_t v = 0; v < count; v++) memcpy(states + v * stride, rows + places[v] * words, words * sizeof *rows);
    free(rows);
    free(neighbours);
    free(starts);
    free(places);
    free(vertices);
    free(order);
    return answered;
}
