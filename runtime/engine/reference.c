#include "engine/reference.h"

#include "engine/reference_graph.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* Times are positions + 1, so that 0 means never. */
typedef struct {
    graph_key key;
    uint64_t added, removed;
    size_t index; /* among those that are left */
} life;

typedef BASE_VECTOR(life) life_list;
typedef BASE_VECTOR(engine_arc) arc_list;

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
            BASE_PUSH(edges, (engine_arc){src->index, dst->index, event->weight});
    }
    return edges;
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
    engine_reference_graph graph = {reference.vertices, edges.count, reference.keys, edges.items, directed};
    for (size_t i = 0; i < programs->count; i++) {
        const engine_program *program = &programs->items[i];
        remo_word *states = reference.rows + program->offset;
        if (program->algorithm->merge == REMO_MERGE_TASKS)
            reference.unchecked |= (uint64_t)!engine_reference_tasks(program, &graph, states, programs->row_words) << i;
        else if (program->algorithm->merge == REMO_MERGE_SUM)
            engine_reference_sum(program, &graph, states, programs->row_words);
        else
            engine_reference_merge(program, &graph, states, programs->row_words);
    }
    free(lives.items);
    free(edges.items);
    return reference;
}

void engine_reference_free(engine_reference *reference) {
    free(reference->keys);
    free(reference->rows);
}
