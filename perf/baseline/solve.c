#include "perf/baseline/solve.h"

#include <math.h>

#include "perf/baseline/pagerank.h"

typedef struct {
    double cost;
    uint32_t vertex;
} candidate;

typedef BASE_VECTOR(candidate) heap;

static void heap_push(heap *queue, candidate added) {
    BASE_PUSH(*queue, added);
    size_t at = queue->count - 1;
    for (; at && queue->items[(at - 1) / 2].cost > added.cost; at = (at - 1) / 2)
        queue->items[at] = queue->items[(at - 1) / 2];
    queue->items[at] = added;
}

static candidate heap_pop(heap *queue) {
    candidate best = queue->items[0], moved = queue->items[--queue->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < queue->count; at = child) {
        if (child + 1 < queue->count && queue->items[child + 1].cost < queue->items[child].cost) child++;
        if (queue->items[child].cost >= moved.cost) break;
        queue->items[at] = queue->items[child];
    }
    queue->items[at] = moved;
    return best;
}

static void fill(baseline_value *values, size_t count, baseline_value value) {
    for (size_t i = 0; i < count; i++) values[i] = value;
}

/* With `bottleneck`, a path costs the negative of its lightest edge; otherwise the sum of its edges. */
static void dijkstra(const baseline_csr *csr, candidate start, bool bottleneck, baseline_value *costs) {
    bool *done = base_alloc(csr->vertices, sizeof *done);
    heap queue = {0};
    costs[start.vertex].number = start.cost;
    for (heap_push(&queue, start); queue.count;) {
        candidate best = heap_pop(&queue);
        if (done[best.vertex]) continue;
        done[best.vertex] = true;
        for (size_t at = csr->starts[best.vertex]; at < csr->starts[best.vertex + 1]; at++) {
            double weight = csr->weights ? csr->weights[at] : 1;
            candidate next = {bottleneck ? BASE_MAX(best.cost, -weight) : best.cost + weight, csr->neighbours[at]};
            if (next.cost >= costs[next.vertex].number) continue;
            costs[next.vertex].number = next.cost;
            heap_push(&queue, next);
        }
    }
    free(queue.items);
    free(done);
}

static void shortest(const baseline_csr *csr, baseline_question asked, baseline_value *values) {
    fill(values, csr->vertices, (baseline_value){.number = INFINITY});
    dijkstra(csr, (candidate){0, asked.sources[0]}, false, values);
}

static void widest(const baseline_csr *csr, baseline_question asked, baseline_value *values) {
    fill(values, csr->vertices, (baseline_value){.number = 0});
    dijkstra(csr, (candidate){-INFINITY, asked.sources[0]}, true, values);
    for (size_t vertex = 0; vertex < csr->vertices; vertex++) values[vertex].number = fabs(values[vertex].number);
}

static void levels(const baseline_csr *csr, baseline_question asked, baseline_value *values) {
    fill(values, csr->vertices, (baseline_value){.number = INFINITY});
    uint32_t *queue = base_alloc(csr->vertices, sizeof *queue);
    values[queue[0] = asked.sources[0]].number = 0;
    for (size_t head = 0, tail = 1; head < tail; head++)
        for (size_t at = csr->starts[queue[head]]; at < csr->starts[queue[head] + 1]; at++)
            if (isinf(values[csr->neighbours[at]].number)) {
                values[csr->neighbours[at]].number = values[queue[head]].number + 1;
                queue[tail++] = csr->neighbours[at];
            }
    free(queue);
}

static void components(const baseline_csr *csr, baseline_question asked, baseline_value *values) {
    (void)asked;
    fill(values, csr->vertices, (baseline_value){.component = BASELINE_NO_VERTEX});
    uint32_t *queue = base_alloc(csr->vertices, sizeof *queue);
    for (uint32_t root = 0; root < csr->vertices; root++) {
        if (values[root].component != BASELINE_NO_VERTEX) continue;
        values[queue[0] = root].component = root;
        for (size_t head = 0, tail = 1; head < tail; head++)
            for (size_t at = csr->starts[queue[head]]; at < csr->starts[queue[head] + 1]; at++)
                if (values[csr->neighbours[at]].component == BASELINE_NO_VERTEX) {
                    values[csr->neighbours[at]].component = root;
                    queue[tail++] = csr->neighbours[at];
                }
    }
    free(queue);
}

/* One search for all sources. A vertex waits in the ring at most once at a time, so the ring cannot overflow. */
static void reach(const baseline_csr *csr, baseline_question asked, baseline_value *values) {
    uint32_t *ring = base_alloc(csr->vertices, sizeof *ring);
    bool *waiting = base_alloc(csr->vertices, sizeof *waiting);
    size_t tail = 0;
    for (size_t i = 0; i < asked.source_count; i++) {
        values[asked.sources[i]].sources |= UINT64_C(1) << i;
        if (!waiting[asked.sources[i]]) waiting[ring[tail++] = asked.sources[i]] = true;
    }
    for (size_t head = 0; head < tail; head++) {
        uint32_t vertex = ring[head % csr->vertices];
        waiting[vertex] = false;
        for (size_t at = csr->starts[vertex]; at < csr->starts[vertex + 1]; at++) {
            uint32_t next = csr->neighbours[at];
            if (!(values[vertex].sources & ~values[next].sources)) continue;
            values[next].sources |= values[vertex].sources;
            if (!waiting[next]) waiting[ring[tail++ % csr->vertices] = next] = true;
        }
    }
    free(waiting);
    free(ring);
}

static const baseline_algorithm ALGORITHMS[] = {
    {"none", BASELINE_NO_VALUE, NULL, NULL, false, NULL, 0},
    {"bfs", BASELINE_NUMBER, "source", "level_sum", false, levels, 0},
    {"sssp", BASELINE_NUMBER, "source", "dist_sum", true, shortest, 0},
    {"widest", BASELINE_NUMBER, "source", NULL, true, widest, 0},
    {"cc", BASELINE_COMPONENT, NULL, NULL, false, components, 0},
    {"reach", BASELINE_SOURCE_SET, "sources", NULL, false, reach, 0},
    {"pagerank", BASELINE_RANK, NULL, NULL, false, baseline_pagerank, 1e-4},
};

const baseline_algorithm *baseline_algorithm_named(const char *name) {
    for (size_t i = 0; i < BASE_COUNT(ALGORITHMS); i++)
        if (!strcmp(name, ALGORITHMS[i].name)) return &ALGORITHMS[i];
    return NULL;
}

baseline_csr baseline_rows_for(const baseline_algorithm *algorithm, const baseline_edges *edges) {
    bool both_ways = !edges->directed || algorithm->kind == BASELINE_COMPONENT;
    return baseline_csr_build(edges, both_ways, algorithm->weighted);
}

baseline_value *baseline_solve_rows(const baseline_algorithm *algorithm, const baseline_csr *csr,
                                    baseline_question asked) {
    baseline_value *values = base_alloc(csr->vertices, sizeof *values);
    if (algorithm->kernel) algorithm->kernel(csr, asked, values);
    return values;
}

baseline_value *baseline_solve(const baseline_algorithm *algorithm, const baseline_edges *edges,
                               const uint32_t *sources, size_t source_count) {
    baseline_csr csr = baseline_rows_for(algorithm, edges);
    baseline_question asked = {sources, source_count, algorithm->tolerance * 1e-6};
    baseline_value *values = baseline_solve_rows(algorithm, &csr, asked);
    baseline_csr_free(&csr);
    return values;
}
