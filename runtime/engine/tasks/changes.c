/* Logs how each vertex's neighbours change between cuts, as a chain through one array. A new vertex needs no log. */
#include "engine/tasks/tasks.h"

enum { SHORTEST_LOG_LIMIT = 1 << 16 };

static void touch(tasks_solver *solver, graph_slot slot) {
    tasks_vertex *vertex = &solver->vertices[slot];
    if (!(vertex->flags & VERTEX_TOUCHED)) BASE_PUSH(solver->touched, slot);
    vertex->flags |= VERTEX_TOUCHED;
}

void tasks_note_added(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    solver->vertices[slot] = (tasks_vertex){.flags = VERTEX_NEW};
    solver->arrivals++;
    touch(solver, slot);
}

void tasks_note_gone(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    solver->vertices[slot].flags |= VERTEX_GONE;
    BASE_PUSH(solver->gone, slot);
    touch(solver, slot);
}

static void append(tasks_solver *solver, tasks_vertex *vertex, remo_vertex neighbour, bool added) {
    BASE_PUSH(solver->log, (tasks_change){neighbour, vertex->last_change, added});
    vertex->last_change = (uint32_t)solver->log.count;
    vertex->logged++;
}

/* Fills solver->added and solver->removed from a chain, less the adds and removals that undo each other. In a directed
 * graph a neighbour may be listed twice, once for each side. */
static void net_chain(tasks_solver *solver, const tasks_change *log, const tasks_vertex *vertex) {
    BASE_RESERVE(solver->added, vertex->logged + 1);
    BASE_RESERVE(solver->removed, vertex->logged + 1);
    remo_vertex *added = solver->added.items, *removed = solver->removed.items;
    size_t adds = 0, removals = 0;
    for (uint32_t next = vertex->last_change; next; next = log[next - 1].earlier) {
        added[adds] = removed[removals] = log[next - 1].neighbour;
        adds += log[next - 1].added;
        removals += !log[next - 1].added;
    }
    solver->added.count = adds;
    solver->removed.count = removals;
    if (vertex->logged < 2) return;

    tasks_sort(&solver->sorter, added, adds);
    tasks_sort(&solver->sorter, removed, removals);
    solver->added.count = solver->removed.count = 0;
    for (size_t a = 0, r = 0; a < adds || r < removals;) {
        if (r == removals || (a < adds && added[a] < removed[r]))
            added[solver->added.count++] = added[a++];
        else if (a == adds || removed[r] < added[a])
            removed[solver->removed.count++] = removed[r++];
        else
            a++, r++;
    }
}

/* So that churn between two cuts takes memory by its net effect, not by its length. */
static void compact(tasks_solver *solver) {
    tasks_change *old = solver->log.items;
    memset(&solver->log, 0, sizeof solver->log);
    for (size_t i = 0; i < solver->touched.count; i++) {
        tasks_vertex *vertex = &solver->vertices[solver->touched.items[i]];
        net_chain(solver, old, vertex);
        vertex->last_change = vertex->logged = 0;
        for (size_t a = 0; a < solver->added.count; a++) append(solver, vertex, solver->added.items[a], true);
        for (size_t r = 0; r < solver->removed.count; r++) append(solver, vertex, solver->removed.items[r], false);
    }
    free(old);
    solver->log_limit = 2 * solver->log.count;
    if (solver->log_limit < UINT32_MAX) return;
    base_error error;
    base_fail(&error, REMO_FAILED, "%s: too many edges change in one cut; use more ranks, or --settle-every",
              solver->column->program->algorithm->name);
    engine_fail(solver->rank, &error);
}

void tasks_note_edge(void *self, const engine_edge_change *change) {
    tasks_solver *solver = self;
    tasks_vertex *vertex = &solver->vertices[change->slot];
    if (vertex->flags & VERTEX_NEW || change->neighbour == solver->rank->graph.keys[change->slot]) return;
    touch(solver, change->slot);
    append(solver, vertex, graph_key_to_vertex(change->neighbour), change->added);
    if (BASE_UNLIKELY(solver->log.count > solver->log_limit + 4 * solver->touched.count + SHORTEST_LOG_LIMIT))
        compact(solver);
}

static size_t sides_of(const tasks_solver *solver) { return solver->rank->directed ? GRAPH_SIDES : 1; }

/* A neighbour comes with its first edge, in either direction, and goes with its last. */
static void keep_first_or_last(const tasks_solver *solver, graph_slot slot, tasks_list *list, bool added) {
    const graph_store *graph = &solver->rank->graph;
    size_t kept = 0;
    for (size_t i = 0, times; i < list->count; i += times) {
        remo_vertex neighbour = list->items[i];
        times = i + 1 < list->count && list->items[i + 1] == neighbour ? 2 : 1;
        size_t edges = 0;
        for (size_t side = 0; side < GRAPH_SIDES; side++)
            edges += graph_map_find(&graph->edges[side][slot], graph_key_of_vertex(neighbour)) != NULL;
        if (edges == (added ? times : 0)) list->items[kept++] = neighbour;
    }
    list->count = kept;
}

void tasks_list_changes(tasks_solver *solver, graph_slot slot) {
    net_chain(solver, solver->log.items, &solver->vertices[slot]);
    if (!solver->rank->directed) return;
    keep_first_or_last(solver, slot, &solver->added, true);
    keep_first_or_last(solver, slot, &solver->removed, false);
}

void tasks_list_neighbours(tasks_solver *solver, graph_slot slot) {
    const graph_store *graph = &solver->rank->graph;
    tasks_list *list = &solver->neighbours;
    size_t count = 0;
    for (size_t side = 0; side < sides_of(solver); side++) {
        const graph_map *edges = &graph->edges[side][slot];
        BASE_RESERVE(*list, count + graph_map_groups(edges) * GRAPH_GROUP + 1);
        if (edges->count) count += graph_bulk_read(edges, 0, graph_map_groups(edges), list->items + count, NULL);
    }
    remo_vertex *items = list->items, self = graph_key_to_vertex(graph->keys[slot]), previous = self;
    for (size_t i = 0; i < count; i++) items[i] = graph_key_to_vertex(items[i]);
    tasks_sort(&solver->sorter, items, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        remo_vertex neighbour = items[kept] = items[i];
        kept += neighbour != previous && neighbour != self;
        previous = neighbour;
    }
    list->count = kept;
}
