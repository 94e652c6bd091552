/* Logs how each vertex's neighbours change between cuts, as a chain through one array. A new vertex needs no log. */
#include "engine/propagate/vertices.h"
#include "engine/solvers/tasks/tasks.h"

enum { SHORTEST_LOG_LIMIT = 1 << 16 };

void tasks_touch(tasks_solver *solver, graph_slot slot) {
    tasks_vertex *vertex = &solver->vertices[slot];
    if (vertex->flags & VERTEX_TOUCHED) return;
    vertex->flags |= VERTEX_TOUCHED;
    BASE_PUSH(solver->touched, slot);
    if (!tasks_lacks_entry(vertex)) tasks_pend(solver, vertex->place);
}

void tasks_note_added(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    tasks_vertex *vertex = &solver->vertices[slot];
    if (solver->defers) {
        *vertex = (tasks_vertex){.flags = vertex->flags & VERTEX_IN_BACKLOG};
        tasks_backlog_note(solver, slot, VERTEX_CAME_SINCE);
        return;
    }
    *vertex = (tasks_vertex){.flags = VERTEX_NEW};
    solver->arrivals++;
    tasks_touch(solver, slot);
}

void tasks_note_gone(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    if (solver->defers) {
        tasks_backlog_note(solver, slot, VERTEX_WENT_SINCE);
        return;
    }
    solver->vertices[slot].flags |= VERTEX_GONE;
    BASE_PUSH(solver->gone, slot);
    tasks_touch(solver, slot);
}

static void append(tasks_solver *solver, tasks_vertex *vertex, remo_vertex neighbour, bool added) {
    BASE_PUSH(solver->log, (tasks_change){neighbour, vertex->chain.last, added});
    vertex->chain = (tasks_chain){(uint32_t)solver->log.count, vertex->chain.length + 1};
}

/* Fills solver->added and solver->removed from a chain, less the adds and removals that undo each other. */
static void net_chain(tasks_solver *solver, const tasks_change *log, tasks_chain chain) {
    BASE_RESERVE(solver->added, chain.length + 1);
    BASE_RESERVE(solver->removed, chain.length + 1);
    remo_vertex *added = solver->added.items, *removed = solver->removed.items;
    size_t adds = 0, removals = 0;
    for (uint32_t next = chain.last; next; next = log[next - 1].earlier) {
        added[adds] = removed[removals] = log[next - 1].neighbour;
        adds += log[next - 1].added;
        removals += !log[next - 1].added;
    }
    solver->added.count = adds;
    solver->removed.count = removals;
    if (chain.length < 2) return;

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
    const engine_slots *changed = solver->defers ? &solver->backlog : &solver->touched;
    tasks_change *old = solver->log.items;
    memset(&solver->log, 0, sizeof solver->log);
    for (size_t i = 0; i < changed->count; i++) {
        tasks_vertex *vertex = &solver->vertices[changed->items[i]];
        net_chain(solver, old, vertex->chain);
        vertex->chain = (tasks_chain){0};
        for (size_t a = 0; a < solver->added.count; a++) append(solver, vertex, solver->added.items[a], true);
        for (size_t r = 0; r < solver->removed.count; r++) append(solver, vertex, solver->removed.items[r], false);
    }
    free(old);
    solver->log_limit = 2 * solver->log.count;
    if (solver->log_limit < UINT32_MAX) return;
    engine_fail_with(solver->rank, "%s: too many edges change in one cut; use more ranks, or --settle-every",
                     solver->column->program->algorithm->name);
}

/* Compacting holds up the stream, so a backlog may first grow as large as the table. */
static bool log_is_too_long(const tasks_solver *solver) {
    size_t slack =
        solver->defers ? solver->table.top + solver->backlog.count : SHORTEST_LOG_LIMIT + 4 * solver->touched.count;
    return solver->log.count > BASE_MIN(solver->log_limit + slack, UINT32_MAX - 1);
}

/* As in a first load, which then need not look at each vertex. */
static bool all_are_new(const tasks_solver *solver) { return !solver->table.taken; }

void tasks_prefetch_slots(const void *self, const graph_slot *slots, size_t count) {
    const tasks_solver *solver = self;
    if (!all_are_new(solver)) engine_slots_prefetch(slots, count, solver->vertices, sizeof *solver->vertices);
}

/* A neighbour comes with its first edge, in either direction, and goes with its last. */
static bool has_edge_the_other_way(const graph_store *graph, const engine_edge_change *change) {
    graph_side other = change->side == GRAPH_OUT ? GRAPH_IN : GRAPH_OUT;
    return graph_map_find(&graph->edges[other][change->slot], change->neighbour);
}

void tasks_note_edge(void *self, const engine_edge_change *change) {
    tasks_solver *solver = self;
    if (all_are_new(solver) || change->is_repeat) return;
    tasks_vertex *vertex = &solver->vertices[change->slot];
    if (vertex->flags & (solver->defers ? VERTEX_CAME_SINCE : VERTEX_NEW)) return;
    if (solver->rank->directed && has_edge_the_other_way(&solver->rank->graph, change)) return;
    if (BASE_UNLIKELY(solver->defers))
        tasks_backlog_note(solver, change->slot, 0);
    else
        tasks_touch(solver, change->slot);
    append(solver, vertex, graph_key_to_vertex(change->neighbour), change->added);
    if (BASE_UNLIKELY(log_is_too_long(solver))) compact(solver);
}

void tasks_log_neighbours(tasks_solver *solver, graph_slot slot) {
    tasks_list_neighbours(solver, slot);
    for (size_t i = 0; i < solver->neighbours.count; i++)
        append(solver, &solver->vertices[slot], solver->neighbours.items[i], true);
}

BASE_INLINE void leave_out(tasks_list *list, remo_vertex self) {
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) kept += (list->items[kept] = list->items[i]) != self;
    list->count = kept;
}

void tasks_list_changes(tasks_solver *solver, graph_slot slot, const tasks_log *log, tasks_chain chain) {
    net_chain(solver, log->items, chain);
    remo_vertex self = ~tasks_own_entry(solver, slot)[0];
    leave_out(&solver->added, self);
    leave_out(&solver->removed, self);
}

static size_t sides_of(const tasks_solver *solver) { return solver->rank->directed ? GRAPH_SIDES : 1; }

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
