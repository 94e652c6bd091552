/* A colour for each vertex, from 1 to its degree + 1, that none of its neighbours has.
 *
 * A vertex takes the first colour in its order of preference that no earlier neighbour has, so the answer is a function
 * of the graph. Its preferences are a few pseudo-random picks, then the smallest free colour. A change then seldom
 * reaches a second vertex; with `fewest` there are no picks, which takes far fewer colours but lets changes ripple.
 *
 * Shared:  [ a filter of the colours that it would rather have: 32 | its colour, or 0 so far: 32 ] */
#include <stdlib.h>

#include <remo/task.h>

enum { FEWEST };
enum { PICKS = 16 };

static uint64_t stir(uint64_t x) {
    x = (x + UINT64_C(0x9e3779b97f4a7c15)) * UINT64_C(0xd6e8feb86659fd93);
    x = (x ^ x >> 32) * UINT64_C(0xd6e8feb86659fd93);
    return x ^ x >> 32;
}

/* Evenly from 1 to degree + 1. A higher degree changes a pick only to one of the colours that it adds: each range
 * [2^i, 2^(i+1)) holds candidates half of the time, and the pick is the highest candidate that the degree allows. */
static uint32_t pick(remo_vertex vertex, unsigned attempt, size_t degree) {
    if (!degree) return 1;
    uint64_t seed = stir(vertex + attempt), ranges = seed & UINT64_MAX >> __builtin_clzll(degree);
    for (uint64_t base; ranges; ranges ^= base) {
        base = UINT64_C(1) << (63 - __builtin_clzll(ranges));
        uint64_t draw = stir(seed + base), candidate = base + (draw & (base - 1));
        while (candidate > degree) candidate = (draw = stir(draw)) & (2 * base - 1);
        if (candidate >= base) return (uint32_t)candidate + 1;
    }
    return 1;
}

static unsigned picks_of(const remo_value *params) { return params[FEWEST].boolean ? 0 : PICKS; }
static uint32_t color_of(remo_word shared) { return (uint32_t)shared; }
static uint32_t filter_of(uint32_t color) { return UINT32_C(1) << color % 17 | UINT32_C(1) << (17 + color % 15); }

/* `taken` has an entry for each colour up to degree + 1. Returns the word to share. */
static remo_word choose(const remo_value *params, remo_vertex vertex, size_t degree, const bool *taken) {
    remo_word passed = 0;
    for (unsigned attempt = 0; attempt < picks_of(params); attempt++) {
        uint32_t color = pick(vertex, attempt, degree);
        if (!taken[color]) return passed << 32 | color;
        passed |= filter_of(color);
    }
    uint32_t color = 1;
    while (taken[color]) color++;
    return (remo_word)UINT32_MAX << 32 | color;
}

static bool would_take(const remo_task *task, remo_word shared, uint32_t freed) {
    if (task->params[FEWEST].boolean) return freed < color_of(shared);
    return (shared >> 32 & filter_of(freed)) == filter_of(freed);
}

static bool picks_have_moved(const remo_task *task) {
    size_t before = task->degree + task->removed.count - task->added.count;
    size_t lower = before < task->degree ? before : task->degree, higher = before + task->degree - lower;
    for (unsigned attempt = 0; lower < higher && attempt < picks_of(task->params); attempt++) {
        uint32_t color = pick(task->self, attempt, higher);
        if (color > lower + 1) return true;
        if (color == color_of(task->shared[0])) break;
    }
    return false;
}

static bool choose_anew(remo_task *task) {
    remo_vertex_set earlier = remo_set_before(remo_task_neighbours(task), task->self);
    const remo_word *theirs = remo_task_read_shared(task, earlier);
    if (!theirs) return false;
    bool *taken = memset(remo_task_scratch(task, task->degree + 2), 0, task->degree + 2);
    for (size_t i = 0; i < earlier.count; i++)
        taken[color_of(theirs[i]) <= task->degree + 1 ? color_of(theirs[i]) : 0] = true;
    task->shared[0] = choose(task->params, task->self, task->degree, taken);
    task->state[0] = color_of(task->shared[0]);
    return true;
}

/* Spawns the later ones that have the colour `taken`, or would rather have `freed`. Either may be 0. */
static void wake(remo_task *task, remo_vertex_set vertices, uint32_t taken, uint32_t freed) {
    remo_vertex_set later = remo_set_after(vertices, task->self);
    const remo_word *theirs = later.count ? remo_task_read_shared(task, later) : NULL;
    for (size_t i = 0; theirs && i < later.count; i++)
        if ((taken && color_of(theirs[i]) == taken) || (freed && would_take(task, theirs[i], freed)))
            remo_task_spawn(task, later.members[i], 0);
}

/* The earlier end of a changed edge looks after it, since only that end knows the colour that it had. */
static void run(remo_task *task) {
    uint32_t before = color_of(task->shared[0]);
    if (!task->is_gone && (task->is_new || task->is_spawned || picks_have_moved(task)) && !choose_anew(task)) return;
    uint32_t color = color_of(task->shared[0]);
    if (color != before)
        wake(task, remo_task_neighbours(task), color, before);
    else
        wake(task, task->added, color, 0);
    wake(task, task->removed, 0, before);
}

static bool reference(const remo_task_graph *graph, remo_word *colors) {
    for (size_t v = 0; v < graph->count; v++) {
        size_t degree = graph->starts[v + 1] - graph->starts[v];
        bool *taken = calloc(degree + 2, sizeof *taken);
        if (!taken) return false;
        for (size_t i = graph->starts[v]; i < graph->starts[v + 1] && graph->neighbours[i] < v; i++)
            if (colors[graph->neighbours[i]] <= degree + 1) taken[colors[graph->neighbours[i]]] = true;
        colors[v] = color_of(choose(graph->params, graph->vertices[v], degree, taken));
        free(taken);
    }
    return true;
}

static void start(const remo_batch *batch, remo_word *states) { memset(states, 0, batch->count * sizeof *states); }

static void measure(const remo_batch *batch, remo_word *values, bool *counted) {
    for (size_t i = 0; i < batch->count; i++) values[i] = batch->states[i][0], counted[i] = true;
}

const remo_algorithm lib_color = {
    .size = sizeof(remo_algorithm),
    .name = "color",
    .summary = "A colour that no neighbour has, from 1 to degree + 1.",
    .merge = REMO_MERGE_TASKS,
    .field_count = 1,
    .fields = (const remo_field[]){{"color", REMO_U32}},
    .param_count = 1,
    .params = (const remo_param[]){{"fewest", REMO_BOOL, "false"}},
    .aggregate_count = 1,
    .aggregates = (const remo_aggregate[]){{"colors", REMO_AGGREGATE_GROUPS, REMO_U32, measure}},
    .start = start,
    .tasks = &(const remo_task_rules){sizeof(remo_task_rules), .shared_words = 1, .run = run, .reference = reference},
};
