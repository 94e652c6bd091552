/* Branch and bound. Members are added in rising order and only a larger clique replaces the best, so the first of the
 * largest is the one kept. Candidates are lists while they are many or sparse, and then bit sets, bounded by a greedy
 * colouring: a clique has at most one vertex of each colour. */
#include "clique_search.h"

#include <stdlib.h>

#include "overlap.h"

enum { FEWEST_FOR_BITS = 4, MOST_FOR_BITS = 1024, MOST_WORDS = MOST_FOR_BITS / 64 };
#define ONE_DEGREE (UINT64_C(1) << 32) /* in a key to sort by, above the vertex */

typedef struct {
    uint64_t words[MOST_WORDS];
} bit_set;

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

    size_t words; /* in use, of a bit set */
    uint64_t *rows, *rows_by_place;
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

static int compare_falling(const void *a, const void *b) {
    return (*(const uint64_t *)a < *(const uint64_t *)b) - (*(const uint64_t *)a > *(const uint64_t *)b);
}

static bool has_bit(const uint64_t *bits, size_t bit) { return bits[bit / 64] >> bit % 64 & 1; }
static void flip_bit(uint64_t *bits, size_t bit) { bits[bit / 64] ^= UINT64_C(1) << bit % 64; }

static bit_set neighbours_among(const search *self, const bit_set *set, size_t bit) {
    bit_set found = {0};
    for (size_t i = 0; i < self->words; i++) found.words[i] = set->words[i] & self->rows[bit * self->words + i];
    return found;
}

/* What is left once so many colours have been given out greedily. Any larger clique has a member there. */
static bit_set uncolored(search *self, bit_set left, size_t colors) {
    uint64_t steps = 1;
    for (size_t first = 0; colors; colors--) {
        while (first < self->words && !left.words[first]) first++;
        if (first == self->words) break;
        bit_set open = left;
        for (size_t word = first; word < self->words; word++) {
            for (; open.words[word]; steps++) {
                size_t bit = word * 64 + (size_t)__builtin_ctzll(open.words[word]);
                flip_bit(left.words, bit);
                flip_bit(open.words, bit);
                for (size_t i = word; i < self->words; i++) open.words[i] &= ~self->rows[bit * self->words + i];
            }
        }
    }
    spend(self, steps);
    return left;
}

/* Only if so does it replace the witness, with such a clique. */
static bool holds_clique(search *self, bit_set candidates, size_t size, bit_set *witness) {
    if (!size) {
        *witness = (bit_set){0};
        return true;
    }
    bit_set hopes = uncolored(self, candidates, size - 1);
    for (size_t word = self->words; word--;) {
        while (hopes.words[word] && !self->outcome) {
            size_t bit = word * 64 + 63 - (size_t)__builtin_clzll(hopes.words[word]);
            flip_bit(hopes.words, bit);
            flip_bit(candidates.words, bit);
            if (!holds_clique(self, neighbours_among(self, &candidates, bit), size - 1, witness)) continue;
            flip_bit(witness->words, bit);
            return true;
        }
    }
    return false;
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

/* Gives the best joined items the lowest bits, which makes colourings tight. `bits` gets each place's bit. */
static void build_rows(search *self, index_list list, uint32_t *bits) {
    size_t words = self->words = (list.count + 63) / 64, bytes = list.count * words * sizeof(uint64_t);
    if (!self->rows) {
        size_t most = self->longest < MOST_FOR_BITS ? self->longest : MOST_FOR_BITS, room = most * ((most + 63) / 64);
        self->rows = remo_task_scratch(self->task, 2 * room * sizeof *self->rows);
        self->rows_by_place = self->rows + room;
    }
    uint64_t *later = memset(self->rows_by_place, 0, bytes), order[MOST_FOR_BITS];
    for (size_t a = 0; a < list.count; a++) order[a] = a;
    for (size_t a = 0; a < list.count; a++) {
        for (size_t i = 0, count = find_neighbours(self, list, a, bits); i < count; i++) {
            flip_bit(later + a * words, bits[i]);
            order[a] += ONE_DEGREE;
            order[bits[i]] += ONE_DEGREE;
        }
    }
    qsort(order, list.count, sizeof *order, compare_falling);
    for (uint32_t bit = 0; bit < list.count; bit++) bits[(uint32_t)order[bit]] = bit;
    memset(self->rows, 0, bytes);
    for (size_t word = 0; word < list.count * words; word++) {
        for (size_t a = bits[word / words]; later[word]; later[word] &= later[word] - 1) {
            size_t b = bits[word % words * 64 + (size_t)__builtin_ctzll(later[word])];
            flip_bit(self->rows + a * words, b);
            flip_bit(self->rows + b * words, a);
        }
    }
}

/* Finds the greatest size, and then takes each item in turn that leaves a way to reach it. */
static void branch_on_bits(search *self, size_t depth, index_list list) {
    uint32_t bits[MOST_FOR_BITS] = {0};
    build_rows(self, list, bits);
    bit_set candidates = {0}, witness = {0};
    for (size_t bit = 0; bit < list.count; bit++) flip_bit(candidates.words, bit);
    size_t missing = 0;
    for (size_t size = self->wanted - depth;
         depth + missing <= self->query->at_most && holds_clique(self, candidates, size, &witness); size++)
        missing = size;
    for (size_t place = 0; missing && place < list.count && !self->outcome; place++) {
        if (!has_bit(candidates.words, bits[place])) continue;
        flip_bit(candidates.words, bits[place]);
        bit_set next = neighbours_among(self, &candidates, bits[place]);
        if (!has_bit(witness.words, bits[place]) && !holds_clique(self, next, missing - 1, &witness)) continue;
        choose(self, depth++, list.items[place]);
        candidates = next;
        missing--;
    }
}

/* Every item of the list is a neighbour of all that are chosen. */
static void branch_on_list(search *self, size_t depth, index_list list) {
    if (depth + list.count < self->wanted) return;
    if (list.count >= FEWEST_FOR_BITS && list.count <= MOST_FOR_BITS) {
        branch_on_bits(self, depth, list);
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

static bool are_joined(const search *self, uint32_t a, uint32_t b) {
    index_list later = self->later[a < b ? a : b];
    size_t place = seek(later, 0, a < b ? b : a);
    return place < later.count && later.items[place] == (a < b ? b : a);
}

/* A greedy clique, from the best joined vertex down, is seldom far from the largest; nothing smaller need be tried. */
static void raise_the_bar(search *self) {
    size_t count = self->vertices.count, size = 0;
    uint64_t *order = remo_task_scratch(self->task, count * sizeof *order);
    for (size_t v = 0; v < count; v++) order[v] = self->later[v].count * ONE_DEGREE + v;
    for (size_t v = 0; v < count; v++)
        for (size_t i = 0; i < self->later[v].count; i++) order[self->later[v].items[i]] += ONE_DEGREE;
    qsort(order, count, sizeof *order, compare_falling);
    for (size_t i = 0; i < count && order[i] / ONE_DEGREE >= size && size <= self->query->at_most; i++) {
        size_t joined = 0;
        while (joined < size && are_joined(self, self->chosen[joined], (uint32_t)order[i])) joined++;
        if (joined == size) self->chosen[size++] = (uint32_t)order[i];
    }
    if (size > self->query->at_most) self->outcome = CLIQUE_TOO_LONG;
    if (size > self->wanted) self->wanted = size;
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
    if (!self.outcome && self.longest >= FEWEST_FOR_BITS) raise_the_bar(&self);
    for (uint32_t v = 0; v < vertices.count && !self.outcome && choose(&self, 0, v); v++)
        branch_on_list(&self, 1, self.later[v]);
    return self.outcome;
}
