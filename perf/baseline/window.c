#include "perf/baseline/window.h"

#include <math.h>

baseline_log baseline_window(const baseline_log *log, uint64_t time, uint64_t span) {
    baseline_log window = *log;
    window.ends.count = BASE_MIN(time, span);
    window.ends.items += time - window.ends.count;
    return window;
}

static uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

/* Union-find needs no rows, and takes less time than building them. Hubs appear early, so low numbers make good roots.
 */
static uint64_t count_components(const baseline_log *window) {
    uint32_t *parents = base_resize(NULL, window->keys.count, sizeof *parents);
    bool *present = base_alloc(window->keys.count, sizeof *present);
    for (uint32_t vertex = 0; vertex < window->keys.count; vertex++) parents[vertex] = vertex;
    for (size_t i = 0; i < window->ends.count; i++) {
        baseline_pair ends = window->ends.items[i];
        uint32_t one = root_of(parents, ends.src), other = root_of(parents, ends.dst);
        parents[BASE_MAX(one, other)] = BASE_MIN(one, other);
        present[BASE_MIN(one, other)] = true;
    }
    uint64_t components = 0;
    for (uint32_t vertex = 0; vertex < window->keys.count; vertex++)
        components += present[vertex] && parents[vertex] == vertex;
    free(present);
    free(parents);
    return components;
}

static uint64_t count_reached(const baseline_log *window, const baseline_algorithm *algorithm, uint32_t source) {
    baseline_edges edges = {.vertices = window->keys.count, .count = window->ends.count, .ends = window->ends.items};
    baseline_csr csr = baseline_rows_for(algorithm, &edges);
    baseline_value *levels = baseline_solve_rows(algorithm, &csr, (baseline_question){&source, 1, 0});
    uint64_t reached = 0;
    for (size_t vertex = 0; vertex < csr.vertices; vertex++) reached += !isinf(levels[vertex].number);
    bool has_source = csr.starts[source + 1] > csr.starts[source];
    free(levels);
    baseline_csr_free(&csr);
    return has_source ? reached : 0;
}

uint64_t baseline_window_aggregate(const baseline_log *window, const baseline_algorithm *algorithm, uint32_t source) {
    return algorithm->kind == BASELINE_COMPONENT ? count_components(window) : count_reached(window, algorithm, source);
}
