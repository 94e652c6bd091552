#include "engine/solvers/tasks/flight.h"

static void *create(engine_rank *rank, engine_column *column) {
    tasks_solver *solver = base_alloc(1, sizeof *solver);
    solver->rank = rank;
    solver->column = column;
    solver->rules = column->program->algorithm->tasks;
    solver->defers = column->lags;
    solver->shape = tasks_shape_of(solver->rules, solver->rules->reads_edges || solver->defers);
    solver->peers = base_alloc(rank->net->seats, sizeof *solver->peers);
    solver->flight_limit = TASKS_PER_STEP;
    return solver;
}

static void free_texts(char **texts, size_t count) {
    for (size_t i = 0; i < count; i++) free(texts[i]);
    free(texts);
}

/* After a failure, peers may still be reading; so windows and views are left to the transport. */
static void destroy(void *self) {
    tasks_solver *solver = self;
    net_port *net = solver->rank->net;
    for (size_t i = 0; i < solver->gets.count; i++) net_get_free(solver->gets.items[i].get);
    tasks_flights_free(solver);
    tasks_fetch_clear_cache(solver);
    if (solver->table.window)
        (solver->rank->may_unmap ? net_window_unmap : net_window_abandon)(net, solver->table.window);
    if (solver->table.retired) net_window_abandon(net, solver->table.retired);
    for (uint32_t peer = 0; peer < net->seats; peer++) free(solver->peers[peer].card);
    base_region_free(solver->vertices, solver->capacity * sizeof *solver->vertices);
    tasks_sorter_free(&solver->sorter);
    free_texts(solver->scratch.items, solver->scratch.count);
    free_texts(solver->warned.items, solver->warned.count);
    free_texts(solver->heard.items, solver->heard.count);
    void *arrays[] = {solver->touched.items, solver->gone.items,     solver->log.items,        solver->neighbours.items,
                      solver->added.items,   solver->removed.items,  solver->table.slots,      solver->peers,
                      solver->pending,       solver->pending_words,  solver->unsent.items,     solver->wave.items,
                      solver->gets.items,    solver->cache,          solver->cached.items,     solver->arrived.items,
                      solver->backlog.items, solver->pass_log.items, solver->pass_chains.items};
    for (size_t i = 0; i < BASE_COUNT(arrays); i++) free(arrays[i]);
    free(solver);
}

static void grow(void *self, size_t capacity) {
    tasks_solver *solver = self;
    solver->vertices =
        base_region_grow(solver->vertices, solver->capacity * sizeof(tasks_vertex), capacity * sizeof(tasks_vertex));
    solver->capacity = capacity;
}

static void hear(void *self, uint32_t peer, const net_run *run) {
    switch (engine_solver_kind(run)) {
    case TASKS_TABLE: tasks_hear_table(self, peer, run); break;
    case TASKS_WARNING: tasks_hear_warning(self, run); break;
    default:
        for (size_t i = 0; i < run->length; i += 2) tasks_spawn_here(self, run->words[i], (int64_t)run->words[i + 1]);
    }
}

const engine_solver engine_task_solver = {
    .needs_in_edges = true,
    .always_lags = true,
    .create = create,
    .destroy = destroy,
    .grow = grow,
    .vertex_added = tasks_note_added,
    .seed = tasks_seed,
    .vertex_gone = tasks_note_gone,
    .keeps_slot = tasks_keeps_slot,
    .prefetch = tasks_prefetch_slots,
    .edge_changed = tasks_note_edge,
    .hear = hear,
    .is_behind = tasks_is_behind,
    .next_round = tasks_next_round,
    .work = tasks_work,
    .report = tasks_report,
    .rehome = tasks_rehome,
    .pack = tasks_pack,
    .unpack = tasks_unpack,
    .drop = tasks_drop,
    .pack_common = tasks_pack_common,
    .unpack_common = tasks_unpack_common,
    .let_go = tasks_let_go,
};
