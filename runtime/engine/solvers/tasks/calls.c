/* What a running task can ask for. */
#include "engine/solvers/tasks/flight.h"

enum { SMALLEST_SCRATCH_BYTES = 16 << 10, LOOKED_UP_AT_ONCE = 64 };

void tasks_scratch_reset(tasks_solver *solver) {
    solver->scratch_used = 0;
    if (solver->scratch.count < 2) return;
    for (size_t i = 0; i + 1 < solver->scratch.count; i++) free(solver->scratch.items[i]);
    solver->scratch.items[0] = solver->scratch.items[solver->scratch.count - 1];
    solver->scratch.count = 1;
}

static void *scratch(remo_task *task, size_t bytes) {
    tasks_solver *solver = ((tasks_flight *)task)->solver;
    size_t start = (solver->scratch_used + sizeof(max_align_t) - 1) & ~(sizeof(max_align_t) - 1);
    if (BASE_UNLIKELY(start >= solver->scratch_bytes || bytes > solver->scratch_bytes - start)) {
        solver->scratch_bytes = BASE_MAX(bytes, 2 * solver->scratch_bytes + SMALLEST_SCRATCH_BYTES);
        BASE_PUSH(solver->scratch, base_resize(NULL, solver->scratch_bytes, 1));
        start = 0;
    }
    solver->scratch_used = start + bytes;
    return solver->scratch.items[solver->scratch.count - 1] + start;
}

static void complain(remo_task *task, const char *message, bool fatal) {
    tasks_flight *flight = (tasks_flight *)task;
    if (flight->complaint && (flight->fatal || !fatal)) return;
    free(flight->complaint);
    flight->complaint = base_copy_text(message, strlen(message));
    flight->fatal = fatal;
}

static void spawn(remo_task *task, remo_vertex vertex, int64_t amount) {
    BASE_PUSH(((tasks_flight *)task)->spawns, (tasks_spawn){vertex, amount});
}

static remo_vertex_set neighbours(remo_task *task) {
    tasks_flight *flight = (tasks_flight *)task;
    tasks_solver *solver = flight->solver;
    if (solver->shape.lists_at) {
        const uint64_t *lists = tasks_own_entry(solver, flight->slot) + solver->shape.lists_at;
        return (remo_vertex_set){solver->table.window->words + lists[ENTRY_OFFSET], lists[ENTRY_DEGREE]};
    }
    if (!flight->has_neighbours) tasks_list_neighbours(solver, flight->slot);
    flight->has_neighbours = true;
    return tasks_list_set(&solver->neighbours);
}

static void open_view(const tasks_solver *solver, tasks_peer *peer) {
    peer->view = net_view_open(solver->rank->net, (uint32_t)(peer - solver->peers), peer->card);
    if (peer->view)
        peer->words = peer->view->words;
    else
        peer->bits = 0; /* the next step ends the job */
}

/* Finds each vertex's table, and starts its entry on the way to the cache. */
static void locate(const tasks_solver *solver, const remo_vertex *vertices, size_t count, const tasks_peer **peers) {
    for (size_t i = 0; i < count; i++) {
        tasks_peer *peer = &solver->peers[tasks_owner(solver, vertices[i])];
        if (BASE_UNLIKELY(!peer->words) && peer->bits && !peer->view) open_view(solver, peer);
        tasks_prefetch_entry(solver, peer, vertices[i]);
        peers[i] = peer;
    }
}

BASE_INLINE const uint64_t *entry_on(const tasks_shape *shape, const tasks_peer *peer, remo_vertex vertex) {
    return peer->words + tasks_place(shape, peer->words, peer->bits, vertex) * shape->entry_words;
}

/* NULL until it is done. A run asks for what the one before asked, unless something that it read has changed. */
static const tasks_fetch *fetched(tasks_flight *flight, const tasks_peer *peer, remo_vertex vertex, bool wants_edges) {
    tasks_solver *solver = flight->solver;
    tasks_fetch *fetch = flight->asked < flight->fetches.count ? flight->fetches.items[flight->asked] : NULL;
    if (!fetch || fetch->vertex != vertex || fetch->wants_edges != wants_edges) {
        tasks_flight_drop_fetches(flight, flight->asked);
        fetch = tasks_fetch_start(solver, (uint32_t)(peer - solver->peers), vertex, wants_edges);
        BASE_PUSH(flight->fetches, fetch);
    }
    flight->asked++;
    flight->lacks_reads |= fetch->stage != FETCH_DONE;
    return fetch->stage == FETCH_DONE ? fetch : NULL;
}

BASE_INLINE void note_mark(tasks_flight *flight, remo_vertex vertex, uint64_t seen) {
    if (BASE_UNLIKELY(seen & PIECE_COMMITTING) && vertex < flight->task.self) flight->conflicts = true;
}

BASE_INLINE void read_one(tasks_flight *flight, const tasks_shape *shape, const tasks_peer *peer, remo_vertex vertex,
                          remo_word *shared) {
    if (BASE_UNLIKELY(!peer->words)) {
        const tasks_fetch *fetch = peer->bits ? fetched(flight, peer, vertex, false) : NULL;
        for (size_t i = 0; i < shape->shared_words; i++) shared[i] = fetch ? fetch->shared[i] : 0;
        if (fetch) note_mark(flight, vertex, fetch->seen);
        return;
    }
    const uint64_t *pieces = entry_on(shape, peer, vertex) + ENTRY_PIECES;
    uint64_t seen;
    if (BASE_UNLIKELY(!tasks_pieces_read(pieces, shape->shared_words, shared, &seen))) flight->conflicts = true;
    note_mark(flight, vertex, seen);
    flight->reads.items[flight->reads.count] = (tasks_read){pieces, seen, vertex};
    flight->reads.count += vertex != flight->task.self;
}

static const remo_word *read_shared(remo_task *task, remo_vertex_set vertices) {
    tasks_flight *flight = (tasks_flight *)task;
    const tasks_shape shape = flight->solver->shape;
    remo_word *shared = scratch(task, vertices.count * shape.shared_words * sizeof *shared);
    if (!shape.shared_words) return shared;
    BASE_RESERVE(flight->reads, flight->reads.count + vertices.count);
    const tasks_peer *peers[LOOKED_UP_AT_ONCE];
    for (size_t done = 0; done < vertices.count; done += LOOKED_UP_AT_ONCE) {
        size_t count = BASE_MIN(vertices.count - done, LOOKED_UP_AT_ONCE);
        locate(flight->solver, vertices.members + done, count, peers);
        for (size_t i = 0; i < count; i++)
            read_one(flight, &shape, peers[i], vertices.members[done + i], shared + (done + i) * shape.shared_words);
    }
    return flight->lacks_reads || flight->conflicts ? NULL : shared;
}

static remo_task_edges edges_of(tasks_flight *flight, const tasks_peer *peer, remo_vertex vertex) {
    const tasks_shape *shape = &flight->solver->shape;
    if (BASE_UNLIKELY(!peer->words)) {
        const tasks_fetch *fetch = peer->bits ? fetched(flight, peer, vertex, true) : NULL;
        return fetch ? fetch->edges : (remo_task_edges){0};
    }
    const uint64_t *lists = entry_on(shape, peer, vertex) + shape->lists_at;
    return tasks_block_edges(lists, peer->words + lists[ENTRY_OFFSET]);
}

static const remo_task_edges *read_edges(remo_task *task, remo_vertex_set vertices) {
    tasks_flight *flight = (tasks_flight *)task;
    if (!flight->solver->rules->reads_edges) {
        complain(task, "its task reads edges, but its rules do not set reads_edges", true);
        return NULL;
    }
    remo_task_edges *edges = scratch(task, vertices.count * sizeof *edges);
    const tasks_peer *peers[LOOKED_UP_AT_ONCE];
    for (size_t done = 0; done < vertices.count; done += LOOKED_UP_AT_ONCE) {
        size_t count = BASE_MIN(vertices.count - done, LOOKED_UP_AT_ONCE);
        locate(flight->solver, vertices.members + done, count, peers);
        for (size_t i = 0; i < count; i++) edges[done + i] = edges_of(flight, peers[i], vertices.members[done + i]);
    }
    return flight->lacks_reads ? NULL : edges;
}

const struct remo_task_calls tasks_calls = {neighbours, read_shared, read_edges, spawn, scratch, complain};
