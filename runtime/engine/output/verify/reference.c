#include "engine/output/verify/reference.h"

#include <math.h>

#include "engine/output/verify/reference_graph.h"
#include "engine/output/verify/reference_pair.h"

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

static int compare_times(const void *a, const void *b) {
    const engine_logged_event *left = a, *right = b;
    return left->time != right->time ? ORDER(left->time, right->time) : ORDER(left->position, right->position);
}

size_t engine_reference_keep_view(engine_logged_event *events, size_t count, io_time after, io_time until) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (events[i].time > after && events[i].time <= until) events[kept++] = events[i];
    if (kept) qsort(events, kept, sizeof *events, compare_times);
    for (size_t i = 0; i < kept; i++) events[i].position = i;
    return kept;
}

typedef struct {
    arc_list edges, contacts;
    bool wants_contacts;
    double *numbers; /* for each edge */
} arcs_left;

static void add_edge(arcs_left *left, const engine_logged_events *events, const engine_logged_event *records,
                     size_t count, engine_arc arc) {
    double *numbers = left->numbers + left->edges.count * events->reading->property_count;
    arc.weight = engine_reference_combine(events, records, count, numbers);
    arc.numbers = numbers;
    for (size_t i = 0; i < count && left->wants_contacts; i++) {
        arc.time = io_time_to_f64(records[i].time);
        BASE_PUSH(left->contacts, arc);
    }
    BASE_PUSH(left->edges, arc);
}

/* Goes back from a pair's last event to the latest removal of the whole pair or of an end. */
static void add_pair(arcs_left *left, const engine_logged_events *events, const engine_logged_event *first,
                     engine_logged_event *end, const life_list *lives) {
    const life *src = life_of(lives, first->src), *dst = life_of(lives, first->dst);
    if (!src || !dst) return;
    engine_logged_event *records = end;
    while (records > first && (!records[-1].removes || records[-1].key) &&
           records[-1].position >= BASE_MAX(src->removed, dst->removed))
        records--;
    size_t count = engine_reference_keep_records(records, (size_t)(end - records));
    size_t per_edge = events->repeats == REMO_REPEATS_EACH ? 1 : count;
    for (size_t i = 0; i < count; i += per_edge)
        add_edge(left, events, records + i, per_edge, (engine_arc){.from = src->index, .to = dst->index});
}

static void find_arcs(arcs_left *left, const engine_logged_events *events, const life_list *lives, bool directed) {
    engine_logged_event *first = events->items, *end = first + events->count;
    for (engine_logged_event *event = first; event < end && !directed; event++) {
        graph_key src = event->src, dst = event->dst;
        if (dst && dst < src) event->src = dst, event->dst = src;
    }
    qsort(first, events->count, sizeof *first, compare_events);
    for (engine_logged_event *next = first; first < end; first = next) {
        while (next < end && next->src == first->src && next->dst == first->dst) next++;
        if (first->dst) add_pair(left, events, first, next, lives);
    }
}

engine_reference engine_reference_compute(const engine_programs *programs, const engine_logged_events *events,
                                          bool directed) {
    life_list lives = lives_of(events->items, events->count);
    engine_reference reference = {.keys = base_alloc(lives.count, sizeof(graph_key))};
    for (size_t i = 0; i < lives.count; i++) {
        lives.items[i].index = reference.vertices;
        if (lives.items[i].added > lives.items[i].removed) reference.keys[reference.vertices++] = lives.items[i].key;
    }
    arcs_left left = {.numbers = base_alloc(events->count * events->reading->property_count, sizeof(double))};
    for (size_t i = 0; i < programs->count; i++)
        left.wants_contacts |= (programs->items[i].algorithm->flags & REMO_RULE_READS_TIME) != 0;
    if (lives.count) find_arcs(&left, events, &lives, directed);
    reference.edges = left.edges.count;
    reference.rows = base_alloc(reference.vertices * programs->row_words, sizeof(remo_word));
    for (size_t i = 0; i < programs->count; i++) {
        const engine_program *program = &programs->items[i];
        const arc_list *arcs = program->algorithm->flags & REMO_RULE_READS_TIME ? &left.contacts : &left.edges;
        engine_reference_graph graph = {reference.vertices, arcs->count, reference.keys,
                                        arcs->items,        directed,    events->reading};
        remo_word *states = reference.rows + program->offset;
        if (program->algorithm->merge == REMO_MERGE_TASKS)
            reference.unchecked |= (uint64_t)!engine_reference_tasks(program, &graph, states, programs->row_words) << i;
        else if (program->algorithm->merge == REMO_MERGE_SUM)
            engine_reference_sum(program, &graph, states, programs->row_words);
        else
            engine_reference_merge(program, &graph, states, programs->row_words);
    }
    free(lives.items);
    free(left.edges.items);
    free(left.contacts.items);
    free(left.numbers);
    return reference;
}

void engine_reference_free(engine_reference *reference) {
    free(reference->keys);
    free(reference->rows);
}
