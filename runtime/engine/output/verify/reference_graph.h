/* What --verify's plain methods work on: the graph that the stream leaves, with vertices as indices. */
#ifndef ENGINE_OUTPUT_VERIFY_REFERENCE_GRAPH_H
#define ENGINE_OUTPUT_VERIFY_REFERENCE_GRAPH_H

#include "engine/core/program.h"

typedef struct {
    size_t from, to;
    double weight, time;
    const double *numbers; /* its properties, as `reading` names them */
} engine_arc;

typedef struct {
    size_t vertices, edge_count;
    const graph_key *keys;   /* rising */
    const engine_arc *edges; /* self-loops too; one for each record under `each` or for a rule that reads times */
    bool directed;
    const io_options *reading;
} engine_reference_graph;

static inline engine_arc engine_arc_reversed(engine_arc arc) {
    return (engine_arc){arc.to, arc.from, arc.weight, arc.time, arc.numbers};
}

/* Applies a rule to one arc. `batch` has the sender's side. */
static inline void engine_reference_offer(const engine_program *program, const engine_reference_graph *graph,
                                          const engine_arc *arc, void (*rule)(const remo_batch *, remo_word *),
                                          remo_batch batch, remo_word *offer) {
    const double *properties[REMO_MAX_PROPERTIES];
    for (uint32_t i = 0; i < engine_property_count(program->algorithm); i++)
        properties[i] = arc->numbers + engine_property_index(program->algorithm, i, graph->reading);
    remo_vertex self = graph_key_to_vertex(graph->keys[arc->from]);
    batch.count = 1;
    batch.params = program->params;
    batch.selves = &self;
    batch.weights = &arc->weight;
    batch.times = &arc->time;
    batch.properties = properties;
    rule(&batch, offer);
}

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
