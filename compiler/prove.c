#include "compiler/prove.h"

#include "compiler/remedy.h"
#include "compiler/sums.h"
#include "compiler/verdict.h"
#include "compiler/witness.h"

#define REFUSE(p, span, ...) dsl_error((p)->report, (p)->algorithm->source, span, __VA_ARGS__)

typedef struct {
    program *algorithm;
    dsl_report *report;
    facts at_vertex; /* a `require` that reads an edge is not checked until there is one */
    facts at_edge;
    states found;
} proof;

static const char *merge_name(const program *algorithm) { return algorithm->merge == REMO_MERGE_MIN ? "min" : "max"; }

/* False when no input could meet them. */
static bool check_requirements(proof *p) {
    const program *algorithm = p->algorithm;
    if (!p->at_edge.impossible) return true;
    facts so_far;
    facts_init(&so_far, algorithm);
    uint32_t i = 0;
    for (; i + 1 < algorithm->requirement_count; i++) {
        facts_assume(&so_far, algorithm->requirements[i]);
        if (so_far.impossible) break;
    }
    REFUSE(p, algorithm->requirements[i]->span, "this can never hold%s",
           i ? " together with the `require` lines above it" : "");
    return false;
}

static void check_seed(proof *p, const program_seed *seed) {
    const program *algorithm = p->algorithm;
    for (uint32_t i = 0; i < algorithm->field_count; i++) {
        const term *seeded = seed->row.terms[i], *start = algorithm->start.terms[i];
        const term *lower = algorithm->merge == REMO_MERGE_MIN ? start : seeded;
        const term *higher = algorithm->merge == REMO_MERGE_MIN ? seeded : start;
        if (!facts_at_most(&p->at_vertex, lower, higher)) return;
        if (facts_range(&p->at_vertex, lower).high < facts_range(&p->at_vertex, higher).low) break;
    }
    REFUSE(p, seed->row.span, "this seed changes nothing: under `merge %s` it never beats the start value `%s`",
           merge_name(algorithm), dsl_quote(algorithm->source, algorithm->start.span));
    dsl_help(p->report, "start from the worst value, or use the other merge");
}

/* Says `certain` when there is a counterexample, and otherwise only that the proof failed. */
static void refuse(proof *p, dsl_span span, const char *example, const char *certain, const char *unproved) {
    if (!example) {
        REFUSE(p, span, "cannot prove that %s", unproved);
        return;
    }
    REFUSE(p, span, "%s", certain);
    dsl_note(p->report, "%s", example);
}

/* False when it has no help to give. */
static bool help_with_rule(proof *p) {
    const char *required = remedy_require(&p->at_vertex, &p->at_edge, NULL);
    const char *guard = required ? NULL : remedy_guard(&p->at_vertex, &p->at_edge);
    if (required) dsl_help(p->report, "add `require %s`", required);
    if (guard) dsl_help(p->report, "a vertex propagates even at its start value; add the guard `if %s`", guard);
    return required || guard;
}

static void help_with_condition(proof *p, const term *part) {
    const program *algorithm = p->algorithm;
    const char *first = algorithm->fields[0].name;
    if (algorithm->merge == REMO_MERGE_UNION)
        dsl_help(p->report, "a set only grows: test `VERTEX in %s` or `count(%s) >= LIMIT`", first, first);
    else if (part->reads & INPUT_RANKING)
        dsl_help(p->report, "values only arrive and get better: test `count(%s) >= LIMIT` or `best(%s) %s LIMIT`",
                 first, first, algorithm->merge == REMO_MERGE_MIN ? "<=" : ">=");
    else if (part->reads & INPUT_STATE & ~INPUT_FIELD(0))
        dsl_help(p->report, "test only `%s`: the later fields can get worse when it gets better", first);
    else if (algorithm->merge == REMO_MERGE_MIN)
        dsl_help(p->report, "under `merge min`, `%s` only falls: test `%s <= LIMIT`", first, first);
    else
        dsl_help(p->report, "under `merge max`, `%s` only rises: test `%s >= LIMIT`", first, first);
}

static void refuse_guard(proof *p, const term *part) {
    refuse(p, part->span, witness_find(&p->at_edge, &p->found, WITNESS_CONDITION_ENDS, p->algorithm->rule.guard),
           "the guard is not monotone: a better state can turn it off", "a better state keeps this guard on");
    const char *required = remedy_require(&p->at_vertex, &p->at_edge, NULL);
    if (required)
        dsl_help(p->report, "add `require %s`", required);
    else
        help_with_condition(p, part);
}

static void refuse_offer(proof *p, const term *culprit) {
    refuse(p, culprit->span, witness_find(&p->at_edge, &p->found, WITNESS_WORSE_OFFER, NULL),
           "the rule is not monotone: a better state can make a worse offer",
           "the rule is monotone: that a better state never makes a worse offer");
    const char *first = p->algorithm->fields[0].name;
    if (culprit->reads & INPUT_STATE & ~INPUT_FIELD(0))
        dsl_help(p->report, "the first field of the offer may read no field but `%s`", first);
    else if (!help_with_rule(p))
        dsl_help(p->report, "the offer must not fall when `%s` rises", first);
}

/* `p * w / 3` can round to more than `p` although w <= 3, and `p * (w / 3)` cannot. */
static bool help_with_grouping(proof *p, const term *quotient) {
    const program *algorithm = p->algorithm;
    const term *product = quotient->left;
    if (algorithm->merge != REMO_MERGE_MAX || quotient->op != OP_DIVIDE || quotient->type != REMO_F64 ||
        product->op != OP_MULTIPLY || product->left->op != OP_FIELD ||
        !facts_at_most(&p->at_edge, product->right, quotient->right))
        return false;
    dsl_help(p->report, "divide first: `%s * (%s / %s)`", program_quote(algorithm, product->left),
             program_quote(algorithm, product->right), program_quote(algorithm, quotient->right));
    return true;
}

static void refuse_improvement(proof *p, const term *culprit) {
    const program *algorithm = p->algorithm;
    const char *example = witness_find(&p->at_edge, &p->found, WITNESS_IMPROVEMENT, NULL);
    if (algorithm->length)
        refuse(p, culprit->span, example, "under `top`, an offer cannot be better than the value that it was made from",
               "an offer is never better than the value that it was made from");
    else if (algorithm->field_count == 1)
        refuse(p, culprit->span, example, "a cycle can keep improving this value",
               "no cycle improves this value for ever");
    else
        refuse(p, culprit->span, example, "an offer can be better than the tuple that it was made from",
               "an offer is never better than the tuple that it was made from");
    if (help_with_grouping(p, culprit) || help_with_rule(p)) return;
    if (algorithm->field_count > 1 && culprit != algorithm->rule.offer.terms[0])
        dsl_help(p->report, "a field before this one must get worse on every edge and never run out, as %s does",
                 algorithm->merge == REMO_MERGE_MIN ? "`hops + 1`" : "an i64 `hops - 1`");
    else
        dsl_help(p->report, "under `merge %s` the offer must be at %s `%s`, also after rounding", merge_name(algorithm),
                 algorithm->merge == REMO_MERGE_MIN ? "least" : "most", algorithm->fields[0].name);
}

static void refuse_tie(proof *p, const term *culprit) {
    REFUSE(p, culprit->span, "cannot prove that this field is monotone, nor that every offer is worse than its state");
    if (!help_with_rule(p))
        dsl_help(p->report, "put a field before it that gets worse on every edge, or let it rise with its own old "
                            "value and read no later field");
}

static void prove_ordered_rule(proof *p) {
    const program_rule *rule = &p->algorithm->rule;
    if (p->algorithm->length && program_rule_reads(p->algorithm) & INPUT_SELF) {
        REFUSE(p, program_row_reads(&rule->offer) & INPUT_SELF ? rule->offer.span : rule->guard->span,
               "under `top`, `propagate` cannot read `self`");
        return;
    }
    verdict result = verdict_on_rule(&p->at_edge, &p->found);
    p->algorithm->may_improve = result.may_improve;
    if (result.flaw == FLAW_OFFER) refuse_offer(p, result.culprit);
    if (result.flaw == FLAW_IMPROVES) refuse_improvement(p, result.culprit);
    if (result.flaw == FLAW_TIE) refuse_tie(p, result.culprit);
    if (result.bad_guard) refuse_guard(p, result.bad_guard);
}

/* The runtime withdraws members one at a time, so none may depend on another. */
static void prove_set_rule(proof *p) {
    const program *algorithm = p->algorithm;
    const char *name = algorithm->fields[0].name;
    if (algorithm->rule.offer.terms[0]->op != OP_FIELD) {
        REFUSE(p, algorithm->rule.offer.span, "a set can only be passed on as it is");
        dsl_help(p->report, "write `propagate %s`", name);
    }
    if (algorithm->rule.guard && algorithm->rule.guard->reads & INPUT_STATE) {
        REFUSE(p, algorithm->rule.guard->span, "the guard of a set cannot read `%s`", name);
        dsl_note(p->report, "each member travels by itself, whatever else the set holds");
    }
}

static void prove_trigger(proof *p, const term *condition) {
    const term *part = verdict_on_condition(&p->at_vertex, &p->found, condition);
    if (!part) return;
    refuse(p, part->span, witness_find(&p->at_edge, &p->found, WITNESS_CONDITION_ENDS, condition),
           "the merge can make this condition false again, so its alert could be wrong",
           "this condition stays true as the state gets better");
    const char *required = remedy_require(&p->at_vertex, &p->at_edge, condition);
    if (required)
        dsl_help(p->report, "add `require %s`", required);
    else
        help_with_condition(p, part);
}

void prove_algorithm(program *algorithm, dsl_report *report) {
    proof p = {.algorithm = algorithm, .report = report};
    facts_init(&p.at_vertex, algorithm);
    facts_assume_required(&p.at_vertex, INPUT_PARAMS);
    p.at_edge = p.at_vertex;
    facts_assume_required(&p.at_edge, INPUT_PARAMS | INPUT_EDGE);
    if (!check_requirements(&p)) return;
    if (algorithm->merge == REMO_MERGE_SUM) {
        sums_prove(algorithm, &p.at_vertex, &p.at_edge, report);
        return;
    }

    p.found = states_find(&p.at_vertex, &p.at_edge);
    if (algorithm->merge == REMO_MERGE_UNION) {
        prove_set_rule(&p);
    } else {
        for (uint32_t i = 0; i < algorithm->seed_count; i++) check_seed(&p, &algorithm->seeds[i]);
        prove_ordered_rule(&p);
    }
    for (uint32_t i = 0; i < algorithm->trigger_count && report->errors <= DSL_MAX_ERRORS; i++)
        prove_trigger(&p, algorithm->triggers[i].condition);
}
