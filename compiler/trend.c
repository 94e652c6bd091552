#include "compiler/trend.h"

#include <math.h>

#include <remo/word.h>

static trend flipped(trend t) { return t == TREND_RISES ? TREND_FALLS : t == TREND_FALLS ? TREND_RISES : t; }

/* Of a product, in one factor, when the other is `factor`. */
static trend scaled(const facts *known, trend t, const term *factor) {
    range values = facts_range(known, factor);
    remo_word zero = value_of_double(factor->type, 0);
    return values.low >= zero ? t : values.high <= zero ? flipped(t) : t ? TREND_ANY : TREND_FLAT;
}

static trend trend_of_quotient(const facts *known, const term *quotient, trend dividend, trend divisor) {
    range values = facts_range(known, quotient->right);
    remo_word zero = value_of_double(quotient->type, 0);
    if (values.low < zero && values.high >= zero) return dividend | divisor ? TREND_ANY : TREND_FLAT;
    return scaled(known, dividend, quotient->right) | scaled(known, flipped(divisor), quotient->left);
}

trend trend_of(const facts *known, const term *subject, const term *field, input_set loose) {
    range values = facts_range(known, subject);
    if (!(subject->reads & (field->reads | loose)) || values.low == values.high) return TREND_FLAT;
    if (subject->op == OP_FIELD) return subject->id == field->id ? TREND_RISES : TREND_ANY;
    if (subject->op == OP_RANKED_BEST || subject->op == OP_RANKED_KTH) return TREND_RISES;
    if (subject->op == OP_RANKED_COUNT) return known->algorithm->merge == REMO_MERGE_MIN ? TREND_FALLS : TREND_RISES;
    trend left = trend_of(known, subject->left, field, loose);
    if (!subject->right) return subject->op == OP_NOT ? flipped(left) : left;
    trend right = trend_of(known, subject->right, field, loose);
    switch (subject->op) {
    case OP_MEMBER: return left ? TREND_ANY : right;
    case OP_SUBTRACT: return left | flipped(right);
    case OP_MULTIPLY: return scaled(known, left, subject->right) | scaled(known, right, subject->left);
    case OP_DIVIDE: return trend_of_quotient(known, subject, left, right);
    case OP_LESS:
    case OP_LESS_EQUAL: return flipped(left) | right;
    case OP_EQUAL:
        /* When a <= b is certain, a == b says a >= b. */
        if (facts_at_most(known, subject->left, subject->right)) return left | flipped(right);
        if (facts_at_most(known, subject->right, subject->left)) return flipped(left) | right;
        return left | right ? TREND_ANY : TREND_FLAT;
    default: return left | right;
    }
}

/* Whether adding or taking away any of `steps`, which are all on one side of zero, changes each of `values`. */
static bool always_moves(remo_type type, range values, range steps, bool upwards) {
    remo_word zero = value_of_double(type, 0);
    if (values.high == value_highest(type) || (steps.low <= zero && steps.high >= zero)) return false;
    if (type != REMO_F64) return upwards || values.low > value_lowest(type);
    double largest = fmax(fabs(remo_word_to_f64(values.low)), fabs(remo_word_to_f64(values.high)));
    double least_step = fmin(fabs(remo_word_to_f64(steps.low)), fabs(remo_word_to_f64(steps.high)));
    return isfinite(largest) && least_step >= nextafter(largest, INFINITY) - largest;
}

/* Of an arithmetic term beside one operand: the term equals it when the other is neutral, and moves with the other. */
static standing standing_by_step(const facts *known, const term *subject, const term *operand, const term *other) {
    bool is_sum = subject->op == OP_ADD || subject->op == OP_SUBTRACT;
    bool inverse = subject->op == OP_SUBTRACT || subject->op == OP_DIVIDE;
    range steps = facts_range(known, other);
    if (inverse && operand != subject->left) return STANDING_UNKNOWN;
    if (subject->op == OP_DIVIDE && steps.low < value_of_double(subject->type, 0)) return STANDING_UNKNOWN;

    remo_word neutral = value_of_double(subject->type, is_sum ? 0 : 1);
    trend move = (steps.high > neutral ? TREND_RISES : TREND_FLAT) | (steps.low < neutral ? TREND_FALLS : TREND_FLAT);
    if (inverse) move = flipped(move);
    if (!is_sum) move = scaled(known, move, operand);
    bool worse_is_up = known->algorithm->merge == REMO_MERGE_MIN;
    if (move & (worse_is_up ? TREND_FALLS : TREND_RISES)) return STANDING_UNKNOWN;
    return is_sum && always_moves(subject->type, facts_range(known, operand), steps, worse_is_up) ? STANDING_WORSE
                                                                                                  : STANDING_NO_BETTER;
}

static standing chained(standing first, standing second) {
    return first && second ? BASE_MAX(first, second) : STANDING_UNKNOWN;
}

typedef standing standing_finder(const facts *known, const term *subject, const term *field);

static standing standing_by_operands(const facts *known, const term *subject, const term *field,
                                     standing_finder *find) {
    const term *left = subject->left, *right = subject->right;
    if (subject->op == OP_CONVERT) {
        /* Rounding never carries a value past one that the new type holds exactly. */
        bool exact = subject->type == field->type || field->type == REMO_U32;
        return exact && find(known, left, field) ? STANDING_NO_BETTER : STANDING_UNKNOWN;
    }
    if (subject->op < OP_ADD || subject->op > OP_MAX) return STANDING_UNKNOWN;
    standing by_left = find(known, left, field), by_right = find(known, right, field);
    if (subject->op == OP_MIN || subject->op == OP_MAX) {
        bool takes_better = (subject->op == OP_MIN) == (known->algorithm->merge == REMO_MERGE_MIN);
        return takes_better ? BASE_MIN(by_left, by_right) : BASE_MAX(by_left, by_right);
    }
    by_left = chained(by_left, standing_by_step(known, subject, left, right));
    by_right = chained(by_right, standing_by_step(known, subject, right, left));
    return BASE_MAX(by_left, by_right);
}

static standing standing_by_facts(const facts *known, const term *subject, const term *field) {
    bool worse_is_up = known->algorithm->merge == REMO_MERGE_MIN;
    const term *lower = worse_is_up ? field : subject, *higher = worse_is_up ? subject : field;
    if (subject->type != field->type || !facts_at_most(known, lower, higher)) return STANDING_UNKNOWN;
    return facts_below(known, lower, higher) ? STANDING_WORSE : STANDING_NO_BETTER;
}

static standing direct_standing(const facts *known, const term *subject, const term *field) {
    standing by_facts = standing_by_facts(known, subject, field);
    standing by_operands = standing_by_operands(known, subject, field, direct_standing);
    return BASE_MAX(by_facts, by_operands);
}

/* Through a term that lies between the two, as in `time + wait <= edge.time`. One only, since orders can form cycles.
 */
static standing standing_by_bound(const facts *known, const term *subject, const term *field) {
    bool worse_is_up = known->algorithm->merge == REMO_MERGE_MIN;
    standing found = STANDING_UNKNOWN;
    for (uint32_t i = 0; i < known->order_count && subject->type == field->type; i++) {
        uint32_t lower = known->orders[i].lower, higher = known->orders[i].higher;
        if ((worse_is_up ? higher : lower) != subject->id) continue;
        const term *bound = known->algorithm->terms[worse_is_up ? lower : higher];
        standing by_bound = chained(direct_standing(known, bound, field),
                                    known->orders[i].strict ? STANDING_WORSE : STANDING_NO_BETTER);
        found = BASE_MAX(found, by_bound);
    }
    return found;
}

standing trend_standing(const facts *known, const term *subject, const term *field) {
    standing by_facts = standing_by_facts(known, subject, field), by_bound = standing_by_bound(known, subject, field);
    standing by_operands = standing_by_operands(known, subject, field, trend_standing);
    return BASE_MAX(BASE_MAX(by_facts, by_bound), by_operands);
}

static bool has_few_values(const facts *known, const term *subject) {
    range values = facts_range(known, subject);
    if (!(subject->reads & INPUT_STATE) || subject->type == REMO_BOOL || values.low == values.high) return true;
    return subject->left && has_few_values(known, subject->left) &&
           (!subject->right || has_few_values(known, subject->right));
}

bool trend_improves_finitely(const facts *known, const term *subject, const term *field) {
    const term *left = subject->left, *right = subject->right;
    if (has_few_values(known, subject) || trend_standing(known, subject, field)) return true;
    if (subject->op == OP_MIN || subject->op == OP_MAX)
        return trend_improves_finitely(known, left, field) && trend_improves_finitely(known, right, field);
    if (subject->op < OP_ADD || subject->op > OP_DIVIDE) return false;
    const term *operand = has_few_values(known, left) ? right : left, *other = operand == left ? right : left;
    return has_few_values(known, other) && standing_by_step(known, subject, operand, other) &&
           trend_improves_finitely(known, operand, field);
}
