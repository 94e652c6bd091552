/* Starts the tasks of the pending vertices, in the order of their places. */
#include "engine/solvers/tasks/flight.h"

void tasks_spawn_here(tasks_solver *solver, remo_vertex vertex, int64_t amount) {
    graph_slot slot = tasks_slot_on_table(solver, vertex);
    if (slot == GRAPH_NO_SLOT) return;
    tasks_vertex *target = &solver->vertices[slot];
    target->amount = (int64_t)((uint64_t)target->amount + (uint64_t)amount);
    target->flags |= VERTEX_SPAWNED;
    if (!(target->flags & VERTEX_FLYING)) tasks_pend(solver, target->place);
}

/* The first pending place from `from` on, or else SIZE_MAX. */
static size_t next_pending(const tasks_solver *solver, size_t from) {
    if (from >= solver->table.places) return SIZE_MAX;
    size_t word = from / 64;
    uint64_t bits = solver->pending[word] & UINT64_MAX << from % 64;
    if (!bits) {
        size_t group = word / 64;
        uint64_t words = solver->pending_words[group] & (UINT64_MAX - 1) << word % 64;
        for (; !words; words = solver->pending_words[group])
            if (++group > solver->table.places / 4096) return SIZE_MAX;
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
    const graph_slot *slots = solver->table.slots;
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&solver->vertices[slots[places[i]]]);
        __builtin_prefetch(engine_cell(solver->column, slots[places[i]]));
        const uint64_t *entry = tasks_table_entry(&solver->table, &solver->shape, places[i]);
        __builtin_prefetch(entry);
        __builtin_prefetch(entry + solver->shape.entry_words - 1);
    }
    if (solver->shape.lists_at) return;
    const graph_map *edges = solver->rank->graph.edges[GRAPH_OUT];
    for (size_t i = 0; i < count; i++) {
        const tasks_vertex *vertex = &solver->vertices[slots[places[i]]];
        __builtin_prefetch(vertex->chain.last ? (const void *)&solver->log.items[vertex->chain.last - 1]
                                              : &edges[slots[places[i]]]);
    }
    for (size_t i = 0; i < count; i++) {
        const tasks_vertex *vertex = &solver->vertices[slots[places[i]]];
        if (!vertex->chain.last) {
            __builtin_prefetch(edges[slots[places[i]]].groups);
            continue;
        }
        const tasks_change *change = &solver->log.items[vertex->chain.last - 1];
        const tasks_peer *peer = &solver->peers[tasks_owner(solver, change->neighbour)];
        if (change->earlier) __builtin_prefetch(&solver->log.items[change->earlier - 1]);
        tasks_prefetch_entry(solver, peer, change->neighbour);
    }
}

static bool may_start(const tasks_solver *solver) {
    if (solver->rank->halted || solver->column->budget <= 0) return false;
    return !solver->flights.count || (solver->flights.count < solver->flight_limit &&
                                      solver->fetched_bytes - solver->cached_bytes < TASKS_FLIGHT_BYTES);
}

/* A spawn behind the sweep waits for the next one, and meanwhile gathers others. */
bool tasks_sweep(tasks_solver *solver) {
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
        tasks_flight_start(solver, solver->table.slots[places[i]]);
        if (solver->column->lags) tasks_charge(solver);
    }
    return true;
}
