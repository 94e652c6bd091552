#include "compiler/remedy.h"

#include <math.h>

#include "compiler/verdict.h"

/* Every combination of limits is tried, so the search is kept to few inputs and short programs. */
enum { MAX_INPUTS = 3, MAX_TERMS = 200 };

/* The weakest first; the one at index 0 limits nothing. */
static const struct {
    double low, high;
} limits[] = {{-INFINITY, INFINITY}, {0, INFINITY}, {-INFINITY, 1}, {1, INFINITY}, {-INFINITY, 0}, {0, 1}};

enum { LIMIT_COUNT = BASE_COUNT(limits), NOT_NEGATIVE = 1 };

typedef struct {
    const facts *at_vertex, *at_edge;
    const term *trigger;
    size_t count;
    program_variable inputs[PROGRAM_MAX_PARAMS + PROGRAM_MAX_EDGE_INPUTS];
    size_t chosen[PROGRAM_MAX_PARAMS + PROGRAM_MAX_EDGE_INPUTS]; /* indices of limits */
} attempt;

static bool rule_is_accepted(const facts *at_edge, const states *found) {
    verdict result = verdict_on_rule(at_edge, found);
    return !result.flaw && !result.bad_guard;
}

static bool succeeds(const attempt *a) {
    facts at_vertex = *a->at_vertex, at_edge = *a->at_edge;
    for (size_t i = 0; i < a->count; i++) {
        const term *input = a->inputs[i].term;
        range values = {value_of_double(input->type, limits[a->chosen[i]].low),
                        value_of_double(input->type, limits[a->chosen[i]].high)};
        if (input->op == OP_PARAM) facts_assume_range(&at_vertex, input, values);
        facts_assume_range(&at_edge, input, values);
        /* Pinning an input to one value is no advice. */
        range left = facts_range(&at_edge, input);
        if (at_edge.impossible || (a->chosen[i] && left.low == left.high)) return false;
    }
    states found = states_find(&at_vertex, &at_edge);
    if (a->trigger) return !verdict_on_condition(&at_vertex, &found, a->trigger);
    return !range_is_empty(found.from[ORIGIN_OFFER].fields[0]) && rule_is_accepted(&at_edge, &found);
}

static bool try_combinations(attempt *a, size_t input) {
    if (input == a->count) return succeeds(a);
    for (a->chosen[input] = 0; a->chosen[input] < LIMIT_COUNT; a->chosen[input]++)
        if (try_combinations(a, input + 1)) return true;
    return false;
}

/* Supposes that nothing is negative, and then drops each limit that the proof can do without. */
static bool try_not_negative(attempt *a) {
    for (size_t i = 0; i < a->count; i++) a->chosen[i] = NOT_NEGATIVE;
    if (!succeeds(a)) return false;
    for (size_t i = a->count; i-- > 0;) {
        a->chosen[i] = 0;
        if (!succeeds(a)) a->chosen[i] = NOT_NEGATIVE;
    }
    return true;
}

static const char *spell_limits(const attempt *a) {
    base_bytes text = {0};
    for (size_t i = 0; i < a->count; i++) {
        double low = limits[a->chosen[i]].low, high = limits[a->chosen[i]].high;
        if (isfinite(low)) base_bytes_printf(&text, "%s%s >= %g", text.count ? " and " : "", a->inputs[i].name, low);
        if (isfinite(high)) base_bytes_printf(&text, "%s%s <= %g", text.count ? " and " : "", a->inputs[i].name, high);
    }
    return text.count ? dsl_keep(a->at_edge->algorithm->source, text.items) : NULL;
}

const char *remedy_require(const facts *at_vertex, const facts *at_edge, const term *trigger) {
    const program *algorithm = at_edge->algorithm;
    if (algorithm->written_terms > MAX_TERMS) return NULL;
    attempt a = {.at_vertex = at_vertex, .at_edge = at_edge, .trigger = trigger};
    input_set reads = trigger ? trigger->reads : program_rule_reads(algorithm) | program_row_reads(&algorithm->start);
    for (uint32_t i = 0; i < algorithm->seed_count && !trigger; i++)
        reads |= program_row_reads(&algorithm->seeds[i].row);
    for (uint32_t i = 0; i < algorithm->edge_input_count; i++)
        if (reads & INPUT_EDGE & algorithm->edge_inputs[i].term->reads) a.inputs[a.count++] = algorithm->edge_inputs[i];
    for (uint32_t i = 0; i < algorithm->param_count; i++)
        if (reads & INPUT_PARAM(i) && value_is_number(algorithm->params[i].term->type))
            a.inputs[a.count++] = algorithm->params[i];
    bool found = try_not_negative(&a) || (a.count <= MAX_INPUTS && try_combinations(&a, 0));
    return found ? spell_limits(&a) : NULL;
}

const char *remedy_guard(const facts *at_vertex, const facts *at_edge) {
    const program *algorithm = at_edge->algorithm;
    const term *start = algorithm->start.terms[0];
    const program_variable *first = &algorithm->fields[0];
    bool falls = algorithm->merge == REMO_MERGE_MIN;
    if (algorithm->field_count == 1 || start->op != OP_CONSTANT || start->value == (falls ? 0 : UINT64_MAX))
        return NULL;

    facts guarded = *at_edge;
    facts_assume_range(&guarded, first->term,
                       falls ? (range){0, start->value - 1} : (range){start->value + 1, UINT64_MAX});
    states found = states_find(at_vertex, &guarded);
    if (range_is_empty(found.from[ORIGIN_OFFER].fields[0]) || !rule_is_accepted(&guarded, &found)) return NULL;
    return dsl_keep(algorithm->source,
                    base_format("%s %s %s", first->name, falls ? "<" : ">", program_quote(algorithm, start)));
}
