/* Sums whose offers do not read the state. What a neighbour offers follows from its key and the edge, so each end keeps
 * its own total as its edges change, and nothing is sent. */
#include "engine/core/fixed.h"
#include "engine/propagate/vertices.h"
#include "engine/solvers/sums/range.h"

typedef struct {
    engine_rank *rank;
    engine_column *column;
    size_t capacity;
    engine_fixed *totals; /* one for each field of each slot */
} tally;

static void *create(engine_rank *rank, engine_column *column) {
    tally *self = base_alloc(1, sizeof *self);
    *self = (tally){.rank = rank, .column = column};
    return self;
}

static size_t bytes_for(const tally *self, size_t slots) { return slots * self->column->words * sizeof(engine_fixed); }

static void destroy(void *solving) {
    tally *self = solving;
    base_region_free(self->totals, bytes_for(self, self->capacity));
    free(self);
}

static void grow(void *solving, size_t capacity) {
    tally *self = solving;
    self->totals = base_region_grow(self->totals, bytes_for(self, self->capacity), bytes_for(self, capacity));
    self->capacity = capacity;
}

static void add(tally *self, graph_slot slot, const remo_word *terms, int sign) {
    engine_column *column = self->column;
    const remo_field *fields = column->program->algorithm->fields;
    engine_fixed *totals = self->totals + slot * column->words;
    for (size_t i = 0; i < column->words; i++) {
        if (!engine_fixed_add_word(&totals[i], fields[i].type, terms[i], sign))
            engine_sums_fail_range(self->rank, column);
        engine_cell(column, slot)[1 + i] = engine_fixed_to_word(totals[i], fields[i].type);
    }
    if (column->watched) engine_column_list(column, &column->changed, CELL_IN_CHANGED, slot);
}

static void vertex_added(void *solving, graph_slot slot) {
    tally *self = solving;
    memset(self->totals + slot * self->column->words, 0, bytes_for(self, 1));
    add(self, slot, engine_cell(self->column, slot) + 1, 1);
}

static void prefetch(const void *solving, const graph_slot *slots, size_t count) {
    const tally *self = solving;
    engine_slots_prefetch(slots, count, self->totals, bytes_for(self, 1));
    engine_slots_prefetch(slots, count, self->column->cells, (self->column->words + 1) * sizeof(remo_word));
}

static void edge_changed(void *solving, const engine_edge_change *change) {
    tally *self = solving;
    const engine_program *program = self->column->program;
    const remo_algorithm *algorithm = program->algorithm;
    /* What travels along an edge arrives at its in-side. */
    remo_along arriving = !self->rank->directed      ? REMO_ALONG_BOTH
                          : change->side == GRAPH_IN ? REMO_ALONG_OUT
                                                     : REMO_ALONG_IN;
    remo_vertex sender = graph_key_to_vertex(change->neighbour);
    remo_word offer[REMO_MAX_FIELDS];
    const remo_word *unread = engine_cell(self->column, change->slot) + 1;
    remo_batch batch = {.count = 1,
                        .words = program->words,
                        .params = program->params,
                        .states = &unread,
                        .selves = &sender,
                        .weights = &change->weight};
    for (int second = 0; second < 1 + (algorithm->second_propagate != NULL); second++) {
        if (!((second ? algorithm->second_along : algorithm->along) & arriving)) continue;
        engine_column_apply(self->column, second ? algorithm->second_propagate : algorithm->propagate, &batch, offer);
        add(self, change->slot, offer, change->added ? 1 : -1);
    }
}

static size_t seed(void *solving, graph_slot slot) {
    const graph_store *graph = &((tally *)solving)->rank->graph;
    size_t done = 0;
    for (graph_side side = 0; side < GRAPH_SIDES && graph->edges[side]; side++)
        for (graph_edge_walk edge = {0}; graph_edge_next(&graph->edges[side][slot], &edge); done++)
            edge_changed(solving, &(engine_edge_change){slot, edge.neighbour, edge.weight, side, .added = true});
    return done;
}

static void rehome(void *solving, engine_column *column) { ((tally *)solving)->column = column; }

static void pack(void *solving, graph_slot slot, base_bytes *out) {
    const tally *self = solving;
    base_bytes_add(out, self->totals + slot * self->column->words, bytes_for(self, 1));
}

static void unpack(void *solving, graph_slot slot, base_unpacker *in) {
    tally *self = solving;
    base_unpack_raw(in, self->totals + slot * self->column->words, bytes_for(self, 1));
}

const engine_solver engine_tally_solver = {
    .seeds_need_in_edges = true, /* it is told of each edge at both ends */
    .create = create,
    .destroy = destroy,
    .grow = grow,
    .vertex_added = vertex_added,
    .seed = seed,
    .prefetch = prefetch,
    .edge_changed = edge_changed,
    .rehome = rehome,
    .pack = pack,
    .unpack = unpack,
};
