#include "compiler/sums.h"

#include <math.h>

#include "compiler/gain.h"

#define REFUSE(p, span, ...) dsl_error((p)->report, (p)->algorithm->source, span, __VA_ARGS__)

typedef struct {
    const program *algorithm;
    dsl_report *report;
    const facts *at_vertex;
    facts sending; /* at an edge where the guard holds */
    bool weights_can_be_negative;
    base_bytes findings;
} proof;

static void record(proof *p, const char *standing, const char *claim) {
    base_bytes_printf(&p->findings, "%s: %s: %s\n", p->algorithm->name.text, standing, claim);
}

static bool can_be_negative(const facts *known, const term *subject) {
    return !known->impossible && facts_range(known, subject).low < value_of_double(subject->type, 0);
}

static bool reads_state(const term *subject) { return subject && subject->reads & INPUT_STATE; }

/* Where one of these inputs is first written, or NULL. */
static const term *find_input(const program *algorithm, input_set inputs) {
    for (uint32_t id = 0; id < algorithm->term_count; id++)
        if (algorithm->terms[id]->reads & inputs) return algorithm->terms[id];
    return NULL;
}

static void prove_exact(proof *p) {
    const term *input = find_input(p->algorithm, INPUT_DEGREE | INPUT_STRENGTH);
    if (input) {
        REFUSE(p, input->span, "only a linear sum can read `%s`", program_quote(p->algorithm, input));
        dsl_note(p->report, "a sum is linear when its offer is the state times a factor");
    }
    record(p, "proved", "no offer reads the state, so the sum is exact");
}

/* False after reporting a rule that cannot be linear, whatever its offer is. */
static bool check_shape(proof *p) {
    const program *algorithm = p->algorithm;
    const term *guard = reads_state(algorithm->rule.guard) ? algorithm->rule.guard : algorithm->second_rule.guard;
    if (reads_state(guard)) {
        REFUSE(p, guard->span, "the guard of a sum cannot read the state");
        dsl_note(p->report, "an offer that switches on and off with the state is not linear");
    } else if (algorithm->field_count > 1 || algorithm->fields[0].term->type != REMO_F64) {
        REFUSE(p, algorithm->fields[0].term->span, "a sum whose offer reads the state must be one f64");
        dsl_note(p->report, "%s",
                 algorithm->field_count > 1 ? "the error bound is kept for a single number"
                                            : "integers round, so their offers are not linear");
    } else if (algorithm->rule_count > 1) {
        REFUSE(p, algorithm->second_rule.offer.span, "a sum whose offer reads the state has one `propagate` line");
        dsl_help(p->report, "write `along both` to offer in both directions");
    } else {
        return true;
    }
    return false;
}

static bool refuse_not_linear(proof *p, const term *culprit, const char *reason) {
    const char *state = p->algorithm->fields[0].name;
    REFUSE(p, culprit->span, "the offer is not linear in `%s`: this %s", state, reason);
    dsl_help(p->report, "the offer must be `%s` times a factor that does not read it, as in `0.5 * %s / degree`", state,
             state);
    return false;
}

static bool is_zero(const term *subject) {
    return subject->op == OP_CONSTANT && subject->value == value_of_double(subject->type, 0);
}

/* For a term that reads the state. */
static bool check_linear(proof *p, const term *subject) {
    const term *left = subject->left, *right = subject->right;
    switch (subject->op) {
    case OP_FIELD: return true;
    case OP_MULTIPLY:
        if (reads_state(left) && reads_state(right)) return refuse_not_linear(p, subject, "multiplies it by itself");
        return check_linear(p, reads_state(left) ? left : right);
    case OP_DIVIDE: return reads_state(right) ? refuse_not_linear(p, subject, "divides by it") : check_linear(p, left);
    case OP_ADD:
    case OP_SUBTRACT: {
        if (reads_state(left) && reads_state(right)) return check_linear(p, left) && check_linear(p, right);
        const term *offset = reads_state(left) ? right : left;
        if (is_zero(offset)) return check_linear(p, offset == left ? right : left);
        refuse_not_linear(p, offset, "part does not grow with it");
        dsl_help(p->report, "what a vertex gets once, whatever its edges, belongs in the start value");
        return false;
    }
    case OP_CONVERT: return refuse_not_linear(p, subject, "rounds or tests it");
    default: return refuse_not_linear(p, subject, "holds it to a limit");
    }
}

static void prove_tolerance(proof *p) {
    const term *tolerance = p->algorithm->tolerance;
    if (!tolerance || facts_range(p->at_vertex, tolerance).low > value_of_double(REMO_F64, 0)) return;
    if (tolerance->op == OP_CONSTANT) {
        REFUSE(p, tolerance->span, "the error bound must be above 0");
        return;
    }
    REFUSE(p, tolerance->span, "cannot prove that the error bound is above 0");
    dsl_help(p->report, "add `require %s > 0`", program_quote(p->algorithm, tolerance));
}

/* A weight, property or parameter in `subject` that no `require` keeps from being negative, or NULL. */
static const char *possibly_negative_input(const proof *p, const facts *known, const term *subject) {
    const program *algorithm = p->algorithm;
    if (subject->reads & (INPUT_WEIGHT | INPUT_STRENGTH) && p->weights_can_be_negative) return "edge.weight";
    for (uint32_t i = 0; i < algorithm->edge_input_count; i++) {
        const program_variable *input = &algorithm->edge_inputs[i];
        if (subject->reads & input->term->reads && can_be_negative(known, input->term)) return input->name;
    }
    for (uint32_t i = 0; i < algorithm->param_count; i++) {
        const term *param = algorithm->params[i].term;
        if (subject->reads & INPUT_PARAM(i) && value_is_number(param->type) && can_be_negative(known, param))
            return algorithm->params[i].name;
    }
    return NULL;
}

static void prove_not_negative(proof *p, const facts *known, const term *subject, const char *what) {
    if (!can_be_negative(known, subject)) return;
    REFUSE(p, subject->span, "cannot prove that %s is never negative, which `normalize` needs", what);
    const char *input = possibly_negative_input(p, known, subject);
    if (input) dsl_note(p->report, "no `require` keeps `%s` from being negative", input);
}

static void prove_normalizable(proof *p) {
    const program *algorithm = p->algorithm;
    prove_not_negative(p, p->at_vertex, algorithm->start.terms[0], "the start value");
    for (uint32_t i = 0; i < algorithm->seed_count; i++)
        prove_not_negative(p, p->at_vertex, algorithm->seeds[i].row.terms[0], "this seed");
    facts from_positive = p->sending;
    facts_assume_range(&from_positive, algorithm->fields[0].term, (range){value_of_double(REMO_F64, 0), UINT64_MAX});
    prove_not_negative(p, &from_positive, algorithm->rule.offer.terms[0], "the offer");
    record(p, "proved", "no value is negative, so values can be divided by their total");
}

static void prove_convergence(proof *p) {
    const program *algorithm = p->algorithm;
    const term *offer = algorithm->rule.offer.terms[0];
    gain passed = gain_of(&p->sending, offer, p->weights_can_be_negative);
    if (passed.most < 1) {
        record(p, "proved", "the sum converges on every graph, as a vertex's factors add up to less than 1");
        return;
    }
    record(p, "assumed", "the sum converges; a run in which it diverges is stopped");
    dsl_assumption(p->report, algorithm->source, offer->span,
                   "convergence is assumed, not proved; the runtime stops a sum that diverges");
    if (!passed.is_shared && offer->reads & INPUT_STRENGTH && p->weights_can_be_negative)
        dsl_help(p->report, "`edge.weight / strength` is a share only with `require edge.weight >= 0`");
    else if (!passed.is_shared)
        dsl_note(p->report, "the more edges a vertex has, the more its factors can add up to");
    else if (isfinite(passed.most))
        dsl_note(p->report, "a vertex's factors can add up to %g, and the proof needs less than 1", passed.most);
    else
        dsl_help(p->report, "bound the factor from both sides with `require`, so that its size is less than 1");
}

static void prove_linear(proof *p) {
    const program *algorithm = p->algorithm;
    size_t errors = p->report->errors;
    if (!check_shape(p) || !check_linear(p, algorithm->rule.offer.terms[0])) return;
    record(p, "proved", "the offer is linear in the state");

    /* Before the guard, since the strength counts the edges that fail it too. */
    p->weights_can_be_negative = can_be_negative(&p->sending, algorithm->weight);
    const term *strength = find_input(algorithm, INPUT_STRENGTH);
    if (strength && !p->weights_can_be_negative)
        facts_assume_range(&p->sending, strength, (range){value_of_double(REMO_F64, 0), UINT64_MAX});
    if (algorithm->rule.guard) facts_assume(&p->sending, algorithm->rule.guard);

    prove_tolerance(p);
    if (algorithm->normalize) prove_normalizable(p);
    if (p->report->errors == errors) prove_convergence(p);
}

void sums_prove(program *algorithm, const facts *at_vertex, const facts *at_edge, dsl_report *report) {
    proof p = {.algorithm = algorithm, .report = report, .at_vertex = at_vertex, .sending = *at_edge};
    if (program_is_linear(algorithm))
        prove_linear(&p);
    else
        prove_exact(&p);
    if (p.findings.count) algorithm->proved = dsl_keep(algorithm->source, p.findings.items);
}
