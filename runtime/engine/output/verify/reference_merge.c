/* Min, max, union and the k best from scratch: relax edges, best vertex first, until nothing improves. */
#include "engine/output/verify/reference_graph.h"

typedef struct {
    const engine_program *program;
    const engine_reference_graph *graph;
    remo_word *states;
    size_t stride;
    size_t *first_arc; /* for each vertex, and one beyond */
    engine_arc *arcs;
    size_t *heap, *place, waiting; /* both count from 1; a vertex's place is 0 unless it waits */
} solver;

static void lay_out_arcs(solver *s) {
    const engine_reference_graph *graph = s->graph;
    remo_along along = graph->directed ? s->program->algorithm->along : REMO_ALONG_BOTH;
    s->first_arc = base_alloc(graph->vertices + 2, sizeof *s->first_arc);
    s->arcs = base_alloc(2 * graph->edge_count, sizeof *s->arcs);
    for (size_t i = 0; i < graph->edge_count; i++) {
        if (along & REMO_ALONG_OUT) s->first_arc[graph->edges[i].from + 2]++;
        if (along & REMO_ALONG_IN) s->first_arc[graph->edges[i].to + 2]++;
    }
    for (size_t v = 2; v < graph->vertices + 2; v++) s->first_arc[v] += s->first_arc[v - 1];
    for (size_t i = 0; i < graph->edge_count; i++) {
        engine_arc edge = graph->edges[i];
        if (along & REMO_ALONG_OUT) s->arcs[s->first_arc[edge.from + 1]++] = edge;
        if (along & REMO_ALONG_IN) s->arcs[s->first_arc[edge.to + 1]++] = engine_arc_reversed(edge);
    }
}

static remo_word *state_of(const solver *s, size_t vertex) { return s->states + vertex * s->stride; }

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

static void make_offer(const solver *s, const engine_arc *edge, const remo_word *from, size_t words, remo_word *offer) {
    engine_reference_offer(s->program, s->graph, edge, s->program->algorithm->propagate,
                           (remo_batch){.words = words, .states = &from}, offer);
}

static void relax(solver *s, const engine_arc *edge) {
    const engine_program *program = s->program;
    remo_word *to = state_of(s, edge->to), offer[REMO_MAX_SET_MEMBERS / 64];
    make_offer(s, edge, state_of(s, edge->from), program->words, offer);
    for (size_t i = 0; i < program->words && engine_program_is_set(program); i++) offer[i] |= to[i];
    if (!is_better(s, offer, to)) return;
    memcpy(to, offer, program->words * sizeof *to);
    wait_or_rise(s, edge->to);
}

static void solve(solver *s) {
    s->heap = base_alloc(s->graph->vertices + 1, sizeof *s->heap);
    s->place = base_alloc(s->graph->vertices, sizeof *s->place);
    for (size_t v = 0; v < s->graph->vertices; v++) wait_or_rise(s, v);
    while (s->waiting) {
        size_t v = take_best(s);
        for (size_t i = s->first_arc[v]; i < s->first_arc[v + 1]; i++) relax(s, &s->arcs[i]);
    }
    free(s->heap);
    free(s->place);
}

/* The k best: pairs are settled one by one, best first, at each vertex that has room and lacks their origin. */
typedef struct {
    remo_word pair[2];
    size_t vertex;
} label;
typedef BASE_VECTOR(label) label_heap;

static bool is_before(const label *a, const label *b) {
    return a->pair[0] != b->pair[0] ? a->pair[0] < b->pair[0] : a->pair[1] < b->pair[1];
}

/* The vertex's first free pair; NULL if it is full or has that origin. */
static remo_word *room_for(const solver *s, const label *wanted) {
    remo_word *pairs = state_of(s, wanted->vertex);
    for (remo_word *pair = pairs; pair < pairs + s->program->words && pair[1] != wanted->pair[1]; pair += 2)
        if (pair[1] == REMO_NO_VERTEX) return pair;
    return NULL;
}

static void add_label(label_heap *heap, label added) {
    BASE_PUSH(*heap, added);
    size_t at = heap->count - 1;
    for (; at && is_before(&added, &heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = added;
}

static label take_label(label_heap *heap) {
    label *items = heap->items, best = items[0], last = items[--heap->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < heap->count; items[at] = items[child], at = child) {
        child += child + 1 < heap->count && is_before(&items[child + 1], &items[child]);
        if (!is_before(&items[child], &last)) break;
    }
    items[at] = last;
    return best;
}

static void rank_origins(const solver *s) {
    label_heap heap = {0};
    for (size_t v = 0; v < s->graph->vertices; v++) {
        remo_word *own = state_of(s, v);
        add_label(&heap, (label){{own[0], own[1]}, v});
        own[0] = own[1] = UINT64_MAX;
    }
    while (heap.count) {
        label best = take_label(&heap);
        remo_word *room = room_for(s, &best);
        if (!room) continue;
        memcpy(room, best.pair, sizeof best.pair);
        for (size_t i = s->first_arc[best.vertex]; i < s->first_arc[best.vertex + 1]; i++) {
            label next = {.vertex = s->arcs[i].to};
            make_offer(s, &s->arcs[i], best.pair, 2, next.pair);
            if (room_for(s, &next)) add_label(&heap, next);
        }
    }
    free(heap.items);
}

void engine_reference_merge(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                            size_t stride) {
    solver s = {.program = program, .graph = graph, .states = states, .stride = stride};
    lay_out_arcs(&s);
    engine_reference_start(program, graph, states, stride);
    if (engine_program_is_ranking(program))
        rank_origins(&s);
    else
        solve(&s);
    free(s.first_arc);
    free(s.arcs);
}
