/* The oracle's graph: each pair has a chain of its records, from which the rule for repeats makes edges. */
#include "sim/oracle.h"

static int *chain_of(sim_oracle *oracle, int u, int v) {
    return oracle->scenario->directed || u < v ? &oracle->newest[u][v] : &oracle->newest[v][u];
}

static bool unlink_key(sim_oracle *oracle, int *link, int key) {
    while (*link && oracle->records.items[*link].event.key != key) link = &oracle->records.items[*link].older;
    if (!*link) return false;
    *link = oracle->records.items[*link].older;
    return true;
}

static void apply(sim_oracle *oracle, sim_event event, double time) {
    int u = event.src, v = event.dst;
    if (v == SIM_NO_VERTEX) {
        oracle->absent_removals += event.removes && !oracle->exists[u];
        oracle->exists[u] = !event.removes;
        for (int w = 0; event.removes && w < oracle->scenario->vertices; w++)
            oracle->newest[u][w] = oracle->newest[w][u] = 0;
        return;
    }
    int *chain = chain_of(oracle, u, v);
    if (event.key && unlink_key(oracle, chain, event.key))
        ++*(event.removes ? &oracle->removed_by_key : &oracle->replaced_by_key);
    if (event.removes) {
        oracle->absent_removals += !event.key && !*chain;
        if (!event.key) *chain = 0;
        return;
    }
    oracle->exists[u] = oracle->exists[v] = true;
    BASE_PUSH(oracle->records, (sim_oracle_record){event, time, *chain});
    *chain = (int)oracle->records.count - 1;
}

static void apply_events(sim_oracle *oracle, size_t events, double at) {
    const sim_scenario *scenario = oracle->scenario;
    if (scenario->timed || events < oracle->applied) {
        oracle->applied = oracle->records.count = 0;
        oracle->absent_removals = oracle->replaced_by_key = oracle->removed_by_key = 0;
        BASE_PUSH(oracle->records, (sim_oracle_record){0});
        memset(oracle->exists, 0, sizeof oracle->exists);
        memset(oracle->newest, 0, (size_t)scenario->vertices * sizeof *oracle->newest);
    }
    if (scenario->timed) {
        sim_oracle_choose_events(oracle, events, at);
        for (size_t i = 0; i < oracle->stamps.count; i++)
            apply(oracle, scenario->events.items[oracle->stamps.items[i].index], oracle->stamps.items[i].time);
    } else {
        for (size_t i = oracle->applied; i < events; i++) apply(oracle, scenario->events.items[i], -INFINITY);
    }
    oracle->applied = events;
    oracle->at = at;
}

/* Every weight of a scenario is a multiple of 2^-56 and at most 2^55, so this holds their sums exactly. */
__extension__ typedef __int128 exact_sum;

typedef struct {
    int count;
    double last, least, most;
    exact_sum sum;
} figures;

/* The values come newest first. */
static void take(figures *so_far, double value) {
    if (!so_far->count++) so_far->last = so_far->least = so_far->most = value;
    so_far->least = fmin(so_far->least, value);
    so_far->most = fmax(so_far->most, value);
    so_far->sum += (exact_sum)(value * 0x1p56);
}

static double figure(const figures *of, remo_repeats repeats) {
    switch (repeats) {
    case REMO_REPEATS_SUM: return (double)of->sum * 0x1p-56;
    case REMO_REPEATS_MIN: return of->least;
    case REMO_REPEATS_MAX: return of->most;
    default: return of->last;
    }
}

static void add_arc(sim_oracle *oracle, sim_arc arc) {
    double *lightest = &oracle->lightest[arc.from][arc.to], *heaviest = &oracle->heaviest[arc.from][arc.to];
    *lightest = *lightest == SIM_NO_EDGE ? arc.weight : fmin(*lightest, arc.weight);
    *heaviest = fmax(*heaviest, arc.weight);
    oracle->edges += oracle->scenario->directed || arc.from <= arc.to;
    BASE_PUSH(oracle->arcs, arc);
}

static void list_pair(sim_oracle *oracle, int u, int v) {
    remo_repeats repeats = oracle->scenario->repeats;
    const sim_oracle_record *records = oracle->records.items;
    figures weights = {0}, fees = {0};
    for (int i = *chain_of(oracle, u, v); i; i = records[i].older) {
        take(&weights, records[i].event.weight);
        if (records[i].event.has_fee) take(&fees, records[i].event.fee);
    }
    oracle->most_records = BASE_MAX(oracle->most_records, weights.count);
    sim_arc arc = {u, v, repeats == REMO_REPEATS_COUNT ? weights.count : figure(&weights, repeats),
                   figure(&fees, repeats), 0};
    if (repeats != REMO_REPEATS_EACH) add_arc(oracle, arc);
    for (int i = *chain_of(oracle, u, v); i; i = records[i].older) {
        arc.time = records[i].time;
        if (repeats == REMO_REPEATS_EACH) {
            arc.weight = records[i].event.weight;
            arc.fee = records[i].event.has_fee ? records[i].event.fee : 0;
            add_arc(oracle, arc);
        }
        BASE_PUSH(oracle->contacts, arc);
    }
}

void sim_oracle_build_graph(sim_oracle *oracle, size_t events, double at) {
    apply_events(oracle, events, at);
    oracle->edges = oracle->arcs.count = oracle->contacts.count = 0;
    oracle->most_records = 0;
    for (int u = 0; u < oracle->scenario->vertices; u++)
        for (int v = 0; v < oracle->scenario->vertices; v++) {
            oracle->lightest[u][v] = oracle->heaviest[u][v] = SIM_NO_EDGE;
            if (*chain_of(oracle, u, v)) list_pair(oracle, u, v);
        }
}
