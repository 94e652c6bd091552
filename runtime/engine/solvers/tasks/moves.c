/* Vertices that move between ranks. One that arrives is put in the table like a new one, but no task runs for it. */
#include "engine/solvers/tasks/flight.h"

void tasks_rehome(void *self, engine_column *column) {
    tasks_solver *solver = self;
    solver->column = column;
    for (size_t i = 0; i < solver->spare_flights.count; i++)
        solver->spare_flights.items[i]->task.params = column->program->params;
}

void tasks_pack(void *self, graph_slot slot, base_bytes *out) {
    tasks_solver *solver = self;
    size_t words = solver->shape.shared_words;
    base_pack_number(out, solver->vertices[slot].degree);
    if (!words) return;
    uint64_t first;
    BASE_RESERVE(solver->arrived, words);
    tasks_pieces_read(tasks_own_entry(solver, slot) + ENTRY_PIECES, words, solver->arrived.items, &first);
    base_bytes_add(out, solver->arrived.items, words * sizeof(remo_word));
}

void tasks_unpack(void *self, graph_slot slot, base_unpacker *in) {
    tasks_solver *solver = self;
    size_t words = solver->shape.shared_words;
    solver->vertices[slot].flags |= VERTEX_MOVED_IN;
    solver->vertices[slot].degree = (uint32_t)base_unpack_number(in);
    BASE_RESERVE(solver->arrived, solver->touched.count * words + 1);
    base_unpack_raw(in, solver->arrived.items + (solver->touched.count - 1) * words, words * sizeof(remo_word));
}

void tasks_settle_in(tasks_solver *solver, size_t index) {
    const tasks_shape *shape = &solver->shape;
    graph_slot slot = solver->touched.items[index];
    uint64_t *entry = tasks_own_entry(solver, slot);
    if (shape->shared_words)
        tasks_pieces_write(entry + ENTRY_PIECES, shape->shared_words,
                           solver->arrived.items + index * shape->shared_words);
    if (shape->lists_at) entry[shape->lists_at + ENTRY_CHANGES] = 0;
    solver->vertices[slot].flags = 0;
}

void tasks_drop(void *self, graph_slot slot) {
    tasks_solver *solver = self;
    solver->table.slots[solver->vertices[slot].place] = GRAPH_NO_SLOT;
}

void tasks_pack_common(void *self, base_bytes *out) { base_pack_number(out, ((tasks_solver *)self)->cut); }
void tasks_unpack_common(void *self, base_unpacker *in) { ((tasks_solver *)self)->cut = base_unpack_number(in); }

/* A view is opened again from its card when it is next needed. */
void tasks_let_go(void *self, bool regroups) {
    tasks_solver *solver = self;
    net_port *net = solver->rank->net;
    solver->must_rebuild |= regroups;
    for (tasks_peer *peer = solver->peers; peer < solver->peers + net->seats; peer++) {
        if (!peer->view) continue;
        net_view_shut(net, peer->view);
        peer->view = NULL;
        peer->words = NULL;
    }
}
