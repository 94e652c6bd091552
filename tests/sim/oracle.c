#include "sim/oracle.h"

#include "graph/key.h"
#include "io/values/block.h"

enum { FIELDS = 3 };

static bool as_number(const char *id, uint64_t *number) {
    char *end;
    *number = strtoull(id, &end, 10);
    return !*end && (*id != '0' || !id[1]);
}

static int compare_for_output(const void *a, const void *b, void *context) {
    const sim_oracle *oracle = context;
    const char *left = oracle->ids[*(const int *)a], *right = oracle->ids[*(const int *)b];
    uint64_t left_number, right_number;
    bool left_is_number = as_number(left, &left_number), right_is_number = as_number(right, &right_number);
    if (left_is_number != right_is_number) return right_is_number - left_is_number;
    return left_is_number ? (left_number > right_number) - (left_number < right_number) : strcmp(left, right);
}

remo_vertex sim_oracle_scrambled(const char *id) {
    uint64_t number;
    bool plain = as_number(id, &number) && number < IO_NAMED;
    return graph_key_to_vertex(plain ? graph_key_of_number(number) : graph_key_of_name((base_text){id, strlen(id)}));
}

static int compare_scrambled(const void *a, const void *b, void *context) {
    const sim_oracle *oracle = context;
    return sim_oracle_scrambled(oracle->ids[*(const int *)a]) < sim_oracle_scrambled(oracle->ids[*(const int *)b]) ? -1
                                                                                                                   : 1;
}

sim_oracle *sim_oracle_create(const sim_scenario *scenario) {
    sim_oracle *oracle = base_alloc(1, sizeof *oracle);
    oracle->scenario = scenario;
    oracle->applied = SIZE_MAX;
    for (int v = 0; v < scenario->vertices; v++) {
        sim_scenario_id(scenario, v, oracle->ids[v]);
        oracle->by_output[v] = oracle->by_scramble[v] = v;
    }
    qsort_r(oracle->by_output, (size_t)scenario->vertices, sizeof(int), compare_for_output, oracle);
    qsort_r(oracle->by_scramble, (size_t)scenario->vertices, sizeof(int), compare_scrambled, oracle);
    return oracle;
}

void sim_oracle_destroy(sim_oracle *oracle) {
    for (int v = 0; v < SIM_MOST_VERTICES; v++) free(oracle->rows[v].items);
    free(oracle->stamps.items);
    free(oracle->records.items);
    free(oracle->arcs.items);
    free(oracle->contacts.items);
    free(oracle);
}

int sim_oracle_vertex(const sim_oracle *oracle, const char *id) {
    for (int v = 0; v < oracle->scenario->vertices; v++)
        if (strcmp(oracle->ids[v], id) == 0) return v;
    return SIM_NO_VERTEX;
}

/* Lower is better, field by field. A vertex in a field is its place in the scrambled order; none is infinity. */
typedef struct {
    double f[FIELDS];
} value;

static const value nothing = {{INFINITY, INFINITY, INFINITY}};

static bool is_better(value a, value b) {
    for (int i = 0; i < FIELDS; i++)
        if (a.f[i] != b.f[i]) return a.f[i] < b.f[i];
    return false;
}

static value start_of(const sim_oracle *oracle, sim_algorithm algorithm, int v, double place) {
    switch (algorithm) {
    case SIM_PATHS: return v ? nothing : (value){{0, 0, INFINITY}};
    case SIM_WIDEST: return (value){{v ? 0 : -INFINITY}};
    case SIM_ROOMIEST: return (value){{v ? INFINITY : -INFINITY}};
    case SIM_CC: return (value){{place}};
    case SIM_LIGHTEST: return (value){{v ? INFINITY : 100}};
    case SIM_NEAREST: return v < oracle->scenario->sources ? (value){{0, place}} : (value){{INFINITY, INFINITY}};
    default: return (value){{v ? INFINITY : 0}};
    }
}

static value offer_of(sim_algorithm algorithm, value from, double place, const sim_arc *edge) {
    double x = from.f[0], weight = edge->weight;
    if (x == INFINITY) return nothing;
    switch (algorithm) {
    case SIM_BFS: return (value){{x + 1}};
    case SIM_SSSP: return (value){{x + weight}};
    case SIM_TOLLS: return edge->fee < 7 ? (value){{x + edge->fee}} : nothing;
    case SIM_ROOMIEST: return edge->fee != 4 ? (value){{fmax(x, edge->fee - weight), from.f[1] + 1}} : nothing;
    case SIM_PATHS: return (value){{x + weight, from.f[1] + 1, place}};
    case SIM_WIDEST: return (value){{fmax(x, -weight)}};
    case SIM_UPSTREAM: return x < 5 ? (value){{x + 1}} : nothing;
    case SIM_LIGHTEST: return (value){{fmin(x, weight)}};
    case SIM_NEAREST: return (value){{x + weight, from.f[1]}};
    default: return from;
    }
}

static void list_arcs(const sim_oracle *oracle, sim_algorithm algorithm, sim_arcs *arcs) {
    bool both = algorithm == SIM_CC || algorithm == SIM_NEAREST || algorithm == SIM_TAINT;
    arcs->count = 0;
    for (size_t i = 0; i < oracle->arcs.count; i++) {
        sim_arc arc = oracle->arcs.items[i];
        if (algorithm == SIM_TAINT && arc.weight < 1) continue;
        if (algorithm != SIM_UPSTREAM) BASE_PUSH(*arcs, arc);
        if (algorithm == SIM_UPSTREAM || both) BASE_PUSH(*arcs, (sim_arc){arc.to, arc.from, arc.weight, arc.fee, 0});
    }
}

/* Always passes on the best value not yet passed on. Rounding makes tuples wrong in any other order. */
static void solve(const sim_oracle *oracle, sim_algorithm algorithm, const sim_arcs *arcs, value *values) {
    int n = oracle->scenario->vertices, places[SIM_MOST_VERTICES] = {0};
    bool waits[SIM_MOST_VERTICES];
    for (int place = 0; place < n; place++) places[oracle->by_scramble[place]] = place;
    for (int v = 0; v < n; v++) values[v] = start_of(oracle, algorithm, v, places[v]), waits[v] = oracle->exists[v];
    for (;;) {
        int best = SIM_NO_VERTEX;
        for (int v = 0; v < n; v++)
            if (waits[v] && (best == SIM_NO_VERTEX || is_better(values[v], values[best]))) best = v;
        if (best == SIM_NO_VERTEX || values[best].f[0] == INFINITY) return;
        waits[best] = false;
        for (size_t i = 0; i < arcs->count; i++) {
            const sim_arc *edge = &arcs->items[i];
            if (edge->from != best) continue;
            value offer = offer_of(algorithm, values[best], places[best], edge);
            if (is_better(offer, values[edge->to])) values[edge->to] = offer, waits[edge->to] = true;
        }
    }
}

static void write_ordered(sim_oracle *oracle, sim_algorithm algorithm, const sim_arcs *arcs) {
    value values[SIM_MOST_VERTICES];
    solve(oracle, algorithm, arcs, values);
    int fields = algorithm == SIM_PATHS ? 3 : algorithm == SIM_NEAREST || algorithm == SIM_ROOMIEST ? 2 : 1;
    int members[SIM_MOST_VERTICES] = {0};
    bool ends_in_vertex = algorithm == SIM_PATHS || algorithm == SIM_NEAREST || algorithm == SIM_CC;
    for (int v = 0; v < oracle->scenario->vertices; v++) {
        if (!oracle->exists[v]) continue;
        for (int i = 0; i < fields; i++) {
            double x = values[v].f[i];
            if (ends_in_vertex && i == fields - 1)
                base_bytes_printf(&oracle->rows[v], "\t%s",
                                  x == INFINITY ? "" : oracle->ids[oracle->by_scramble[(int)x]]);
            else
                base_bytes_printf(&oracle->rows[v], "\t%.17g", algorithm == SIM_ROOMIEST ? 0 - x : fabs(x));
        }
        if (algorithm == SIM_BFS) oracle->reached += values[v].f[0] < INFINITY;
        if (algorithm == SIM_CC) members[(int)values[v].f[0]]++;
        if (algorithm == SIM_BFS) oracle->near_bfs[v] = oracle->scenario->when && values[v].f[0] <= 2;
        if (algorithm == SIM_UPSTREAM) oracle->near_upstream[v] = values[v].f[0] <= 2;
    }
    for (int label = 0; label < SIM_MOST_VERTICES; label++) oracle->components_of_size[members[label]]++;
}

static void write_sets(sim_oracle *oracle, sim_algorithm algorithm, const sim_arcs *arcs) {
    int n = oracle->scenario->vertices, members[SIM_MOST_VERTICES] = {0};
    for (int v = 0; v < n; v++)
        if (oracle->exists[v]) base_bytes_printf(&oracle->rows[v], "\t");
    for (int i = 0; i < n; i++) {
        int source = oracle->by_output[i];
        if (source >= oracle->scenario->sources || !oracle->exists[source]) continue;
        bool reached[SIM_MOST_VERTICES] = {0};
        for (bool grew = reached[source] = true; grew;) {
            grew = false;
            for (size_t a = 0; a < arcs->count; a++)
                if (reached[arcs->items[a].from] && !reached[arcs->items[a].to])
                    grew = reached[arcs->items[a].to] = true;
        }
        for (int v = 0; v < n; v++)
            if (reached[v]) base_bytes_printf(&oracle->rows[v], "%s%s", members[v]++ ? "," : "", oracle->ids[source]);
    }
    for (int v = 0; v < n && algorithm == SIM_TAINT; v++) oracle->mixed[v] = members[v] >= 2;
}

static void write_fields(sim_oracle *oracle, sim_algorithm algorithm, sim_arcs *arcs) {
    switch (algorithm) {
    case SIM_DEGREE:
    case SIM_PAGERANK:
    case SIM_INFLOW:
    case SIM_FEES:
    case SIM_SPREAD: sim_oracle_write_sum(oracle, algorithm); break;
    case SIM_KNN:
    case SIM_WIDEST_FEW: sim_oracle_write_ranking(oracle, algorithm); break;
    case SIM_COLOR:
    case SIM_TRIANGLES:
    case SIM_CLIQUE: sim_oracle_write_tasks(oracle, algorithm); break;
    case SIM_ARRIVAL:
    case SIM_TRAIL: sim_oracle_write_arrival(oracle, algorithm); break;
    default:
        list_arcs(oracle, algorithm, arcs);
        (algorithm == SIM_REACH || algorithm == SIM_TAINT ? write_sets : write_ordered)(oracle, algorithm, arcs);
    }
}

void sim_oracle_answer(sim_oracle *oracle, size_t events, unsigned algorithms, double at) {
    const sim_scenario *scenario = oracle->scenario;
    if (events == oracle->applied && algorithms == oracle->algorithms && at == oracle->at) return;
    sim_oracle_build_graph(oracle, events, at);
    oracle->algorithms = algorithms;
    oracle->reached = 0;
    memset(oracle->components_of_size, 0, sizeof oracle->components_of_size);
    for (int v = 0; v < scenario->vertices; v++) {
        oracle->rows[v].count = 0;
        base_bytes_printf(&oracle->rows[v], "%s", "");
        oracle->near_bfs[v] = oracle->near_upstream[v] = oracle->mixed[v] = false;
    }
    sim_arcs arcs = {0};
    for (sim_algorithm algorithm = 0; algorithm < SIM_ALGORITHMS; algorithm++)
        if (algorithms >> algorithm & 1) write_fields(oracle, algorithm, &arcs);
    free(arcs.items);
}
