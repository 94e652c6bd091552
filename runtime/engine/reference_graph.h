/* What --verify's plain methods work on: the graph that the stream leaves, with vertices as indices. */
#ifndef ENGINE_REFERENCE_GRAPH_H
#define ENGINE_REFERENCE_GRAPH_H

#include "engine/program.h"

typedef struct {
    size_t from, to;
    double weight;
} engine_arc;

typedef struct {
    size_t vertices, edge_count;
    const graph_key *keys;   /* rising */
    const engine_arc *edges; /* each once, self-loops too */
    bool directed;
} engine_reference_graph;

static inline void engine_reference_start(const engine_program *program, const engine_reference_graph *graph,
                                          remo_word *states, size_t stride) {
    for (size_t v = 0; v < graph->vertices; v++) {
        remo_vertex self = graph_key_to_vertex(graph->keys[v]);
        program->algorithm->start(
            &(remo_batch){.count = 1, .words = program->words, .params = program->params, .selves = &self},
            states + v * stride);
    }
}

/* Each writes the program's state for vertex v at states + v * stride. */
void engine_reference_merge(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                            size_t stride);
void engine_reference_sum(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                          size_t stride);
/* False if the algorithm brings no way to check it. */
bool engine_reference_tasks(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                            size_t stride);

#endif
