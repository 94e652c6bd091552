#include "engine/solvers/tasks/flight.h"

typedef enum { VALID, AWAITS_MARK, INVALID } verdict;

void tasks_flight_drop_fetches(tasks_flight *flight, size_t kept) {
    while (flight->fetches.count > kept)
        tasks_fetch_release(flight->solver, flight->fetches.items[--flight->fetches.count]);
    flight->arrived = BASE_MIN(flight->arrived, kept);
}

static remo_word *shared_of(tasks_flight *flight) { return flight->words + flight->solver->column->words; }
static uint64_t *own_pieces(const tasks_flight *flight) {
    return tasks_own_entry(flight->solver, flight->slot) + ENTRY_PIECES;
}

static void describe_changes(tasks_flight *flight) {
    tasks_solver *solver = flight->solver;
    remo_task *task = &flight->task;
    if (solver->shape.lists_at) {
        const uint64_t *lists = tasks_own_entry(solver, flight->slot) + solver->shape.lists_at;
        remo_task_edges edges = tasks_block_edges(lists, solver->table.window->words + lists[ENTRY_OFFSET]);
        task->added = edges.added;
        task->removed = edges.removed;
    } else if (task->is_new) {
        task->added = remo_task_neighbours(task);
    } else {
        tasks_list_changes(solver, flight->slot, &solver->log, solver->vertices[flight->slot].chain);
        task->added = tasks_list_set(&solver->added);
        task->removed = tasks_list_set(&solver->removed);
    }
    task->degree += task->added.count - task->removed.count;
}

static void run(tasks_flight *flight) {
    tasks_solver *solver = flight->solver;
    const engine_column *column = solver->column;
    const tasks_vertex *vertex = &solver->vertices[flight->slot];
    const uint64_t *entry = tasks_own_entry(solver, flight->slot);
    size_t shared_words = solver->shape.shared_words;
    remo_task *task = &flight->task;
    task->cut = solver->cut;
    task->self = ~entry[0];
    task->degree = vertex->degree;
    task->is_gone = vertex->flags & VERTEX_GONE;
    task->is_new = vertex->flags & VERTEX_NEW;
    task->added = task->removed = (remo_vertex_set){0};
    task->is_spawned = flight->is_spawned;
    task->amount = flight->amount;
    task->state = flight->words;
    task->shared = shared_of(flight);
    engine_words_copy(task->state, engine_cell(column, flight->slot) + 1, column->words);
    if (shared_words) {
        uint64_t first;
        tasks_pieces_read(entry + ENTRY_PIECES, shared_words, task->shared, &first);
        engine_words_copy(task->shared + shared_words, task->shared, shared_words);
    }

    flight->has_neighbours = flight->lacks_reads = flight->conflicts = flight->fatal = false;
    flight->reads.count = flight->spawns.count = flight->asked = 0;
    if (flight->complaint) free(flight->complaint);
    flight->complaint = NULL;
    tasks_scratch_reset(solver);
    if (vertex->flags & VERTEX_TOUCHED) describe_changes(flight);
    flight->degree = task->degree;
    if (task->is_new || task->is_gone || task->is_spawned || task->added.count || task->removed.count)
        solver->rules->run(task);
    tasks_flight_drop_fetches(flight, flight->asked);
}

static bool words_differ(const remo_word *a, const remo_word *b, size_t words) {
    return words && (a[0] != b[0] || (words > 1 && memcmp(a + 1, b + 1, (words - 1) * sizeof *a) != 0));
}

static bool needs_check(const tasks_fetch *fetch) { return !fetch->wants_edges && fetch->found; }

static void begin_validation(tasks_flight *flight) {
    size_t words = flight->solver->shape.shared_words;
    flight->validating = true;
    flight->marked = words_differ(shared_of(flight), shared_of(flight) + words, words);
    if (flight->marked) {
        tasks_piece_store(own_pieces(flight), *own_pieces(flight) | PIECE_COMMITTING);
        atomic_thread_fence(memory_order_seq_cst);
    }
    for (size_t i = 0; i < flight->fetches.count; i++)
        if (needs_check(flight->fetches.items[i])) tasks_fetch_check(flight->solver, flight->fetches.items[i]);
    flight->arrived = 0;
}

static verdict judge(const tasks_flight *flight, remo_vertex other, uint64_t seen, uint64_t now) {
    if ((seen ^ now) & ~PIECE_COMMITTING) return INVALID;
    return !(now & PIECE_COMMITTING) ? VALID : flight->task.self < other ? AWAITS_MARK : INVALID;
}

/* Whatever passes is not looked at again. */
static verdict validate(tasks_flight *flight) {
    size_t doubtful = 0;
    for (size_t i = 0; i < flight->reads.count; i++) {
        const tasks_read *read = &flight->reads.items[i];
        verdict found = judge(flight, read->vertex, read->seen, tasks_piece_load(read->piece));
        if (found == INVALID) return INVALID;
        if (BASE_UNLIKELY(found == AWAITS_MARK)) flight->reads.items[doubtful++] = *read;
    }
    flight->reads.count = doubtful;
    tasks_fetch **fetches = flight->fetches.items;
    for (size_t i = 0; i < flight->fetches.count; i++) {
        if (!needs_check(fetches[i])) continue;
        verdict found = judge(flight, fetches[i]->vertex, fetches[i]->seen, fetches[i]->checked);
        if (found == INVALID) return INVALID;
        fetches[i]->found = found == AWAITS_MARK;
    }
    for (size_t i = 0; i < flight->fetches.count; i++) {
        if (!needs_check(fetches[i])) continue;
        tasks_fetch_check(flight->solver, fetches[i]);
        flight->arrived = 0;
        doubtful++;
    }
    return doubtful ? AWAITS_MARK : VALID;
}

static void send_spawns(const tasks_flight *flight) {
    tasks_solver *solver = flight->solver;
    for (size_t i = 0; i < flight->spawns.count; i++) {
        tasks_spawn spawn = flight->spawns.items[i];
        uint32_t owner = tasks_owner(solver, spawn.vertex);
        if (owner == solver->rank->number) {
            tasks_spawn_here(solver, spawn.vertex, spawn.amount);
            continue;
        }
        uint64_t *record =
            net_outbox_add(&solver->rank->work, owner, engine_solver_tag(solver->column, TASKS_SPAWNS), 2);
        record[0] = spawn.vertex;
        record[1] = (uint64_t)spawn.amount;
    }
}

static void commit(tasks_flight *flight) {
    tasks_solver *solver = flight->solver;
    engine_column *column = solver->column;
    tasks_vertex *vertex = &solver->vertices[flight->slot];
    if (flight->marked) tasks_pieces_write(own_pieces(flight), solver->shape.shared_words, shared_of(flight));
    remo_word *state = engine_cell(column, flight->slot) + 1;
    if (!(vertex->flags & VERTEX_GONE) && words_differ(state, flight->words, column->words)) {
        engine_words_copy(state, flight->words, column->words);
        if (column->watched) engine_column_list(column, &column->changed, CELL_IN_CHANGED, flight->slot);
    }
    vertex->flags &= ~(uint32_t)(VERTEX_NEW | VERTEX_SEEDED | VERTEX_TOUCHED | VERTEX_FLYING);
    vertex->degree = (uint32_t)flight->degree;
    if (!solver->defers) vertex->chain = (tasks_chain){0};
    if (vertex->flags & VERTEX_SPAWNED) tasks_pend(solver, vertex->place);
    send_spawns(flight);
    if (flight->complaint) tasks_complain(solver, flight->slot, flight->complaint, flight->fatal);
    solver->flight_limit += solver->flight_limit < TASKS_MOST_FLIGHTS;
}

/* Tasks in flight together mostly undo each other in a dense graph, so conflicts lower their number. */
static void back_off(const tasks_flight *flight) {
    tasks_solver *solver = flight->solver;
    tasks_vertex *vertex = &solver->vertices[flight->slot];
    if (flight->marked) tasks_piece_store(own_pieces(flight), *own_pieces(flight) & ~PIECE_COMMITTING);
    vertex->flags = (vertex->flags & ~(uint32_t)VERTEX_FLYING) | (flight->is_spawned ? VERTEX_SPAWNED : 0);
    vertex->amount = (int64_t)((uint64_t)vertex->amount + (uint64_t)flight->amount);
    tasks_pend(solver, vertex->place);
    solver->sweep = BASE_MIN(solver->sweep, vertex->place);
    solver->flight_limit -= BASE_MIN(solver->flight_limit - 1, 2);
}

static bool has_all_fetches(tasks_flight *flight) {
    while (flight->arrived < flight->fetches.count && flight->fetches.items[flight->arrived]->stage == FETCH_DONE)
        flight->arrived++;
    return flight->arrived == flight->fetches.count;
}

/* True once it has committed or backed off. */
static bool advance(tasks_flight *flight) {
    if (!flight->validating) {
        run(flight);
        if (flight->lacks_reads) return false;
        if (!flight->conflicts) begin_validation(flight);
        if (!has_all_fetches(flight)) return false;
    }
    verdict found = flight->conflicts ? INVALID : validate(flight);
    if (found == AWAITS_MARK) return false;
    if (found == VALID)
        commit(flight);
    else
        back_off(flight);
    tasks_flight_drop_fetches(flight, 0);
    BASE_PUSH(flight->solver->spare_flights, flight);
    return true;
}

static tasks_flight *take_flight(tasks_solver *solver) {
    if (solver->spare_flights.count) return solver->spare_flights.items[--solver->spare_flights.count];
    const engine_column *column = solver->column;
    tasks_flight *flight =
        base_alloc(1, sizeof *flight + (column->words + 2 * solver->shape.shared_words) * sizeof(remo_word));
    flight->solver = solver;
    flight->task = (remo_task){
        .size = sizeof(remo_task), .calls = &tasks_calls, .params = column->program->params, .words = column->words};
    return flight;
}

void tasks_flight_start(tasks_solver *solver, graph_slot slot) {
    tasks_vertex *vertex = &solver->vertices[slot];
    tasks_flight *flight = take_flight(solver);
    flight->slot = slot;
    flight->is_spawned = vertex->flags & VERTEX_SPAWNED;
    flight->amount = vertex->amount;
    flight->validating = flight->marked = false;
    vertex->flags = (vertex->flags & ~(uint32_t)VERTEX_SPAWNED) | VERTEX_FLYING;
    vertex->amount = 0;
    if (!advance(flight)) BASE_PUSH(solver->flights, flight);
}

bool tasks_flights_advance(tasks_solver *solver) {
    bool moved = false;
    size_t kept = 0;
    for (size_t i = 0; i < solver->flights.count; i++) {
        tasks_flight *flight = solver->flights.items[i];
        bool ready = has_all_fetches(flight);
        moved |= ready; /* even if it only waits for a mark: no message will tell that the mark has gone */
        if (!ready || !advance(flight)) solver->flights.items[kept++] = flight;
    }
    solver->flights.count = kept;
    return moved;
}

void tasks_flights_free(tasks_solver *solver) {
    for (size_t i = 0; i < solver->flights.count; i++) BASE_PUSH(solver->spare_flights, solver->flights.items[i]);
    for (size_t i = 0; i < solver->spare_flights.count; i++) {
        tasks_flight *flight = solver->spare_flights.items[i];
        tasks_flight_drop_fetches(flight, 0);
        free(flight->fetches.items);
        free(flight->reads.items);
        free(flight->spawns.items);
        free(flight->complaint);
        free(flight);
    }
    free(solver->flights.items);
    free(solver->spare_flights.items);
}
