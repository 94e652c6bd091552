/* Sums from scratch: one pass over the edges or, if offers depend on states, synchronous rounds until they stand still.
 */
#include "engine/core/fixed.h"
#include "engine/output/verify/reference_graph.h"

typedef BASE_VECTOR(engine_arc) arc_list;

static void list_arcs(const engine_reference_graph *graph, remo_along along, arc_list *arcs) {
    arcs->count = 0;
    for (size_t i = 0; i < graph->edge_count; i++) {
        engine_arc edge = graph->edges[i];
        if (!graph->directed || along & REMO_ALONG_OUT) BASE_PUSH(*arcs, edge);
        if (graph->directed ? along & REMO_ALONG_IN : edge.from != edge.to) BASE_PUSH(*arcs, engine_arc_reversed(edge));
    }
}

static void add_up(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                   size_t stride) {
    const remo_algorithm *algorithm = program->algorithm;
    size_t fields = program->words;
    engine_fixed *totals = base_alloc(graph->vertices * fields, sizeof *totals);
    arc_list arcs = {0};
    for (int second = 0; second < 1 + (algorithm->second_propagate != NULL); second++) {
        list_arcs(graph, second ? algorithm->second_along : algorithm->along, &arcs);
        for (size_t i = 0; i < arcs.count; i++) {
            const engine_arc *arc = &arcs.items[i];
            const remo_word *from = states + arc->from * stride;
            remo_word offer[REMO_MAX_FIELDS];
            engine_reference_offer(program, graph, arc, second ? algorithm->second_propagate : algorithm->propagate,
                                   (remo_batch){.words = fields, .states = &from}, offer);
            for (size_t f = 0; f < fields; f++)
                engine_fixed_add_word(&totals[arc->to * fields + f], algorithm->fields[f].type, offer[f], 1);
        }
    }
    for (size_t v = 0; v < graph->vertices; v++)
        for (size_t f = 0; f < fields; f++) {
            engine_fixed_add_word(&totals[v * fields + f], algorithm->fields[f].type, states[v * stride + f], 1);
            states[v * stride + f] = engine_fixed_to_word(totals[v * fields + f], algorithm->fields[f].type);
        }
    free(arcs.items);
    free(totals);
}

typedef struct {
    double start, value, received, degree, strength, gain;
} account;

/* Replaces each arc's weight by the share of its sender's value that it carries. */
static void find_shares(const engine_program *program, const engine_reference_graph *graph, arc_list *arcs,
                        account *accounts) {
    for (size_t i = 0; i < arcs->count; i++) {
        accounts[arcs->items[i].from].degree++;
        accounts[arcs->items[i].from].strength += arcs->items[i].weight;
    }
    const remo_word one = remo_word_of_f64(1), *from = &one;
    for (size_t i = 0; i < arcs->count; i++) {
        engine_arc *arc = &arcs->items[i];
        remo_word share;
        remo_batch sender = {.words = 1,
                             .states = &from,
                             .degrees = &accounts[arc->from].degree,
                             .strengths = &accounts[arc->from].strength};
        engine_reference_offer(program, graph, arc, program->algorithm->propagate, sender, &share);
        accounts[arc->from].gain += arc->weight = remo_word_to_f64(share);
    }
}

/* Returns how far the values moved. With `keeps_total`, what is lost on the way comes back as the start values did. */
static double do_round(const arc_list *arcs, account *accounts, size_t vertices, bool keeps_total) {
    double starts = 0, arrived = 0, moved = 0;
    for (size_t i = 0; i < arcs->count; i++)
        accounts[arcs->items[i].to].received += arcs->items[i].weight * accounts[arcs->items[i].from].value;
    for (size_t v = 0; v < vertices; v++) starts += accounts[v].start, arrived += accounts[v].received;
    double start_scale = keeps_total && starts > 0 ? 1 - arrived / starts : 1;
    for (account *a = accounts; a < accounts + vertices; a++) {
        double value = start_scale * a->start + a->received;
        moved += fabs(value - a->value);
        a->value = value;
        a->received = 0;
    }
    return moved;
}

/* Scales the starts with the values, which leaves a normalised answer as it is. */
static void keep_in_range(account *accounts, size_t vertices) {
    double whole = 0;
    for (size_t v = 0; v < vertices; v++) whole += accounts[v].value;
    for (size_t v = 0; v < vertices && whole > 0; v++) accounts[v].start /= whole, accounts[v].value /= whole;
}

static void iterate(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                    size_t stride) {
    enum { MOST_ROUNDS = 1000000 };
    const remo_algorithm *algorithm = program->algorithm;
    remo_batch params = {.count = 1, .words = 1, .params = program->params};
    uint32_t rounds = algorithm->rounds ? algorithm->rounds(&params) : 0;
    bool normalized = algorithm->flags & REMO_RULE_NORMALIZED;
    account *accounts = base_alloc(graph->vertices, sizeof *accounts);
    arc_list arcs = {0};
    list_arcs(graph, algorithm->along, &arcs);
    find_shares(program, graph, &arcs, accounts);
    double whole = 0;
    for (size_t v = 0; v < graph->vertices; v++)
        whole += fabs(accounts[v].start = accounts[v].value = remo_word_to_f64(states[v * stride]));
    bool keeps_total = rounds && normalized;
    for (size_t v = 0; v < graph->vertices; v++) keeps_total &= accounts[v].gain <= ENGINE_LOSSLESS_GAIN;

    /* If each round moves the values by a fixed share of the last, this much is still to come. */
    double allowed = 1e-4 * algorithm->tolerance(&params) * (normalized ? whole : 1), moved_before = 0;
    for (uint32_t round = 0; round < (rounds ? rounds : MOST_ROUNDS); round++) {
        double moved = do_round(&arcs, accounts, graph->vertices, keeps_total);
        if (rounds && normalized) keep_in_range(accounts, graph->vertices);
        if (!rounds &&
            (moved <= 1e-15 * whole ||
             (moved < moved_before && moved * moved <= allowed * (moved_before - moved) && moved <= allowed)))
            break;
        moved_before = moved;
    }
    whole = 0;
    for (size_t v = 0; v < graph->vertices; v++) whole += accounts[v].value;
    for (size_t v = 0; v < graph->vertices; v++)
        states[v * stride] = remo_word_of_f64(accounts[v].value / (normalized && whole > 0 ? whole : 1));
    free(arcs.items);
    free(accounts);
}

void engine_reference_sum(const engine_program *program, const engine_reference_graph *graph, remo_word *states,
                          size_t stride) {
    engine_reference_start(program, graph, states, stride);
    (program->algorithm->flags & REMO_RULE_LINEAR ? iterate : add_up)(program, graph, states, stride);
}
