/* A vertex of a linear sum moves to another rank, and its terms in the rank's sums with it. */
#include "engine/solvers/sums/linear.h"

void engine_linear_rehome(void *solving, engine_column *column) { ((engine_linear *)solving)->column = column; }

/* Every term has been checked to be in range. */
static void count_in(engine_linear *self, graph_slot slot, int sign) {
    const linear_vertex *vertex = &self->vertices[slot];
    for (size_t i = 0; i < LINEAR_FIGURES; i++) self->sums[i] += sign * engine_fixed_of(vertex->figures[i]);
    self->starts += sign * engine_fixed_of(vertex->start);
    self->edges += (uint64_t)sign * engine_linear_degree(self, slot);
}

void engine_linear_pack(void *solving, graph_slot slot, base_bytes *out) {
    const engine_linear *self = solving;
    base_bytes_add(out, &self->totals[slot], sizeof *self->totals);
    base_bytes_add(out, &self->vertices[slot], sizeof *self->vertices);
    if (self->reads_strength) base_bytes_add(out, &self->strengths[slot], sizeof *self->strengths);
}

void engine_linear_unpack(void *solving, graph_slot slot, base_unpacker *in) {
    engine_linear *self = solving;
    self->touched.count = 0; /* only by being added */
    self->starts -= engine_fixed_of(self->vertices[slot].start);
    base_unpack_raw(in, &self->totals[slot], sizeof *self->totals);
    base_unpack_raw(in, &self->vertices[slot], sizeof *self->vertices);
    if (self->reads_strength) base_unpack_raw(in, &self->strengths[slot], sizeof *self->strengths);
    count_in(self, slot, 1);
}

void engine_linear_drop(void *solving, graph_slot slot) {
    engine_linear *self = solving;
    count_in(self, slot, -1);
    self->totals[slot] = 0;
    self->vertices[slot] = (linear_vertex){0};
}

void engine_linear_pack_common(void *solving, base_bytes *out) {
    const engine_linear *self = solving;
    base_bytes_add(out, (double[]){self->start_scale, self->whole, self->gain, self->loss}, 4 * sizeof(double));
}

void engine_linear_unpack_common(void *solving, base_unpacker *in) {
    engine_linear *self = solving;
    double theirs[4];
    base_unpack_raw(in, theirs, sizeof theirs);
    self->start_scale = theirs[0];
    self->whole = theirs[1];
    self->gain = BASE_MAX(self->gain, theirs[2]);
    self->loss = BASE_MAX(self->loss, theirs[3]);
}
