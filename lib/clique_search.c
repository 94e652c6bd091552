/* Branch and bound. Members are added in rising order and only a larger clique replaces the best, so the first of the
 * largest is the one kept. Candidates are lists while they are many or sparse, and then bit sets, bounded by a greedy
 * colouring: a clique has at most one vertex of each colour. */
#include "clique_search.h"

#include "overlap.h"

enum { FEWEST_FOR_BITS = 4, MOST_FOR_BITS = 1024, MOST_WORDS = MOST_FOR_BITS / 64 };

typedef struct {
    uint32_t *items;
    size_t count;
} index_list;

typedef struct {
    remo_task *task;
    remo_vertex_set vertices;
    clique_query *query;
    clique_outcome outcome;
    size_t wanted;         /* the size that would be an improvement */
    index_list *later;     /* for each vertex, its later neighbours */
    uint32_t *chosen;      /* for each depth */
    uint32_t **candidates; /* for each depth, room for the longest of `later`, once needed */
    size_t longest;

    const uint32_t *names; /* the vertex that each bit stands for */
    size_t words;
    uint64_t *rows;
} search;

static bool spend(search *self, uint64_t steps) {
    if (steps > self->query->budget && !self->outcome) self->outcome = CLIQUE_OVER_BUDGET;
    self->query->budget -= steps < self->query->budget ? steps : self->query->budget;
    return !self->outcome;
}

/* False if the search is over. */
static bool choose(search *self, size_t depth, uint32_t vertex) {
    self->chosen[depth++] = vertex;
    if (depth > self->query->at_most) self->outcome = CLIQUE_TOO_LONG;
    if (self->outcome || depth < self->wanted) return !self->outcome;
    for (size_t i = 0; i < depth; i++) self->query->members[i] = self->vertices.members[self->chosen[i]];
    self->query->count = depth;
    self->wanted = depth + 1;
    return true;
}

/* Colours from the last candidate down, so that those after a vertex need no more colours than had been started by its
 * turn. Returns one more than the last candidate that can begin a clique of `size`, or 0. */
static size_t last_hope(search *self, const uint64_t *candidates, size_t size) {
    uint64_t left[MOST_WORDS], open[MOST_WORDS], steps = 0;
    memcpy(left, candidates, self->words * sizeof *left);
    for (size_t words = self->words, colors = 1;; colors++) {
        while (words && !left[words - 1]) words--;
        if (!words || colors >= size) {
            spend(self, steps);
            return words ? words * 64 - (size_t)__builtin_clzll(left[words - 1]) : 0;
        }
        memcpy(open, left, words * sizeof *open);
        for (size_t word = words; word--;) {
            for (; open[word]; steps++) {
                size_t bit = 63 - (size_t)__builtin_clzll(open[word]);
                const uint64_t *row = self->rows + (word * 64 + bit) * self->words;
                left[word] ^= UINT64_C(1) << bit;
                open[word] ^= UINT64_C(1) << bit;
                for (size_t i = 0; i <= word; i++) open[i] &= ~row[i];
            }
        }
    }
}

static void branch_on_bits(search *self, size_t depth, uint64_t *candidates) {
    size_t end = 0;
    for (size_t word = 0, bounded_for = 0; word < self->words; word++) {
        while (candidates[word]) {
            if (bounded_for != self->wanted) end = last_hope(self, candidates, (bounded_for = self->wanted) - depth);
            size_t vertex = word * 64 + (size_t)__builtin_ctzll(candidates[word]);
            if (vertex >= end || !spend(self, 1) || !choose(self, depth, self->names[vertex])) return;
            candidates[word] &= candidates[word] - 1;
            uint64_t next[MOST_WORDS] = {0};
            for (size_t i = 0; i < self->words; i++) next[i] = candidates[i] & self->rows[vertex * self->words + i];
            branch_on_bits(self, depth + 1, next);
        }
    }
}

static size_t seek(index_list list, size_t from, uint32_t item) {
    size_t reach = 1;
    for (; from + reach <= list.count && list.items[from + reach - 1] < item; reach *= 2) from += reach;
    for (reach /= 2; reach; reach /= 2)
        if (from + reach <= list.count && list.items[from + reach - 1] < item) from += reach;
    return from;
}

/* The places in `list` of its item's neighbours. Returns their number. */
static size_t find_neighbours(search *self, index_list list, size_t place, uint32_t *places) {
    index_list theirs = self->later[list.items[place]];
    size_t found = 0, steps = 1;
    for (size_t ours = place + 1, their = 0; ours < list.count && their < theirs.count; steps++) {
        if (list.items[ours] < theirs.items[their])
            ours = seek(list, ours + 1, theirs.items[their]);
        else if (list.items[ours] > theirs.items[their])
            their = seek(theirs, their + 1, list.items[ours]);
        else
            places[found++] = (uint32_t)ours++, their++;
    }
    spend(self, steps);
    return found;
}

static void switch_to_bits(search *self, size_t depth, index_list list) {
    size_t words = self->words = (list.count + 63) / 64;
    if (!self->rows) {
        size_t most = self->longest < MOST_FOR_BITS ? self->longest : MOST_FOR_BITS;
        self->rows = remo_task_scratch(self->task, most * ((most + 63) / 64) * sizeof *self->rows);
    }
    self->names = list.items;
    uint64_t *rows = memset(self->rows, 0, list.count * words * sizeof *rows), all[MOST_WORDS] = {0};
    uint32_t places[MOST_FOR_BITS];
    for (size_t a = 0; a < list.count; a++) {
        all[a / 64] |= UINT64_C(1) << a % 64;
        for (size_t i = 0, count = find_neighbours(self, list, a, places); i < count; i++) {
            rows[a * words + places[i] / 64] |= UINT64_C(1) << places[i] % 64;
            rows[places[i] * words + a / 64] |= UINT64_C(1) << a % 64;
        }
    }
    branch_on_bits(self, depth, all);
}

/* Every item of the list is a neighbour of all that are chosen. */
static void branch_on_list(search *self, size_t depth, index_list list) {
    if (depth + list.count < self->wanted) return;
    if (list.count >= FEWEST_FOR_BITS && list.count <= MOST_FOR_BITS) {
        switch_to_bits(self, depth, list);
        return;
    }
    if (!self->candidates[depth])
        self->candidates[depth] = remo_task_scratch(self->task, self->longest * sizeof(uint32_t));
    for (size_t place = 0; place < list.count && depth + list.count - place >= self->wanted; place++) {
        if (!choose(self, depth, list.items[place])) return;
        index_list next = {self->candidates[depth], find_neighbours(self, list, place, self->candidates[depth])};
        for (size_t i = 0; i < next.count; i++) next.items[i] = list.items[next.items[i]];
        branch_on_list(self, depth + 1, next);
    }
}

static void list_later_neighbours(search *self, const remo_task_edges *edges) {
    lib_overlap overlap = lib_overlap_with(self->task, self->vertices);
    for (size_t v = 0; v < self->vertices.count && !self->outcome; v++) {
        lib_prefetch_ahead(edges, v, self->vertices.count);
        size_t count = lib_overlap_find(&overlap, v + 1, edges[v].neighbours), bytes = count * sizeof(uint32_t);
        self->later[v] =
            (index_list){count ? memcpy(remo_task_scratch(self->task, bytes), overlap.places, bytes) : NULL, count};
        if (count > self->longest) self->longest = count;
        spend(self, count);
    }
}

clique_outcome lib_clique_search(remo_task *task, remo_vertex_set vertices, const remo_task_edges *edges,
                                 clique_query *query) {
    query->count = 0;
    search self = {.task = task, .vertices = vertices, .query = query, .wanted = query->at_least ? query->at_least : 1};
    if (vertices.count < self.wanted) return CLIQUE_FOUND;
    self.later = remo_task_scratch(task, vertices.count * sizeof *self.later);
    list_later_neighbours(&self, edges);
    size_t depths = (self.longest < query->at_most ? self.longest : query->at_most) + 2;
    self.chosen = remo_task_scratch(task, depths * sizeof *self.chosen);
    self.candidates = memset(remo_task_scratch(task, depths * sizeof(uint32_t *)), 0, depths * sizeof(uint32_t *));
    for (uint32_t v = 0; v < vertices.count && !self.outcome && choose(&self, 0, v); v++)
        branch_on_list(&self, 1, self.later[v]);
    return self.outcome;
}
