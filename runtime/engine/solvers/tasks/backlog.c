/* While a column lags (engine/propagate/catch_up.h), a pass pauses when its budget is spent, and the stream runs on.
 *
 * Its tasks still see the graph as it was when the pass began, since the table then has every vertex's neighbours
 * whether the rules read edges or not. What changes meanwhile is the backlog, and the next pass takes it up as one
 * cut's changes. A vertex in the table keeps its slot until a pass has told it that it is gone. If it is back before
 * then, it has merely changed neighbours. */
#include "engine/solvers/tasks/tasks.h"

enum { NEWS = VERTEX_CAME_SINCE | VERTEX_WENT_SINCE };

void tasks_backlog_note(tasks_solver *solver, graph_slot slot, uint32_t news) {
    tasks_vertex *vertex = &solver->vertices[slot];
    if (!(vertex->flags & VERTEX_IN_BACKLOG)) BASE_PUSH(solver->backlog, slot);
    vertex->flags |= VERTEX_IN_BACKLOG | news;
}

/* For a slot that holds a vertex. */
static graph_slot slot_on_table(const tasks_solver *solver, graph_slot slot) {
    return tasks_slot_on_table(solver, graph_key_to_vertex(solver->rank->graph.keys[slot]));
}

size_t tasks_seed(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    return solver->defers && slot_on_table(solver, slot) == GRAPH_NO_SLOT ? tasks_prepare_early(solver, slot) : 0;
}

bool tasks_keeps_slot(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    if (slot_on_table(solver, slot) == slot) return true;
    solver->vertices[slot].flags &= VERTEX_IN_BACKLOG;
    return false;
}

/* Its chain has the removal of every neighbour that it had, so the adds of those that it has make up the net change. */
static void rejoin(tasks_solver *solver, graph_slot slot, graph_slot former) {
    engine_column *column = solver->column;
    tasks_vertex *vertex = &solver->vertices[slot];
    uint32_t went = vertex->flags & VERTEX_WENT_SINCE;
    *vertex = solver->vertices[former];
    vertex->flags = (vertex->flags & ~(uint32_t)NEWS) | went;
    solver->vertices[former] = (tasks_vertex){0};
    solver->table.slots[vertex->place] = slot;
    engine_words_copy(engine_cell(column, slot) + 1, engine_cell(column, former) + 1, column->words);
    tasks_log_neighbours(solver, slot);
    graph_slot_release(&solver->rank->graph, former);
}

static void take_up(tasks_solver *solver, graph_slot slot) {
    tasks_vertex *vertex = &solver->vertices[slot];
    uint32_t news = vertex->flags & NEWS;
    vertex->flags &= ~(uint32_t)(VERTEX_IN_BACKLOG | NEWS);
    if (!news && !solver->rank->graph.keys[slot]) return; /* no task will know it under this slot */
    if (news & VERTEX_CAME_SINCE) vertex->flags |= VERTEX_NEW, solver->arrivals++;
    if (news & VERTEX_WENT_SINCE) {
        vertex->flags |= VERTEX_GONE;
        BASE_PUSH(solver->gone, slot);
    }
    tasks_touch(solver, slot);
}

void tasks_backlog_take_up(tasks_solver *solver) {
    const graph_slot *slots = solver->backlog.items;
    for (size_t i = 0; i < solver->backlog.count; i++) {
        if (!(solver->vertices[slots[i]].flags & VERTEX_CAME_SINCE)) continue;
        graph_slot former = slot_on_table(solver, slots[i]);
        if (former == GRAPH_NO_SLOT)
            take_up(solver, slots[i]);
        else
            rejoin(solver, slots[i], former);
    }
    for (size_t i = 0; i < solver->backlog.count; i++) take_up(solver, slots[i]);
    solver->backlog.count = 0;
    if (solver->column->lags) return;
    solver->defers = false;
    free(solver->pass_log.items);
    free(solver->pass_chains.items);
    solver->pass_log = (tasks_log){0};
    memset(&solver->pass_chains, 0, sizeof solver->pass_chains);
    solver->shape = tasks_shape_of(solver->rules, solver->rules->reads_edges);
    solver->must_rebuild = !solver->rules->reads_edges;
}

void tasks_backlog_set_pass_aside(tasks_solver *solver) {
    tasks_log spent = solver->pass_log;
    solver->pass_log = solver->log;
    solver->log = spent;
    solver->log.count = solver->log_limit = solver->pass_chains.count = 0;
    for (size_t i = 0; i < solver->touched.count; i++) {
        tasks_chain *chain = &solver->vertices[solver->touched.items[i]].chain;
        BASE_PUSH(solver->pass_chains, *chain);
        *chain = (tasks_chain){0};
    }
}
