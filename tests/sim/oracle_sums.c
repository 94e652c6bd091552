/* The oracle's sums and rankings. */
#include "sim/oracle.h"

enum { N = SIM_MOST_VERTICES };

static void write_counts(sim_oracle *oracle, sim_algorithm algorithm) {
    double first[N] = {0}, second[N] = {0};
    for (size_t i = 0; i < oracle->arcs.count; i++) {
        sim_arc edge = oracle->arcs.items[i];
        if (algorithm == SIM_DEGREE) first[edge.from]++, second[edge.to]++;
        if (algorithm == SIM_INFLOW && edge.weight <= 2) first[edge.to] += floor(4 * edge.weight) / 4;
        if (algorithm == SIM_FEES) first[edge.to] += edge.fee, second[edge.from] += edge.weight >= 1 ? edge.fee : 0;
    }
    for (int v = 0; v < oracle->scenario->vertices; v++) {
        if (!oracle->exists[v]) continue;
        if (algorithm == SIM_INFLOW)
            base_bytes_printf(&oracle->rows[v], "\t%.17g", 0.5 - first[v]);
        else
            base_bytes_printf(&oracle->rows[v], "\t%.17g\t%.17g", first[v], second[v]);
    }
}

typedef struct {
    int from, to;
    double share;
} arc;

/* PageRank as it is defined, with the rank of dangling vertices spread evenly; and `spread` of rules.remo. */
static void write_linear(sim_oracle *oracle, bool pagerank) {
    int n = oracle->scenario->vertices, existing = 0;
    double value[N] = {0}, next[N], outflow[N] = {0}, damping = pagerank ? 0.85 : 0.5;
    BASE_VECTOR(arc) arcs = {0};
    for (int v = 0; v < n; v++) existing += oracle->exists[v];
    for (size_t i = 0; i < oracle->arcs.count; i++) {
        sim_arc given = oracle->arcs.items[i];
        arc edge = pagerank ? (arc){given.from, given.to, 1} : (arc){given.to, given.from, given.weight};
        outflow[edge.from] += edge.share;
        if (edge.share > 0) BASE_PUSH(arcs, edge);
    }
    for (int round = 0; round < (pagerank ? 160 : 45); round++) {
        double dangling = 0;
        for (int v = 0; v < n; v++) dangling += outflow[v] == 0 ? value[v] : 0;
        for (int v = 0; v < n; v++)
            next[v] = !oracle->exists[v] ? 0 : pagerank ? (1 - damping + damping * dangling) / existing : v == 0;
        for (size_t i = 0; i < arcs.count; i++) {
            const arc *edge = &arcs.items[i];
            next[edge->to] += damping * value[edge->from] * edge->share / outflow[edge->from];
        }
        memcpy(value, next, (size_t)n * sizeof *value);
    }
    for (int v = 0; v < n; v++)
        if (oracle->exists[v]) base_bytes_printf(&oracle->rows[v], "\t~%.17g", value[v]);
    free(arcs.items);
}

void sim_oracle_write_sum(sim_oracle *oracle, sim_algorithm algorithm) {
    if (algorithm == SIM_PAGERANK || algorithm == SIM_SPREAD)
        write_linear(oracle, algorithm == SIM_PAGERANK);
    else
        write_counts(oracle, algorithm);
}

/* Lower is better, so widths are negated. */
typedef struct {
    double value;
    int origin, vertex; /* the origin by its place in the scrambled order */
} label;

static int compare_labels(const void *a, const void *b) {
    const label *left = a, *right = b;
    return left->value != right->value ? (left->value < right->value ? -1 : 1) : left->origin - right->origin;
}

enum { MOST_KEPT = 5 };
typedef struct {
    label labels[MOST_KEPT + 1];
    int count, passed_on;
} kept_list;

static void keep(kept_list *list, int room, label offered) {
    int at = 0;
    while (at < list->count && list->labels[at].origin != offered.origin) at++;
    if (at < list->count && list->labels[at].value <= offered.value) return;
    list->labels[at] = offered;
    list->count += at == list->count;
    qsort(list->labels, (size_t)list->count, sizeof(label), compare_labels);
    list->count = BASE_MIN(list->count, room);
}

/* Always passes on the best label not yet passed on, which nothing can then displace. */
void sim_oracle_write_ranking(sim_oracle *oracle, sim_algorithm algorithm) {
    bool knn = algorithm == SIM_KNN;
    int n = oracle->scenario->vertices, k = knn ? 4 : 2;
    kept_list kept[N] = {0};
    for (int place = 0; place < n; place++) {
        int v = oracle->by_scramble[place];
        if (oracle->exists[v]) keep(&kept[v], k + 1, (label){knn ? 0 : -INFINITY, place, v});
    }
    for (;;) {
        const label *best = NULL;
        for (const kept_list *list = kept; list < kept + n; list++)
            if (list->passed_on < list->count && (!best || compare_labels(&list->labels[list->passed_on], best) < 0))
                best = &list->labels[list->passed_on];
        if (!best) break;
        label from = *best;
        kept[from.vertex].passed_on++;
        for (int u = 0; u < n; u++) {
            double in = oracle->lightest[u][from.vertex];
            double widest = fmax(oracle->heaviest[u][from.vertex], oracle->heaviest[from.vertex][u]);
            if (knn && in != SIM_NO_EDGE) keep(&kept[u], k + 1, (label){from.value + in, from.origin, u});
            if (!knn && widest >= 1) keep(&kept[u], k + 1, (label){fmax(from.value, -widest), from.origin, u});
        }
    }
    for (int v = 0; v < n; v++) {
        if (oracle->exists[v]) base_bytes_printf(&oracle->rows[v], "\t");
        for (int i = 0, shown = 0; i < kept[v].count && shown < k; i++) {
            int origin = oracle->by_scramble[kept[v].labels[i].origin];
            if (origin != v)
                base_bytes_printf(&oracle->rows[v], "%s%s:%.17g", shown++ ? "," : "", oracle->ids[origin],
                                  fabs(kept[v].labels[i].value));
        }
    }
}
