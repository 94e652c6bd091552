/* The graph that a prefix of a stream leaves, as an edge list and as compressed sparse rows. */
#ifndef PERF_BASELINE_GRAPH_H
#define PERF_BASELINE_GRAPH_H

#include "perf/baseline/log.h"

typedef struct {
    size_t vertices; /* numbers in use in the whole log */
    bool *present;   /* by vertex */
    size_t count;
    baseline_pair *ends; /* one per edge, in stream order */
    double *weights;     /* NULL if all are 1 */
    bool directed;
} baseline_edges;

baseline_edges baseline_edges_at(const baseline_log *log, size_t events);
void baseline_edges_free(baseline_edges *edges);

/* The present vertices of highest degree, highest first. Returns how many there were, at most `most`. */
size_t baseline_hubs(const baseline_edges *edges, uint32_t *hubs, size_t most);

/* The edges out of v are those from starts[v] up to starts[v + 1]. A self-loop is there once. */
typedef struct {
    size_t vertices;
    const bool *present; /* borrowed from the edges */
    bool both_ways;
    size_t *starts;
    uint32_t *neighbours;
    double *weights; /* NULL if all are 1 or none were asked for */
} baseline_csr;

baseline_csr baseline_csr_build(const baseline_edges *edges, bool both_ways, bool with_weights);
void baseline_csr_free(baseline_csr *csr);

#endif
