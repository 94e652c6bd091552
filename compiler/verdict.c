#include "compiler/verdict.h"

static bool is_conjunction(const term *condition) { return condition->op == OP_MIN; }

static void assume_stateless_parts(facts *known, const term *condition) {
    if (!(condition->reads & INPUT_STATE)) {
        facts_assume(known, condition);
    } else if (is_conjunction(condition)) {
        assume_stateless_parts(known, condition->left);
        assume_stateless_parts(known, condition->right);
    }
}

/* A part that is shown to last holds both before and after the change, so the parts after it may rely on it. */
static const term *first_fleeting_part(facts *known, const term *condition) {
    if (known->impossible || !(condition->reads & INPUT_STATE)) return NULL;
    if (is_conjunction(condition)) {
        const term *part = first_fleeting_part(known, condition->left);
        return part ? part : first_fleeting_part(known, condition->right);
    }
    const program *algorithm = known->algorithm;
    trend fleeting = algorithm->merge == REMO_MERGE_MIN ? TREND_RISES : TREND_FALLS;
    if (trend_of(known, condition, algorithm->fields[0].term, INPUT_STATE) & fleeting) return condition;
    facts_assume(known, condition);
    return NULL;
}

const term *verdict_on_condition(const facts *known, const states *found, const term *condition) {
    facts holding = *known;
    states_assume(&holding, &found->all);
    assume_stateless_parts(&holding, condition);
    return first_fleeting_part(&holding, condition);
}

/* Among states that agree on the fields before it, and whatever the fields after it are. */
static bool field_is_monotone(const facts *sending, uint32_t index) {
    const program *algorithm = sending->algorithm;
    input_set from_here_on = INPUT_STATE & ~(INPUT_FIELD(index) - 1);
    return !(trend_of(sending, algorithm->rule.offer.terms[index], algorithm->fields[index].term, from_here_on) &
             TREND_FALLS);
}

static const term *first_uncertain_field(const facts *sending) {
    const program *algorithm = sending->algorithm;
    uint32_t i = 0;
    while (i + 1 < algorithm->field_count &&
           trend_standing(sending, algorithm->rule.offer.terms[i], algorithm->fields[i].term))
        i++;
    return algorithm->rule.offer.terms[i];
}

/* The least that is sure of any offer that can change a neighbour. */
static standing offer_standing(const facts *at_edge, const states *found, const term **culprit) {
    standing least = STANDING_WORSE;
    for (origin from = ORIGIN_START; from < ORIGIN_COUNT && least; from++) {
        if (from == ORIGIN_START && states_start_is_silent(at_edge, found)) continue;
        facts sending = *at_edge;
        states_assume_sending(&sending, &found->from[from]);
        standing here = states_offer_standing(&sending);
        if (!here) *culprit = first_uncertain_field(&sending);
        least = BASE_MIN(least, here);
    }
    return least;
}

verdict verdict_on_rule(const facts *at_edge, const states *found) {
    const program *algorithm = at_edge->algorithm;
    const term *const *offer = algorithm->rule.offer.terms;
    verdict result = {.culprit = offer[0]};
    if (algorithm->rule.guard) result.bad_guard = verdict_on_condition(at_edge, found, algorithm->rule.guard);

    facts sending = *at_edge;
    states_assume_sending(&sending, &found->all);
    if (sending.impossible) return result;
    if (!field_is_monotone(&sending, 0)) {
        result.flaw = FLAW_OFFER;
        return result;
    }
    standing least = offer_standing(at_edge, found, &result.culprit);
    if (!least) {
        result.may_improve = algorithm->field_count == 1 && !algorithm->length &&
                             trend_improves_finitely(&sending, offer[0], algorithm->fields[0].term);
        if (!result.may_improve) result.flaw = FLAW_IMPROVES;
    }
    for (uint32_t i = 1; i < algorithm->field_count && least == STANDING_NO_BETTER && !result.flaw; i++) {
        if (field_is_monotone(&sending, i)) continue;
        result.flaw = FLAW_TIE;
        result.culprit = offer[i];
    }
    return result;
}
