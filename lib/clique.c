/* A largest clique that holds each watched vertex: of those, the first in scrambled order, so that the answer is a
 * function of the graph. Finding one is NP-hard; a vertex whose search passes `budget` steps, or whose clique is longer
 * than `length`, gets an empty row and a warning.
 *
 * A changed edge can matter only to its ends and their common neighbours. An end searches just the cliques through an
 * added edge, unless it has lost a member. A common neighbour is woken if a removed edge may lie in its clique, or an
 * added one has enough common neighbours to match it.
 *
 * Shared:  [ a filter of the members: 48 | size: 16 ][ the last cut in which it searched all its neighbours ] */
#include <stdlib.h>

#include "clique_search.h"
#include "overlap.h"

enum { WATCH, LENGTH, BUDGET };
enum { SIZE, COUNT, MEMBERS };
enum { SUMMARY, SEARCHED, SHARED_WORDS };
enum { SIZE_BITS = 16, SIZE_MASK = (1 << SIZE_BITS) - 1, NEIGHBOURS_PER_ADDED_EDGE = 4 };

static bool is_watched(const remo_value *params, remo_vertex vertex) {
    return !params[WATCH].set.count || remo_set_has(params[WATCH].set, vertex);
}

static remo_word filter_of(remo_vertex vertex) { return UINT64_C(1) << (SIZE_BITS + vertex % (64 - SIZE_BITS)); }

static remo_vertex_set members_of(const remo_word *state) {
    return (remo_vertex_set){state + MEMBERS, state[COUNT] == REMO_EMPTY ? 0 : state[COUNT]};
}

static void clear_row(remo_word *state, size_t words) { memset(state, 0xff, words * sizeof *state); }

/* Keeps the members in order. The row has room. */
static void add_member(remo_word *state, remo_vertex member) {
    size_t place = members_of(state).count;
    state[SIZE] = state[COUNT] = place + 1;
    for (; place && state[MEMBERS + place - 1] > member; place--) state[MEMBERS + place] = state[MEMBERS + place - 1];
    state[MEMBERS + place] = member;
}

static bool is_better(remo_vertex_set a, remo_vertex_set b) {
    if (a.count != b.count) return a.count > b.count;
    for (size_t i = 0; i < a.count; i++)
        if (a.members[i] != b.members[i]) return a.members[i] < b.members[i];
    return false;
}

/* Offers the best clique of the vertex, `partner` if there is one, and some of the candidates. False if it must wait,
 * or has given up. */
static bool search(remo_task *task, remo_vertex partner, remo_vertex_set candidates, uint64_t *budget) {
    const remo_task_edges *edges = remo_task_read_edges(task, candidates);
    if (!edges) return false;
    size_t given = partner == REMO_NO_VERTEX ? 1 : 2, length = task->params[LENGTH].u32;
    size_t size = members_of(task->state).count;
    clique_query query = {.at_least = size > given ? size - given : 0, .at_most = length - given, .budget = *budget};
    query.members = remo_task_scratch(task, candidates.count * sizeof *query.members);
    clique_outcome outcome = given > length ? CLIQUE_TOO_LONG : lib_clique_search(task, candidates, edges, &query);
    *budget = query.budget;
    if (outcome != CLIQUE_FOUND) {
        remo_task_warn(task, outcome == CLIQUE_TOO_LONG
                                 ? "its clique has too many members to list, so its row was left empty; raise -p length"
                                 : "the search ran out of steps, so its row was left empty; raise -p budget");
        clear_row(task->state, task->words);
        return false;
    }
    if (query.count + given < size) return true;
    remo_word *row = remo_task_scratch(task, (MEMBERS + query.count + given) * sizeof *row);
    row[COUNT] = query.count;
    memcpy(row + MEMBERS, query.members, query.count * sizeof *row);
    add_member(row, task->self);
    if (partner != REMO_NO_VERTEX) add_member(row, partner);
    if (is_better(members_of(row), members_of(task->state)))
        memcpy(task->state, row, (MEMBERS + row[COUNT]) * sizeof *row);
    return true;
}

static remo_vertex_set members_at(const lib_overlap *overlap, size_t count) {
    remo_vertex *members = remo_task_scratch(overlap->task, count * sizeof *members);
    for (size_t i = 0; i < count; i++) members[i] = overlap->set.members[overlap->places[i]];
    return (remo_vertex_set){members, count};
}

static void search_added_edges(remo_task *task, uint64_t *budget) {
    const remo_task_edges *edges = remo_task_read_edges(task, task->added);
    lib_overlap own = lib_overlap_with(task, remo_task_neighbours(task));
    /* Asks for every list before the first search, or each that is missing would start them all again. */
    bool at_hand = edges;
    for (size_t i = 0; edges && task->added.count > 1 && i < task->added.count; i++) {
        size_t common = lib_overlap_find(&own, 0, edges[i].neighbours);
        if (common && common + 2 >= task->state[SIZE])
            at_hand &= remo_task_read_edges(task, members_at(&own, common)) != NULL;
    }
    for (size_t i = 0; at_hand && i < task->added.count; i++) {
        size_t common = lib_overlap_find(&own, 0, edges[i].neighbours);
        if (common + 2 >= task->state[SIZE] && !search(task, task->added.members[i], members_at(&own, common), budget))
            return;
    }
}

static bool must_search_all(const remo_task *task) {
    bool must = task->is_spawned || task->state[SIZE] == REMO_EMPTY ||
                task->added.count * NEIGHBOURS_PER_ADDED_EDGE > task->degree;
    for (size_t i = 0; !must && i < task->removed.count; i++)
        must = remo_set_has(members_of(task->state), task->removed.members[i]);
    return must;
}

static void update_own(remo_task *task) {
    uint64_t budget = task->params[BUDGET].u64;
    if (must_search_all(task)) {
        clear_row(task->state, task->words);
        search(task, REMO_NO_VERTEX, remo_task_neighbours(task), &budget);
        task->shared[SEARCHED] = task->cut;
    } else {
        search_added_edges(task, &budget);
    }
    /* An empty row is woken by every change. */
    remo_vertex_set members = members_of(task->state);
    task->shared[SUMMARY] = members.count ? members.count : ~(remo_word)SIZE_MASK;
    for (size_t i = 0; i < members.count; i++) task->shared[SUMMARY] |= filter_of(members.members[i]);
}

/* A common neighbour that gained its own edge to either end searches through that edge anyway. */
static void wake_common_neighbours(remo_task *task, lib_overlap *own, remo_vertex_set changed, bool added) {
    remo_vertex_set later = remo_set_after(changed, task->self);
    const remo_task_edges *edges = later.count ? remo_task_read_edges(task, later) : NULL;
    for (size_t i = 0; edges && i < later.count; i++) {
        if (edges[i].added.count == edges[i].neighbours.count) continue;
        size_t common = lib_overlap_find(own, 0, edges[i].neighbours), kept = 0;
        for (size_t c = 0; c < common; c++) {
            remo_vertex third = own->set.members[own->places[c]];
            if (is_watched(task->params, third) && !remo_set_has(task->added, third) &&
                !remo_set_has(edges[i].added, third))
                own->places[kept++] = own->places[c];
        }
        remo_vertex_set thirds = members_at(own, kept);
        const remo_word *shared = kept ? remo_task_read_shared(task, thirds) : NULL;
        remo_word ends = filter_of(task->self) | filter_of(later.members[i]);
        for (size_t t = 0; shared && t < kept; t++, shared += SHARED_WORDS)
            if (shared[SEARCHED] != task->cut &&
                (added ? common + 2 >= (shared[SUMMARY] & SIZE_MASK) : (shared[SUMMARY] & ends) == ends))
                remo_task_spawn(task, thirds.members[t], 0);
    }
}

static void run(remo_task *task) {
    if (task->is_gone) return;
    if (is_watched(task->params, task->self) && task->shared[SEARCHED] != task->cut) update_own(task);
    if (task->added.count == task->degree) return;
    lib_overlap own = lib_overlap_with(task, remo_task_neighbours(task));
    if (task->params[WATCH].set.count && !lib_overlap_find(&own, 0, task->params[WATCH].set)) return;
    wake_common_neighbours(task, &own, task->added, true);
    wake_common_neighbours(task, &own, task->removed, false);
}

/* For --verify: tries every clique that could still be the largest, with no budget. */
typedef struct {
    const remo_task_graph *graph;
    size_t *chosen, *best, best_count, limit;
} enumeration;

static int compare_indices(const void *a, const void *b) {
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static bool enumerate(enumeration *all, size_t depth, const size_t *candidates, size_t count) {
    if (depth > all->best_count) memcpy(all->best, all->chosen, (all->best_count = depth) * sizeof *all->best);
    size_t *next = malloc((count + 1) * sizeof *next);
    bool had_memory = next;
    for (size_t i = 0; had_memory && depth + count - i > all->best_count && all->best_count < all->limit; i++) {
        size_t v = all->chosen[depth] = candidates[i], found = 0;
        const size_t *lists[] = {candidates + i + 1, all->graph->neighbours + all->graph->starts[v]};
        size_t counts[] = {count - i - 1, all->graph->starts[v + 1] - all->graph->starts[v]};
        bool shorter = counts[1] < counts[0];
        for (size_t j = 0; j < counts[shorter]; j++)
            if (bsearch(&lists[shorter][j], lists[!shorter], counts[!shorter], sizeof v, compare_indices))
                next[found++] = lists[shorter][j];
        had_memory = enumerate(all, depth + 1, next, found);
    }
    free(next);
    return had_memory;
}

static bool reference(const remo_task_graph *graph, remo_word *states) {
    size_t chosen[REMO_MAX_LENGTH], best[REMO_MAX_LENGTH];
    for (size_t v = 0; v < graph->count; v++) {
        if (!is_watched(graph->params, graph->vertices[v])) continue;
        enumeration all = {graph, chosen, best, 0, graph->params[LENGTH].u32};
        if (!enumerate(&all, 0, graph->neighbours + graph->starts[v], graph->starts[v + 1] - graph->starts[v]))
            return false;
        if (all.best_count == all.limit) continue;
        for (size_t i = 0; i < all.best_count; i++) add_member(states + v * graph->words, graph->vertices[best[i]]);
        add_member(states + v * graph->words, graph->vertices[v]);
    }
    return true;
}

static void start(const remo_batch *batch, remo_word *states) { clear_row(states, batch->count * batch->words); }

static void measure(const remo_batch *batch, remo_word *values, bool *counted) {
    for (size_t i = 0; i < batch->count; i++) counted[i] = (values[i] = batch->states[i][SIZE]) != REMO_EMPTY;
}

const remo_algorithm lib_clique = {
    .size = sizeof(remo_algorithm),
    .name = "clique",
    .summary = "A largest clique that holds each watched vertex; by default all are watched.",
    .merge = REMO_MERGE_TASKS,
    .field_count = 2,
    .fields = (const remo_field[]){{"size", REMO_U32}, {"members", REMO_VERTEX_LIST}},
    .param_count = 3,
    .params = (const remo_param[]){{"watch", REMO_VERTEX_SET, ""},
                                   {"length", REMO_U32, "128"},
                                   {"budget", REMO_U64, "20000000"}},
    .length = LENGTH,
    .aggregate_count = 1,
    .aggregates = (const remo_aggregate[]){{"largest", REMO_AGGREGATE_MAX, REMO_U32, measure}},
    .start = start,
    .tasks = &(const remo_task_rules){sizeof(remo_task_rules), .shared_words = SHARED_WORDS, .reads_edges = true,
                                      .run = run, .reference = reference},
};
