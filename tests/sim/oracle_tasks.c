/* The right colours, triangles and cliques, from the matrix. Vertices are taken by their places in scrambled order. */
#include "sim/oracle.h"

enum { PICKS = 16 };

typedef struct {
    int count;
    bool joined[SIM_MOST_VERTICES][SIM_MOST_VERTICES];
    int degrees[SIM_MOST_VERTICES], neighbours[SIM_MOST_VERTICES][SIM_MOST_VERTICES];
} simple_graph;

typedef struct {
    int count, members[SIM_MOST_VERTICES];
} clique;

static void simplify(const sim_oracle *oracle, simple_graph *graph) {
    graph->count = oracle->scenario->vertices;
    for (int a = 0; a < graph->count; a++)
        for (int b = 0; b < graph->count; b++) {
            int u = oracle->by_scramble[a], v = oracle->by_scramble[b];
            graph->joined[a][b] =
                a != b && (oracle->lightest[u][v] != SIM_NO_EDGE || oracle->lightest[v][u] != SIM_NO_EDGE);
            if (graph->joined[a][b]) graph->neighbours[a][graph->degrees[a]++] = b;
        }
}

/* The order of preference is part of the answer, so this must give what lib/color.c's does. */
static uint64_t stir(uint64_t x) {
    x += UINT64_C(0x9e3779b97f4a7c15);
    for (int round = 0; round < 2; round++) x *= UINT64_C(0xd6e8feb86659fd93), x ^= x >> 32;
    return x;
}

static int pick(uint64_t seed, uint64_t degree) {
    for (uint64_t base = SIM_MOST_VERTICES; base; base /= 2) {
        if (base > degree || !(seed & base)) continue;
        uint64_t draw = stir(seed + base), candidate = base + draw % base;
        while (candidate > degree) candidate = (draw = stir(draw)) % (2 * base);
        if (candidate >= base) return (int)candidate + 1;
    }
    return 1;
}

static int color_of(const simple_graph *graph, int place, remo_vertex vertex, const int *colors) {
    bool taken[SIM_MOST_VERTICES + 2] = {0};
    for (int other = 0; other < place; other++)
        if (graph->joined[place][other]) taken[colors[other]] = true;
    for (int attempt = 0;; attempt++) {
        int color = attempt < PICKS ? pick(stir(vertex + (uint64_t)attempt), (uint64_t)graph->degrees[place])
                                    : attempt - PICKS + 1;
        if (!taken[color]) return color;
    }
}

static void write_triangles(const simple_graph *graph, int place, base_bytes *row) {
    int degree = graph->degrees[place], count = 0;
    for (int i = 0; i < degree; i++)
        for (int j = 0; j < i; j++) count += graph->joined[graph->neighbours[place][i]][graph->neighbours[place][j]];
    base_bytes_printf(row, "\t%d\t%.17g", count, degree < 2 ? 0 : 2.0 * count / (degree * (degree - 1)));
}

static void extend(const simple_graph *graph, clique *held, const int *candidates, int count, clique *best) {
    if (held->count > best->count) *best = *held;
    for (int i = 0; i < count && held->count + count - i > best->count; i++) {
        int next[SIM_MOST_VERTICES], found = 0;
        for (int j = i + 1; j < count; j++)
            if (graph->joined[candidates[i]][candidates[j]]) next[found++] = candidates[j];
        held->members[held->count++] = candidates[i];
        extend(graph, held, next, found, best);
        held->count--;
    }
}

static void write_clique(const sim_oracle *oracle, const simple_graph *graph, int place, base_bytes *row) {
    clique held = {1, {place}}, best = {0};
    extend(graph, &held, graph->neighbours[place], graph->degrees[place], &best);
    bool is_member[SIM_MOST_VERTICES] = {0};
    for (int i = 0; i < best.count; i++) is_member[oracle->by_scramble[best.members[i]]] = true;
    base_bytes_printf(row, "\t%d", best.count);
    for (int i = 0, written = 0; i < graph->count; i++)
        if (is_member[oracle->by_output[i]])
            base_bytes_printf(row, "%c%s", written++ ? ',' : '\t', oracle->ids[oracle->by_output[i]]);
}

void sim_oracle_write_tasks(sim_oracle *oracle, sim_algorithm algorithm) {
    simple_graph *graph = base_alloc(1, sizeof *graph);
    simplify(oracle, graph);
    int colors[SIM_MOST_VERTICES] = {0};
    for (int place = 0; place < graph->count; place++) {
        int v = oracle->by_scramble[place];
        if (!oracle->exists[v]) continue;
        if (algorithm == SIM_COLOR)
            base_bytes_printf(&oracle->rows[v], "\t%d",
                              colors[place] = color_of(graph, place, sim_oracle_scrambled(oracle->ids[v]), colors));
        else if (algorithm == SIM_TRIANGLES)
            write_triangles(graph, place, &oracle->rows[v]);
        else
            write_clique(oracle, graph, place, &oracle->rows[v]);
    }
    free(graph);
}
