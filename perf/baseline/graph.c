#include "perf/baseline/graph.h"

#include <math.h>

/* Arrays that are filled by scattering lie on huge pages, as the engine's do. */
static void *scattered_alloc(size_t count, size_t size) { return base_region_grow(NULL, 0, (count + 1) * size); }

static void scattered_free(void *items, size_t count, size_t size) {
    if (items) base_region_free(items, (count + 1) * size);
}

/* Turns counts held at [v + 2] into starts at [v + 1]. Taking places from those leaves the starts at [v]. */
static void sum_counts(size_t *starts, size_t vertices) {
    for (size_t i = 1; i < vertices + 2; i++) starts[i] += starts[i - 1];
}

static baseline_pair canonical(baseline_pair ends, bool directed) {
    return directed || ends.src <= ends.dst ? ends : (baseline_pair){ends.dst, ends.src};
}

/* Marks the last event on each edge, by grouping events under one end and walking each group backwards. */
static bool *mark_last_events(const baseline_log *log, size_t events) {
    typedef struct {
        uint32_t other, event;
    } mention;
    size_t vertices = log->keys.count, *starts = base_alloc(vertices + 2, sizeof *starts);
    const baseline_pair *all = log->ends.items;
    for (size_t i = 0; i < events; i++)
        if (all[i].dst != BASELINE_NO_VERTEX) starts[canonical(all[i], log->directed).src + 2]++;
    sum_counts(starts, vertices);
    mention *mentions = scattered_alloc(events, sizeof *mentions);
    for (uint32_t i = 0; i < events; i++) {
        baseline_pair ends = canonical(all[i], log->directed);
        if (all[i].dst != BASELINE_NO_VERTEX) mentions[starts[ends.src + 1]++] = (mention){ends.dst, i};
    }

    bool *last = base_alloc(events + 1, sizeof *last);
    memset(last, true, events);
    uint32_t *seen_from = base_alloc(vertices + 1, sizeof *seen_from);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        for (size_t at = starts[vertex + 1]; at-- > starts[vertex];) {
            if (seen_from[mentions[at].other] == vertex + 1) last[mentions[at].event] = false;
            seen_from[mentions[at].other] = vertex + 1;
        }
    free(seen_from);
    scattered_free(mentions, events, sizeof *mentions);
    free(starts);
    return last;
}

/* Fills `present`, and returns for each vertex the first event after its last removal. */
static uint32_t *follow_vertices(const baseline_log *log, size_t events, bool *present) {
    uint32_t *born = base_alloc(log->keys.count + 1, sizeof *born);
    for (uint32_t i = 0; i < events; i++) {
        baseline_pair ends = log->ends.items[i];
        if (!isnan(baseline_log_weight(log, i))) {
            present[ends.src] = true;
            if (ends.dst != BASELINE_NO_VERTEX) present[ends.dst] = true;
        } else if (ends.dst == BASELINE_NO_VERTEX) {
            present[ends.src] = false;
            born[ends.src] = i + 1;
        }
    }
    return born;
}

baseline_edges baseline_edges_at(const baseline_log *log, size_t events) {
    bool *last = mark_last_events(log, events);
    baseline_edges edges = {.vertices = log->keys.count,
                            .present = base_alloc(log->keys.count + 1, sizeof *edges.present),
                            .ends = base_alloc(events + 1, sizeof *edges.ends),
                            .weights = log->weights.count ? base_alloc(events + 1, sizeof *edges.weights) : NULL,
                            .directed = log->directed};
    uint32_t *born = follow_vertices(log, events, edges.present);
    for (size_t i = 0; i < events; i++) {
        baseline_pair ends = log->ends.items[i];
        double weight = baseline_log_weight(log, i);
        if (ends.dst == BASELINE_NO_VERTEX || !last[i] || isnan(weight)) continue;
        if (i < born[ends.src] || i < born[ends.dst]) continue;
        if (edges.weights) edges.weights[edges.count] = weight;
        edges.ends[edges.count++] = ends;
    }
    free(born);
    free(last);
    return edges;
}

void baseline_edges_free(baseline_edges *edges) {
    free(edges->present);
    free(edges->ends);
    free(edges->weights);
}

size_t baseline_hubs(const baseline_edges *edges, uint32_t *hubs, size_t most) {
    uint32_t *degrees = base_alloc(edges->vertices + 1, sizeof *degrees);
    for (size_t i = 0; i < edges->count; i++) {
        degrees[edges->ends[i].src]++;
        if (!edges->directed) degrees[edges->ends[i].dst]++;
    }
    size_t count = 0;
    for (uint32_t vertex = 0; vertex < edges->vertices; vertex++) {
        if (!edges->present[vertex]) continue;
        size_t at = count;
        for (; at && degrees[hubs[at - 1]] < degrees[vertex]; at--)
            if (at < most) hubs[at] = hubs[at - 1];
        if (at < most) hubs[at] = vertex;
        if (count < most) count++;
    }
    free(degrees);
    return count;
}

static void csr_place(baseline_csr *csr, uint32_t from, uint32_t to, const double *weights, size_t edge) {
    size_t at = csr->starts[from + 1]++;
    csr->neighbours[at] = to;
    if (csr->weights && weights) csr->weights[at] = weights[edge];
}

static bool has_way_back(const baseline_csr *csr, baseline_pair ends) { return csr->both_ways && ends.src != ends.dst; }

baseline_csr baseline_csr_build(const baseline_edges *edges, bool both_ways, bool with_weights) {
    baseline_csr csr = {.vertices = edges->vertices,
                        .present = edges->present,
                        .both_ways = both_ways,
                        .starts = scattered_alloc(edges->vertices + 2, sizeof *csr.starts)};
    for (size_t i = 0; i < edges->count; i++) {
        csr.starts[edges->ends[i].src + 2]++;
        if (has_way_back(&csr, edges->ends[i])) csr.starts[edges->ends[i].dst + 2]++;
    }
    sum_counts(csr.starts, csr.vertices);
    size_t halves = csr.starts[csr.vertices + 1];
    csr.neighbours = scattered_alloc(halves, sizeof *csr.neighbours);
    if (with_weights && edges->weights) csr.weights = scattered_alloc(halves, sizeof *csr.weights);
    for (size_t i = 0; i < edges->count; i++) {
        csr_place(&csr, edges->ends[i].src, edges->ends[i].dst, edges->weights, i);
        if (has_way_back(&csr, edges->ends[i]))
            csr_place(&csr, edges->ends[i].dst, edges->ends[i].src, edges->weights, i);
    }
    return csr;
}

void baseline_csr_free(baseline_csr *csr) {
    size_t halves = csr->starts[csr->vertices];
    scattered_free(csr->weights, halves, sizeof *csr->weights);
    scattered_free(csr->neighbours, halves, sizeof *csr->neighbours);
    scattered_free(csr->starts, csr->vertices + 2, sizeof *csr->starts);
}
