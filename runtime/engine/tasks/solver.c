#include "engine/tasks/flight.h"

static void *create(engine_rank *rank, engine_column *column) {
    tasks_solver *solver = base_alloc(1, sizeof *solver);
    solver->rank = rank;
    solver->column = column;
    solver->rules = column->program->algorithm->tasks;
    solver->shape = tasks_shape_of(solver->rules);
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
    if (solver->board.window)
        (solver->rank->may_unmap ? net_window_unmap : net_window_abandon)(net, solver->board.window);
    if (solver->board.retired) net_window_abandon(net, solver->board.retired);
    for (uint32_t peer = 0; peer < net->seats; peer++) free(solver->peers[peer].card);
    base_region_free(solver->vertices, solver->capacity * sizeof *solver->vertices);
    tasks_sorter_free(&solver->sorter);
    free_texts(solver->scratch.items, solver->scratch.count);
    free_texts(solver->warned.items, solver->warned.count);
    free_texts(solver->heard.items, solver->heard.count);
    void *arrays[] = {solver->touched.items, solver->gone.items,    solver->log.items,    solver->neighbours.items,
                      solver->added.items,   solver->removed.items, solver->board.slots,  solver->peers,
                      solver->pending,       solver->pending_words, solver->unsent.items, solver->wave.items,
                      solver->gets.items,    solver->cache,         solver->cached.items, solver->arrived.items};
    for (size_t i = 0; i < BASE_COUNT(arrays); i++) free(arrays[i]);
    free(solver);
}

static void grow(void *self, size_t capacity) {
    tasks_solver *solver = self;
    solver->vertices =
        base_region_grow(solver->vertices, solver->capacity * sizeof(tasks_vertex), capacity * sizeof(tasks_vertex));
    solver->capacity = capacity;
}

void tasks_spawn_here(tasks_solver *solver, remo_vertex vertex, int64_t amount) {
    const tasks_board *board = &solver->board;
    if (!board->window) return;
    size_t place = tasks_place(&solver->shape, board->window->words, board->bits, vertex);
    if (board->slots[place] == GRAPH_NO_SLOT) return;
    tasks_vertex *target = &solver->vertices[board->slots[place]];
    target->amount = (int64_t)((uint64_t)target->amount + (uint64_t)amount);
    target->flags |= VERTEX_SPAWNED;
    if (!(target->flags & VERTEX_FLYING)) tasks_pend(solver, place);
}

static void hear(void *self, uint32_t peer, const net_run *run) {
    switch (engine_solver_kind(run)) {
    case TASKS_BOARD: tasks_hear_board(self, peer, run); break;
    case TASKS_WARNING: tasks_hear_warning(self, run); break;
    default:
        for (size_t i = 0; i < run->length; i += 2) tasks_spawn_here(self, run->words[i], (int64_t)run->words[i + 1]);
    }
}

static bool is_behind(const void *self) {
    const tasks_solver *solver = self;
    return solver->touched.count || solver->must_rebuild;
}

static bool next_round(void *self, const net_figures *last) {
    tasks_solver *solver = self;
    if (!last) {
        solver->round = TASKS_PREPARING;
        solver->cut++;
        tasks_prepare_begin(solver);
        return true;
    }
    if (solver->board.retired) net_window_unmap(solver->rank->net, solver->board.retired);
    solver->board.retired = NULL;
    if (solver->round == TASKS_PREPARING && last->sums[0] > 0) {
        solver->round = TASKS_RUNNING;
        solver->sweep = 0;
        return true;
    }
    solver->round = TASKS_RESTING;
    tasks_fetch_clear_cache(solver);
    tasks_forget_cut(solver);
    return false;
}

/* The first pending place from `from` on, or else SIZE_MAX. */
static size_t next_pending(const tasks_solver *solver, size_t from) {
    if (from >= solver->board.places) return SIZE_MAX;
    size_t word = from / 64;
    uint64_t bits = solver->pending[word] & UINT64_MAX << from % 64;
    if (!bits) {
        size_t group = word / 64;
        uint64_t words = solver->pending_words[group] & (UINT64_MAX - 1) << word % 64;
        for (; !words; words = solver->pending_words[group])
            if (++group > solver->board.places / 4096) return SIZE_MAX;
        word = group * 64 + (size_t)__builtin_ctzll(words);
        bits = solver->pending[word];
    }
    return word * 64 + (size_t)__builtin_ctzll(bits);
}

static void unpend(tasks_solver *solver, size_t place) {
    solver->pending_count--;
    if (!(solver->pending[place / 64] &= ~(UINT64_C(1) << place % 64)))
        solver->pending_words[place / 4096] &= ~(UINT64_C(1) << place / 64 % 64);
}

/* In stages, so that the misses of many tasks overlap. Inline, or GCC drops the call as having no effect. */
BASE_INLINE void prefetch(const tasks_solver *solver, const size_t *places, size_t count) {
    const graph_slot *slots = solver->board.slots;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&solver->vertices[slots[places[i]]]);
        __builtin_prefetch(engine_cell(solver->column, slots[places[i]]));
        const uint64_t *entry = tasks_board_entry(&solver->board, &solver->shape, places[i]);
        __builtin_prefetch(entry);
        __builtin_prefetch(entry + solver->shape.entry_words - 1);
    }
    if (solver->shape.lists_at) return;
    const graph_map *edges = solver->rank->graph.edges[GRAPH_OUT];
    for (size_t i = 0; i < count; i++) {
        const tasks_vertex *vertex = &solver->vertices[slots[places[i]]];
        __builtin_prefetch(vertex->last_change ? (const void *)&solver->log.items[vertex->last_change - 1]
                                               : &edges[slots[places[i]]]);
    }
    for (size_t i = 0; i < count; i++) {
        const tasks_vertex *vertex = &solver->vertices[slots[places[i]]];
        if (!vertex->last_change) {
            __builtin_prefetch(edges[slots[places[i]]].groups);
            continue;
        }
        const tasks_change *change = &solver->log.items[vertex->last_change - 1];
        const tasks_peer *peer = &solver->peers[tasks_owner(solver, change->neighbour)];
        if (change->earlier) __builtin_prefetch(&solver->log.items[change->earlier - 1]);
        tasks_prefetch_entry(solver, peer, change->neighbour);
    }
}

static bool may_start(const tasks_solver *solver) {
    if (solver->rank->halted) return false;
    return !solver->flights.count || (solver->flights.count < solver->flight_limit &&
                                      solver->fetched_bytes - solver->cached_bytes < TASKS_FLIGHT_BYTES);
}

/* A spawn behind the sweep waits for the next one, and meanwhile gathers others. */
static bool sweep(tasks_solver *solver) {
    if (!solver->pending_count || !may_start(solver)) return false;
    size_t places[TASKS_PER_STEP], count = 0;
    size_t place = next_pending(solver, solver->sweep);
    if (place == SIZE_MAX) place = next_pending(solver, 0);
    for (; place != SIZE_MAX && count < TASKS_PER_STEP; place = next_pending(solver, place + 1))
        places[count++] = place;
    prefetch(solver, places, count);
    for (size_t i = 0; i < count && may_start(solver); i++) {
        unpend(solver, places[i]);
        if (!i || solver->sweep > places[i - 1]) solver->sweep = places[i] + 1; /* unless a task has backed off */
        tasks_flight_start(solver, solver->board.slots[places[i]]);
    }
    return true;
}

static bool work(void *self) {
    tasks_solver *solver = self;
    if (solver->round != TASKS_RUNNING) return solver->round == TASKS_PREPARING && tasks_prepare_some(solver);
    bool moved = tasks_fetch_progress(solver);
    moved |= tasks_flights_advance(solver);
    moved |= sweep(solver);
    return moved;
}

static bool report(void *self, net_figures *figures) {
    const tasks_solver *solver = self;
    figures->sums[0] = (double)solver->touched.count;
    if (solver->round == TASKS_PREPARING) return solver->prepared == solver->touched.count;
    return !solver->flights.count && !solver->pending_count;
}

const engine_solver engine_task_solver = {
    .needs_in_edges = true,
    .create = create,
    .destroy = destroy,
    .grow = grow,
    .vertex_added = tasks_note_added,
    .vertex_gone = tasks_note_gone,
    .prefetch = tasks_prefetch_slots,
    .edge_changed = tasks_note_edge,
    .hear = hear,
    .is_behind = is_behind,
    .next_round = next_round,
    .work = work,
    .report = report,
    .rehome = tasks_rehome,
    .pack = tasks_pack,
    .unpack = tasks_unpack,
    .drop = tasks_drop,
    .pack_common = tasks_pack_common,
    .unpack_common = tasks_unpack_common,
    .let_go = tasks_let_go,
};
