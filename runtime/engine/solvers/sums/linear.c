#include "engine/solvers/sums/linear.h"

#include "engine/propagate/vertices.h"

enum {
    SAME_TERM, /* [ term: 2 words ][ to ][ to ] ... */
    OWN_TERMS  /* [ to ][ term: 2 words ] ... */
};
enum { GROUPS_AT_ONCE = ENGINE_CHUNK / GRAPH_GROUP };

static void *create(engine_rank *rank, engine_column *column) {
    const engine_program *program = column->program;
    const remo_algorithm *algorithm = program->algorithm;
    remo_batch params = {.count = 1, .words = 1, .params = program->params};
    engine_linear *self = base_alloc(1, sizeof *self);
    *self = (engine_linear){
        .rank = rank,
        .column = column,
        .reads_strength = algorithm->flags & REMO_RULE_READS_STRENGTH,
        .normalized = algorithm->flags & REMO_RULE_NORMALIZED,
        .tolerance = algorithm->tolerance(&params),
        .fixed_rounds = algorithm->rounds ? algorithm->rounds(&params) : 0,
        .start_scale = 1,
    };
    return self;
}

static void destroy(void *solving) {
    engine_linear *self = solving;
    base_region_free(self->totals, self->capacity * sizeof *self->totals);
    base_region_free(self->strengths, self->reads_strength * self->capacity * sizeof *self->strengths);
    base_region_free(self->vertices, self->capacity * sizeof *self->vertices);
    free(self->touched.items);
    free(self);
}

static void grow(void *solving, size_t capacity) {
    engine_linear *self = solving;
    self->totals =
        base_region_grow(self->totals, self->capacity * sizeof(engine_fixed), capacity * sizeof(engine_fixed));
    if (self->reads_strength)
        self->strengths = base_region_grow(self->strengths, self->capacity * sizeof(double), capacity * sizeof(double));
    self->vertices =
        base_region_grow(self->vertices, self->capacity * sizeof(linear_vertex), capacity * sizeof(linear_vertex));
    self->capacity = capacity;
}

BASE_INLINE engine_fixed checked(const engine_linear *self, double value) {
    if (engine_fixed_holds(value)) return engine_fixed_of(value);
    engine_sums_fail_range(self->rank, self->column);
    return 0;
}

BASE_INLINE void add_checked(const engine_linear *self, engine_fixed *sum, engine_fixed term) {
    if (BASE_UNLIKELY(!engine_fixed_add(sum, term))) engine_sums_fail_range(self->rank, self->column);
}

static void set_start(engine_linear *self, graph_slot slot, double start) {
    linear_vertex *vertex = &self->vertices[slot];
    add_checked(self, &self->starts, checked(self, start) - checked(self, vertex->start));
    vertex->start = start;
    vertex->sent = (linear_arguments){0};
    engine_linear_touch(self, slot);
}

static void vertex_added(void *solving, graph_slot slot) {
    engine_linear *self = solving;
    set_start(self, slot, remo_word_to_f64(engine_cell(self->column, slot)[1]));
}

static void vertex_gone(void *solving, graph_slot slot) { set_start(solving, slot, 0); }

static bool offers_on(const engine_linear *self, graph_side side) {
    return self->rank->directed ? self->column->along & (side == GRAPH_OUT ? REMO_ALONG_OUT : REMO_ALONG_IN)
                                : side == GRAPH_OUT;
}

size_t engine_linear_degree(const engine_linear *self, graph_slot slot) {
    size_t degree = 0;
    for (graph_side side = 0; side < GRAPH_SIDES; side++)
        degree += offers_on(self, side) ? graph_degree(&self->rank->graph, side, slot) : 0;
    return degree;
}

/* Nothing has been offered yet, so no term is owed. */
static size_t seed(void *solving, graph_slot slot) {
    engine_linear *self = solving;
    if (self->reads_strength) self->strengths[slot] = NAN;
    self->edges += engine_linear_degree(self, slot);
    return 0;
}

BASE_INLINE double within(double offer, double limit) {
    return offer > limit ? limit : offer < -limit ? -limit : offer;
}

/* What the vertex offers, from those arguments, over edges of those weights. */
static void make_offers(const engine_linear *self, graph_slot slot, linear_arguments from, const double *weights,
                        size_t count, double *offers) {
    const engine_program *program = self->column->program;
    const remo_word state = remo_word_of_f64(from.state), *states[ENGINE_CHUNK];
    remo_vertex selves[ENGINE_CHUNK],
        sender = self->column->reads_self ? graph_key_to_vertex(self->rank->graph.keys[slot]) : 0;
    double degrees[ENGINE_CHUNK], strengths[ENGINE_CHUNK];
    remo_word made[ENGINE_CHUNK];
    if (from.state == 0 || !count) {
        memset(offers, 0, count * sizeof *offers);
        return;
    }
    for (size_t i = 0; i < count; i++)
        states[i] = &state, selves[i] = sender, degrees[i] = from.degree, strengths[i] = from.strength;
    engine_column_apply(
        self->column, program->algorithm->propagate,
        &(remo_batch){count, 1, program->params, states, selves, weights, degrees, strengths, NULL, NULL}, made);
    for (size_t i = 0; i < count; i++) offers[i] = within(remo_word_to_f64(made[i]), from.limit);
}

static void send_term(engine_linear *self, graph_key to, engine_fixed term) {
    engine_rank *rank = self->rank;
    if (!term) return;
    uint64_t *record =
        net_outbox_add(&rank->work, graph_owner(&rank->placement, to), engine_solver_tag(self->column, OWN_TERMS), 3);
    record[0] = to;
    engine_fixed_write(record + 1, term);
}

static void prefetch(const void *solving, const graph_slot *slots, size_t count) {
    const engine_linear *self = solving;
    engine_slots_prefetch(slots, count, self->totals, sizeof *self->totals);
    engine_slots_prefetch(slots, count, self->vertices, sizeof *self->vertices);
}

static void edge_changed(void *solving, const engine_edge_change *change) {
    engine_linear *self = solving;
    if (!offers_on(self, change->side)) return;
    int sign = change->added ? 1 : -1;
    const linear_arguments *sent = &self->vertices[change->slot].sent;
    if (sent->state != 0) {
        double offer;
        make_offers(self, change->slot, *sent, &change->weight, 1, &offer);
        send_term(self, change->neighbour, sign * checked(self, offer));
    }
    if (self->reads_strength) self->strengths[change->slot] = NAN;
    self->edges += (uint64_t)sign;
    engine_linear_touch(self, change->slot);
}

static void hear(void *solving, uint32_t peer, const net_run *run) {
    (void)peer;
    engine_linear *self = solving;
    engine_rank *rank = self->rank;
    bool same = engine_solver_kind(run) == SAME_TERM;
    size_t stride = same ? 1 : 3;
    const graph_slot *slots = rank->chunk.slots;
    for (const uint64_t *records = run->words + (same ? 2 : 0), *end = run->words + run->length; records < end;) {
        size_t count = BASE_MIN((size_t)(end - records) / stride, ENGINE_CHUNK);
        engine_vertices_find(rank, records, stride, count);
        engine_slots_prefetch(slots, count, self->totals, sizeof *self->totals);
        BASE_RESERVE(self->touched, self->touched.count + count);
        engine_fixed *totals = self->totals;
        graph_slot *touched = self->touched.items + self->touched.count;
        const uint64_t *term = same ? run->words : records + 1;
        bool in_range = true;
        /* Touches without a branch: early in a round, whether a slot is new to it is a toss-up. */
        for (size_t i = 0; i < count; i++, term += same ? 0 : stride) {
            engine_fixed total = totals[ *touched = slots[i]];
            touched += !(total & 1);
            in_range &= engine_fixed_add(&total, engine_fixed_read(term));
            totals[slots[i]] = total | 1;
        }
        if (!in_range) engine_sums_fail_range(rank, self->column);
        self->touched.count = (size_t)(touched - self->touched.items);
        records += count * stride;
        rank->totals.records += count;
    }
}

/* A stretch of a vertex's edges, with what it offered over each and what it would now.  */
typedef struct {
    size_t count;
    graph_key neighbours[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK], before[ENGINE_CHUNK], after[ENGINE_CHUNK];
    graph_side side;
    size_t group;
    graph_edge_walk walk; /* in place of the group, where edges are parallel */
} stretch;

static bool next_stretch(const engine_linear *self, graph_slot slot, stretch *edges) {
    for (; edges->side < GRAPH_SIDES; edges->side++, edges->group = 0, edges->walk = (graph_edge_walk){0}) {
        if (!offers_on(self, edges->side)) continue;
        const graph_map *map = &self->rank->graph.edges[edges->side][slot];
        if (graph_degree(&self->rank->graph, edges->side, slot) > map->count) {
            for (edges->count = 0; edges->count < ENGINE_CHUNK && graph_edge_next(map, &edges->walk); edges->count++)
                edges->neighbours[edges->count] = edges->walk.neighbour,
                edges->weights[edges->count] = edges->walk.weight;
            if (edges->count) return true;
            continue;
        }
        size_t from = edges->group;
        edges->group = BASE_MIN(from + GROUPS_AT_ONCE, graph_map_groups(map));
        if (from == edges->group) continue;
        edges->count = graph_bulk_read(map, from, edges->group, edges->neighbours,
                                       self->column->reads_weight ? edges->weights : NULL);
        return true;
    }
    return false;
}

static void weigh(const engine_linear *self, graph_slot slot, linear_arguments now, stretch *edges) {
    make_offers(self, slot, self->vertices[slot].sent, edges->weights, edges->count, edges->before);
    make_offers(self, slot, now, edges->weights, edges->count, edges->after);
}

static void start_stretches(stretch *edges) {
    edges->side = GRAPH_OUT;
    edges->group = 0;
    edges->walk = (graph_edge_walk){0};
}

/* The strength is added up afresh: in fixed point, like the totals, small weights would be lost. */
static linear_arguments arguments_now(engine_linear *self, graph_slot slot, double state) {
    if (self->reads_strength && isnan(self->strengths[slot])) {
        long double strength = 0;
        stretch edges;
        for (start_stretches(&edges); next_stretch(self, slot, &edges);)
            for (size_t i = 0; i < edges.count; i++) strength += engine_edge_weight(self->rank, edges.weights[i]);
        self->strengths[slot] = (double)strength;
    }
    return (linear_arguments){state, self->reads_strength ? self->strengths[slot] : 0,
                              (uint32_t)engine_linear_degree(self, slot), INFINITY};
}

/* For a rule that reads no weight: the offers before, now, and from a state of 1. */
enum { BEFORE, AFTER, UNIT, CASES };
BASE_INLINE void make_three_offers(const engine_linear *self, graph_slot slot, linear_arguments now,
                                   double offers[CASES]) {
    const engine_program *program = self->column->program;
    const linear_arguments *sent = &self->vertices[slot].sent;
    remo_vertex sender = self->column->reads_self ? graph_key_to_vertex(self->rank->graph.keys[slot]) : 0;
    remo_word states[CASES] = {remo_word_of_f64(sent->state), remo_word_of_f64(now.state), remo_word_of_f64(1)},
              made[CASES];
    remo_batch batch = {.count = CASES,
                        .words = 1,
                        .params = program->params,
                        .states = (const remo_word *[]){states, states + 1, states + 2},
                        .selves = (remo_vertex[]){sender, sender, sender},
                        .degrees = (double[]){sent->degree, now.degree, now.degree}};
    program->algorithm->propagate(&batch, made);
    for (size_t i = 0; i < CASES; i++) offers[i] = remo_word_to_f64(made[i]);
    offers[BEFORE] = sent->state == 0 ? 0 : within(offers[BEFORE], sent->limit);
}

/* Returns the gain. */
static double measure_residual(const engine_linear *self, graph_slot slot, linear_arguments now, double *figures) {
    if (!self->column->reads_weight) {
        double offers[CASES];
        make_three_offers(self, slot, now, offers);
        figures[LINEAR_SURPLUS] = now.degree * (offers[AFTER] - offers[BEFORE]);
        figures[LINEAR_RESIDUAL] = fabs(figures[LINEAR_SURPLUS]);
        return now.degree * fabs(offers[UNIT]);
    }
    double gain = 0, units[ENGINE_CHUNK];
    stretch edges;
    for (start_stretches(&edges); next_stretch(self, slot, &edges);) {
        weigh(self, slot, now, &edges);
        make_offers(self, slot, (linear_arguments){1, now.strength, now.degree, INFINITY}, edges.weights, edges.count,
                    units);
        for (size_t i = 0; i < edges.count; i++) {
            figures[LINEAR_RESIDUAL] += fabs(edges.after[i] - edges.before[i]);
            figures[LINEAR_SURPLUS] += edges.after[i] - edges.before[i];
            gain += fabs(units[i]);
        }
    }
    return gain;
}

size_t engine_linear_account(engine_linear *self, graph_slot slot) {
    linear_vertex *vertex = &self->vertices[slot];
    double figures[LINEAR_FIGURES] = {[LINEAR_RECEIVED] = engine_linear_received(self, slot)};
    linear_arguments now = arguments_now(self, slot, engine_linear_state(self, slot, figures[LINEAR_RECEIVED]));
    double gain = now.degree > 0 ? measure_residual(self, slot, now, figures) : 0;
    figures[LINEAR_START_PASSED] = gain * vertex->start;
    for (size_t i = 0; i < LINEAR_FIGURES; i++) {
        if (figures[i] == vertex->figures[i]) continue;
        add_checked(self, &self->sums[i], checked(self, figures[i]) - checked(self, vertex->figures[i]));
        vertex->figures[i] = figures[i];
    }
    self->gain = BASE_MAX(self->gain, gain);
    if (now.degree > 0) self->loss = BASE_MAX(self->loss, 1 - gain);
    self->unpublished = true;
    return self->column->reads_weight ? (size_t)now.degree + 1 : 1;
}

static void send_to_all(engine_linear *self, uint64_t tag, const stretch *edges, engine_fixed term) {
    engine_rank *rank = self->rank;
    for (size_t i = 0; i < edges->count; i++) {
        uint32_t peer = graph_owner(&rank->placement, edges->neighbours[i]);
        uint64_t *target = net_outbox_extend(&rank->work, peer, tag, 1);
        if (BASE_UNLIKELY(!target)) {
            engine_fixed_write(target = net_outbox_begin(&rank->work, peer, tag, 3), term);
            target += 2;
        }
        *target = edges->neighbours[i];
    }
}

size_t engine_linear_push(engine_linear *self, graph_slot slot, double state) {
    enum { FEW_EDGES = 32 }; /* below this, a run for each rank would be too short to prefetch along */
    linear_arguments now = arguments_now(self, slot, state);
    bool weighted = self->column->reads_weight;
    stretch edges;
    start_stretches(&edges);
    engine_fixed term = 0;
    double largest = 0;
    if (!weighted && now.degree > 0) {
        double offers[CASES];
        make_three_offers(self, slot, now, offers);
        largest = fabs(offers[AFTER]);
        term = checked(self, offers[AFTER]) - checked(self, offers[BEFORE]);
    }
    uint64_t tag = net_outbox_fresh_tag(&self->rank->work, engine_solver_tag(self->column, SAME_TERM));
    while ((weighted || term) && next_stretch(self, slot, &edges)) {
        if (weighted) weigh(self, slot, now, &edges);
        for (size_t i = 0; weighted && i < edges.count; i++) largest = BASE_MAX(largest, fabs(edges.after[i]));
        if (!weighted && now.degree >= FEW_EDGES * self->rank->net->ranks)
            send_to_all(self, tag, &edges, term);
        else
            for (size_t i = 0; i < edges.count; i++)
                send_term(self, edges.neighbours[i],
                          weighted ? checked(self, edges.after[i]) - checked(self, edges.before[i]) : term);
    }
    now.limit = largest > 0 ? (float)BASE_MIN(largest * 1.001 + FLT_MIN, ENGINE_FIXED_LIMIT) : 0;
    self->vertices[slot].sent = now;
    engine_linear_touch(self, slot);
    return (size_t)now.degree + 1;
}

static bool is_behind(const void *solving) {
    const engine_linear *self = solving;
    return self->touched.count || self->stopped_short;
}

static void publish(void *solving) {
    engine_linear *self = solving;
    engine_column *column = self->column;
    if (!self->unpublished) return;
    self->unpublished = false;
    for (graph_slot slot = 0; slot < self->rank->graph.slots; slot++) {
        double state = engine_linear_state(self, slot, self->vertices[slot].figures[LINEAR_RECEIVED]);
        /* Within the tolerance a value may dip below 0, where the true one never is. */
        remo_word *cell = engine_cell(column, slot),
                  word = remo_word_of_f64(!self->normalized              ? state
                                          : state > 0 && self->whole > 0 ? state / self->whole
                                                                         : 0);
        if (column->watched && cell[1] != word) engine_column_list(column, &column->changed, CELL_IN_CHANGED, slot);
        cell[1] = word;
    }
}

const engine_solver engine_linear_solver = {
    .create = create,
    .destroy = destroy,
    .grow = grow,
    .vertex_added = vertex_added,
    .seed = seed,
    .vertex_gone = vertex_gone,
    .prefetch = prefetch,
    .edge_changed = edge_changed,
    .hear = hear,
    .is_behind = is_behind,
    .next_round = engine_linear_next_round,
    .work = engine_linear_work,
    .report = engine_linear_report,
    .publish = publish,
    .rehome = engine_linear_rehome,
    .pack = engine_linear_pack,
    .unpack = engine_linear_unpack,
    .drop = engine_linear_drop,
    .pack_common = engine_linear_pack_common,
    .unpack_common = engine_linear_unpack_common,
};
