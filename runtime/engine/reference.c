#include "engine/reference.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* Times are positions + 1, so that 0 means never. */
typedef struct {
    graph_key key;
    uint64_t added, removed;
    size_t index; /* among those that are left */
} life;

typedef struct {
    size_t from, to;
    double weight;
} arc;

typedef BASE_VECTOR(life) life_list;
typedef BASE_VECTOR(arc) arc_list;

static int compare_lives(const void *a, const void *b) { return ORDER(((const life *)a)->key, ((const life *)b)->key); }

static int compare_events(const void *a, const void *b) {
    const engine_logged_event *left = a, *right = b;
    if (left->src != right->src) return ORDER(left->src, right->src);
    return left->dst != right->dst ? ORDER(left->dst, right->dst) : ORDER(left->position, right->position);
}

static void fold_lives(life_list *lives) {
    if (!lives->count) return;
    qsort(lives->items, lives->count, sizeof(life), compare_lives);
    life *last = lives->items;
    for (const life *next = last + 1; next < lives->items + lives->count; next++) {
        if (next->key != last->key) *++last = *next;
        last->added = BASE_MAX(last->added, next->added);
        last->removed = BASE_MAX(last->removed, next->removed);
    }
    lives->count = (size_t)(last - lives->items) + 1;
}

static life_list lives_of(const engine_logged_event *events, size_t count) {
    life_list lives = {0};
    size_t fold_at = 1 << 16;
    for (const engine_logged_event *event = events; event != events + count; event++) {
        uint64_t time = event->position + 1;
        if (event->removes && event->dst) continue;
        BASE_PUSH(lives, (life){event->src, event->removes ? 0 : time, event->removes ? time : 0, 0});
        if (event->dst) BASE_PUSH(lives, (life){event->dst, time, 0, 0});
        if (lives.count < fold_at) continue;
        fold_lives(&lives);
        fold_at += 2 * lives.count;
    }
    fold_lives(&lives);
    return lives;
}

static const life *life_of(const life_list *lives, graph_key key) {
    return bsearch(&(life){.key = key}, lives->items, lives->count, sizeof(life), compare_lives);
}

/* An edge is left if its last event adds it, and neither end was removed after that. */
static arc_list edges_left(engine_logged_event *events, size_t count, const life_list *lives, bool directed) {
    arc_list edges = {0};
    if (!count) return edges;
    for (engine_logged_event *event = events; event < events + count && !directed; event++) {
        graph_key src = event->src, dst = event->dst;
        if (dst && dst < src) event->src = dst, event->dst = src;
    }
    qsort(events, count, sizeof *events, compare_events);
    for (const engine_logged_event *event = events; event < events + count; event++) {
        bool superseded = event + 1 < events + count && event[1].src == event->src && event[1].dst == event->dst;
        if (superseded || !event->dst || event->removes) continue;
        const life *src = life_of(lives, event->src), *dst = life_of(lives, event->dst);
        if (src->removed <= event->position && dst->removed <= event->position)
            BASE_PUSH(edges, (arc){src->index, dst->index, event->weight});
    }
    return edges;
}

typedef struct {
    const engine_program *program;
    const engine_reference *reference;
    size_t row_words;
    size_t *first_arc; /* for each vertex, and one beyond */
    arc *arcs;
    size_t *heap, *place, waiting; /* both count from 1; a vertex's place is 0 unless it waits */
} solver;

static void lay_out_arcs(solver *s, const arc_list *edges, remo_along along) {
    size_t vertices = s->reference->vertices;
    s->first_arc = base_alloc(vertices + 2, sizeof *s->first_arc);
    s->arcs = base_alloc(2 * edges->count, sizeof *s->arcs);
    for (size_t i = 0; i < edges->count; i++) {
        if (along & REMO_ALONG_OUT) s->first_arc[edges->items[i].from + 2]++;
        if (along & REMO_ALONG_IN) s->first_arc[edges->items[i].to + 2]++;
    }
    for (size_t v = 2; v < vertices + 2; v++) s->first_arc[v] += s->first_arc[v - 1];
    for (size_t i = 0; i < edges->count; i++) {
        arc edge = edges->items[i];
        if (along & REMO_ALONG_OUT) s->arcs[s->first_arc[edge.from + 1]++] = edge;
        if (along & REMO_ALONG_IN) s->arcs[s->first_arc[edge.to + 1]++] = (arc){edge.to, edge.from, edge.weight};
    }
}

static remo_word *state_of(const solver *s, size_t vertex) {
    return s->reference->rows + vertex * s->row_words + s->program->offset;
}

static bool is_better(const solver *s, const remo_word *a, const remo_word *b) {
    for (size_t i = 0; i < s->program->words; i++)
        if (a[i] != b[i]) return engine_program_is_set(s->program) ? a[i] > b[i] : a[i] < b[i];
    return false;
}

static bool outranks(const solver *s, size_t place, size_t other) {
    return is_better(s, state_of(s, s->heap[place]), state_of(s, s->heap[other]));
}

static void swap_places(solver *s, size_t a, size_t b) {
    size_t vertex = s->heap[a];
    s->place[s->heap[a] = s->heap[b]] = a;
    s->place[s->heap[b] = vertex] = b;
}

static void wait_or_rise(solver *s, size_t vertex) {
    if (!s->place[vertex]) s->heap[s->place[vertex] = ++s->waiting] = vertex;
    for (size_t at = s->place[vertex]; at > 1 && outranks(s, at, at / 2); at /= 2) swap_places(s, at, at / 2);
}

static size_t take_best(solver *s) {
    size_t best = s->heap[1];
    swap_places(s, 1, s->waiting--);
    s->place[best] = 0;
    for (size_t at = 1, child; (child = 2 * at) <= s->waiting; at = child) {
        if (child < s->waiting && outranks(s, child + 1, child)) child++;
        if (!outranks(s, child, at)) break;
        swap_places(s, at, child);
    }
    return best;
}

static void relax(solver *s, const arc *edge) {
    const engine_program *program = s->program;
    const remo_word *from = state_of(s, edge->from);
    remo_word *to = state_of(s, edge->to), offer[REMO_MAX_SET_MEMBERS / 64];
    remo_vertex self = graph_key_to_vertex(s->reference->keys[edge->from]);
    program->algorithm->propagate(
        &(remo_batch){1, program->words, program->params, &from, &self, &edge->weight, NULL, NULL}, offer);
    for (size_t i = 0; i < program->words && engine_program_is_set(program); i++) offer[i] |= to[i];
    if (!is_better(s, offer, to)) return;
    memcpy(to, offer, program->words * sizeof *to);
    wait_or_rise(s, edge->to);
}

static void solve(solver *s, const arc_list *edges, bool directed) {
    const engine_program *program = s->program;
    size_t vertices = s->reference->vertices;
    lay_out_arcs(s, edges, directed ? program->algorithm->along : REMO_ALONG_BOTH);
    s->heap = base_alloc(vertices + 1, sizeof *s->heap);
    s->place = base_alloc(vertices, sizeof *s->place);
    for (size_t v = 0; v < vertices; v++) {
        remo_vertex self = graph_key_to_vertex(s->reference->keys[v]);
        program->algorithm->start(&(remo_batch){1, program->words, program->params, NULL, &self, NULL, NULL, NULL},
                                  state_of(s, v));
        wait_or_rise(s, v);
    }
    while (s->waiting) {
        size_t v = take_best(s);
        for (size_t i = s->first_arc[v]; i < s->first_arc[v + 1]; i++) relax(s, &s->arcs[i]);
    }
    free(s->first_arc);
    free(s->arcs);
    free(s->heap);
    free(s->place);
}

engine_reference engine_reference_compute(const engine_programs *programs, engine_logged_event *events, size_t count,
                                          bool directed) {
    life_list lives = lives_of(events, count);
    engine_reference reference = {.keys = base_alloc(lives.count, sizeof(graph_key))};
    for (size_t i = 0; i < lives.count; i++) {
        lives.items[i].index = reference.vertices;
        if (lives.items[i].added > lives.items[i].removed) reference.keys[reference.vertices++] = lives.items[i].key;
    }
    arc_list edges = edges_left(events, lives.count ? count : 0, &lives, directed);
    reference.edges = edges.count;
    reference.rows = base_alloc(reference.vertices * programs->row_words, sizeof(remo_word));
    for (size_t i = 0; i < programs->count; i++)
        solve(&(solver){.program = &programs->items[i], .reference = &reference, .row_words = programs->row_words},
              &edges, directed);
    free(lives.items);
    free(edges.items);
    return reference;
}

void engine_reference_free(engine_reference *reference) {
    free(reference->keys);
    free(reference->rows);
}
