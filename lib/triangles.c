/* The triangles through each vertex, and the share of its pairs of neighbours that they join.
 *
 * Nothing is recounted. Edges are ordered by their earlier end and then their later one; a triangle that comes or goes
 * is found from the first of its changed edges, by that edge's earlier end, which sends the other two corners their 1
 * or -1. So a changed edge costs one intersection, whatever else its ends are part of. */
#include <stdlib.h>

#include "overlap.h"

enum { COUNT, CLUSTERING, WORDS };

/* The added edges with the new neighbours, or the removed ones with the old. */
typedef struct {
    remo_vertex_set changed;
    lib_overlap neighbours;
    int64_t *triangles; /* shared with each of the neighbours */
    int64_t total;
} census;

static remo_vertex_set old_neighbours(remo_task *task) {
    remo_vertex_set now = remo_task_neighbours(task), added = task->added, removed = task->removed;
    remo_vertex *old = remo_task_scratch(task, (now.count + removed.count) * sizeof *old);
    size_t count = 0;
    for (size_t n = 0, a = 0, r = 0; n < now.count || r < removed.count;) {
        if (n == now.count || (r < removed.count && removed.members[r] < now.members[n]))
            old[count++] = removed.members[r++];
        else if (a < added.count && added.members[a] == now.members[n])
            a++, n++;
        else
            old[count++] = now.members[n++];
    }
    return (remo_vertex_set){old, count};
}

/* The triangles on the edge to the neighbour at `place`, whose third corner is in `thirds` but not in `excluded`. */
static void count_on_edge(census *found, size_t place, remo_vertex_set thirds, remo_vertex_set excluded,
                          remo_vertex_set their_changes) {
    lib_overlap *neighbours = &found->neighbours;
    bool all_changed = found->changed.count == neighbours->set.count;
    size_t count = lib_overlap_find(neighbours, all_changed ? place + 1 : 0, thirds);
    for (size_t i = 0; i < count; i++) {
        size_t third_place = neighbours->places[i];
        remo_vertex third = neighbours->set.members[third_place];
        if (remo_set_has(excluded, third) || (third_place < place && remo_set_has(found->changed, third)) ||
            (third < neighbours->task->self && remo_set_has(their_changes, third)))
            continue;
        found->triangles[third_place]++;
        found->triangles[place]++;
        found->total++;
    }
}

/* Returns the change in the vertex's own count. */
static int64_t count_changes(remo_task *task, int64_t sign) {
    remo_vertex_set changed = sign > 0 ? task->added : task->removed, later = remo_set_after(changed, task->self);
    const remo_task_edges *edges = later.count ? remo_task_read_edges(task, later) : NULL;
    if (!edges) return 0;
    remo_vertex_set own = sign > 0 ? remo_task_neighbours(task) : old_neighbours(task), none = {0};
    size_t bytes = own.count * sizeof(int64_t);
    census found = {changed, lib_overlap_with(task, own), memset(remo_task_scratch(task, bytes), 0, bytes), 0};
    for (size_t i = 0, place = 0; i < later.count; i++) {
        lib_prefetch_ahead(edges, i, later.count);
        place = lib_seek(own, place, later.members[i]);
        if (sign > 0) {
            count_on_edge(&found, place, edges[i].neighbours, none, edges[i].added);
        } else {
            count_on_edge(&found, place, edges[i].neighbours, edges[i].added, none);
            count_on_edge(&found, place, edges[i].removed, none, edges[i].removed);
        }
    }
    for (size_t i = 0; found.total && i < own.count; i++)
        if (found.triangles[i]) remo_task_spawn(task, own.members[i], sign * found.triangles[i]);
    return sign * found.total;
}

static void write_row(remo_word *state, uint64_t count, size_t degree) {
    state[COUNT] = count;
    state[CLUSTERING] = remo_word_of_f64(degree < 2 ? 0 : 2 * (double)count / ((double)degree * (double)(degree - 1)));
}

static void run(remo_task *task) {
    int64_t change = task->amount + count_changes(task, 1);
    change += count_changes(task, -1);
    write_row(task->state, task->state[COUNT] + (uint64_t)change, task->degree);
}

static bool outranks(const remo_task_graph *graph, size_t a, size_t b) {
    size_t a_degree = graph->starts[a + 1] - graph->starts[a], b_degree = graph->starts[b + 1] - graph->starts[b];
    return a_degree != b_degree ? a_degree > b_degree : a > b;
}

/* Each triangle from its corner of highest degree, which marks its neighbours and walks their lists. */
static bool reference(const remo_task_graph *graph, remo_word *states) {
    size_t *marks = calloc(graph->count + 1, sizeof *marks);
    if (!marks) return false;
    for (size_t u = 0; u < graph->count; u++) {
        for (size_t i = graph->starts[u]; i < graph->starts[u + 1]; i++) marks[graph->neighbours[i]] = u + 1;
        for (size_t i = graph->starts[u]; i < graph->starts[u + 1]; i++) {
            size_t v = graph->neighbours[i];
            if (!outranks(graph, u, v)) continue;
            for (size_t j = graph->starts[v]; j < graph->starts[v + 1]; j++) {
                size_t w = graph->neighbours[j];
                if (marks[w] == u + 1 && outranks(graph, v, w))
                    states[u * WORDS + COUNT]++, states[v * WORDS + COUNT]++, states[w * WORDS + COUNT]++;
            }
        }
    }
    for (size_t v = 0; v < graph->count; v++)
        write_row(states + v * WORDS, states[v * WORDS + COUNT], graph->starts[v + 1] - graph->starts[v]);
    free(marks);
    return true;
}

static void start(const remo_batch *batch, remo_word *states) {
    for (size_t i = 0; i < batch->count; i++) write_row(states + i * WORDS, 0, 0);
}

static void measure(const remo_batch *batch, remo_word *values, bool *counted) {
    for (size_t i = 0; i < batch->count; i++) values[i] = batch->states[i][COUNT], counted[i] = true;
}

const remo_algorithm lib_triangles = {
    .size = sizeof(remo_algorithm),
    .name = "triangles",
    .summary = "The triangles through each vertex, and its local clustering coefficient.",
    .merge = REMO_MERGE_TASKS,
    .field_count = WORDS,
    .fields = (const remo_field[]){{"count", REMO_U64}, {"clustering", REMO_F64}},
    .aggregate_count = 1,
    .aggregates = (const remo_aggregate[]){{"corners", REMO_AGGREGATE_SUM, REMO_U64, measure}},
    .start = start,
    .tasks = &(const remo_task_rules){sizeof(remo_task_rules), .reads_edges = true, .run = run, .reference = reference},
};
