#include "compiler/facts.h"

#include <float.h>

/* One assumption can sharpen another, as in `a <= b and b <= 1`. More passes would only accept a little more. */
enum { PASSES = 3 };

static const range ALWAYS = {true, true}, NEVER = {false, false}, MAYBE = {false, true};

static range whole(remo_type type) { return (range){value_lowest(type), value_highest(type)}; }

bool facts_at_most(const facts *known, const term *lower, const term *higher) {
    if (lower->id == higher->id || facts_range(known, lower).high <= facts_range(known, higher).low) return true;
    for (uint32_t i = 0; i < known->order_count; i++)
        if (known->orders[i].lower == lower->id && known->orders[i].higher == higher->id) return true;
    return false;
}

bool facts_below(const facts *known, const term *lower, const term *higher) {
    if (facts_range(known, lower).high < facts_range(known, higher).low) return true;
    for (uint32_t i = 0; i < known->order_count; i++)
        if (known->orders[i].lower == lower->id && known->orders[i].higher == higher->id && known->orders[i].strict)
            return true;
    return false;
}

static range over_corners(term_op op, remo_type type, range left, range right) {
    range result = RANGE_EMPTY;
    for (int corner = 0; corner < 4; corner++) {
        remo_word value = value_apply(op, type, corner & 1 ? left.high : left.low, corner & 2 ? right.high : right.low);
        result = range_hull(result, (range){value, value});
    }
    return result;
}

static range range_of_binary(const facts *known, const term *subject) {
    remo_type type = subject->left->type;
    range left = facts_range(known, subject->left), right = facts_range(known, subject->right);
    range result = over_corners(subject->op, type, left, right);
    bool rising = facts_at_most(known, subject->left, subject->right);
    bool falling = facts_at_most(known, subject->right, subject->left);
    switch (subject->op) {
    case OP_LESS: return falling ? NEVER : result;
    case OP_LESS_EQUAL: return rising ? ALWAYS : result;
    case OP_EQUAL: return rising && falling ? ALWAYS : range_is_empty(range_overlap(left, right)) ? NEVER : MAYBE;
    case OP_SUBTRACT:
        if (falling) result.low = BASE_MAX(result.low, value_of_double(type, 0));
        return result;
    case OP_DIVIDE: {
        remo_word zero = value_of_double(type, 0);
        if (right.low < zero && right.high >= zero) return whole(type);
        if (rising && left.low >= zero && left.high < value_highest(type))
            result.high = BASE_MIN(result.high, value_of_double(type, 1));
        return result;
    }
    default: return result;
    }
}

static range range_of(const facts *known, const term *subject) {
    switch (subject->op) {
    case OP_CONSTANT: return (range){subject->value, subject->value};
    case OP_PARAM:
    case OP_SELF: return subject->type == REMO_VERTEX ? (range){0, REMO_NO_VERTEX - 1} : whole(subject->type);
    case OP_FIELD:
    case OP_STRENGTH:
    case OP_RANKED_BEST:
    case OP_RANKED_KTH: return whole(subject->type);
    case OP_DEGREE: return (range){value_of_double(REMO_F64, 1), value_of_double(REMO_F64, 0x1p64)};
    case OP_RANKED_COUNT: return (range){0, REMO_MAX_LENGTH};
    case OP_WEIGHT:
    case OP_TIME:
    case OP_PROPERTY: return (range){value_of_double(REMO_F64, -DBL_MAX), value_of_double(REMO_F64, DBL_MAX)};
    case OP_COUNT: return (range){0, REMO_MAX_SET_MEMBERS};
    case OP_MEMBER: return MAYBE;
    case OP_NOT: return (range){!facts_range(known, subject->left).high, !facts_range(known, subject->left).low};
    case OP_CONVERT:
        return (range){value_convert(subject->left->type, subject->type, facts_range(known, subject->left).low),
                       value_convert(subject->left->type, subject->type, facts_range(known, subject->left).high)};
    default: return range_of_binary(known, subject);
    }
}

static void restrict_to(facts *known, const term *subject, range values) {
    values = (range){value_at_least(subject->type, values.low), value_at_most(subject->type, values.high)};
    values = range_overlap(values, facts_range(known, subject));
    if (range_is_empty(values))
        known->impossible = true;
    else
        known->ranges[subject->id] = values;
}

/* Carries what is known of operands up to the terms that use them. */
static void refresh(facts *known) {
    for (uint32_t id = 0; id < known->algorithm->term_count && !known->impossible; id++)
        restrict_to(known, known->algorithm->terms[id], range_of(known, known->algorithm->terms[id]));
}

void facts_init(facts *known, const program *algorithm) {
    known->algorithm = algorithm;
    known->impossible = false;
    known->order_count = 0;
    for (uint32_t id = 0; id < PROGRAM_MAX_TERMS; id++) known->ranges[id] = (range){0, UINT64_MAX};
    refresh(known);
}

static void narrow(facts *known, const term *subject, range values);

/* A conversion, or a sum with `other`, as a rising function of one operand. */
static remo_word image(const term *subject, remo_word operand, remo_word other) {
    return subject->op == OP_CONVERT ? value_convert(subject->left->type, subject->type, operand)
                                     : value_apply(OP_ADD, subject->type, operand, other);
}

/* Drops the values of `operand` that would put `subject` outside its range, by bisection. */
static void narrow_operand(facts *known, const term *subject, const term *operand, range other) {
    range wanted = facts_range(known, subject), kept = facts_range(known, operand);
    for (remo_word high = kept.high; kept.low < high;) {
        remo_word middle = kept.low + (high - kept.low) / 2;
        if (image(subject, middle, other.high) < wanted.low)
            kept.low = middle + 1;
        else
            high = middle;
    }
    for (remo_word low = kept.low; low < kept.high;) {
        remo_word middle = kept.high - (kept.high - low) / 2;
        if (image(subject, middle, other.low) > wanted.high)
            kept.high = middle - 1;
        else
            low = middle;
    }
    narrow(known, operand, kept);
}

/* Only ever appends, so that cutting the list short takes back what was supposed. */
static void note_order(facts *known, const term *lower, const term *higher, bool strictly) {
    if ((strictly ? facts_below : facts_at_most)(known, lower, higher) || known->order_count == FACTS_MAX_ORDERS)
        return;
    known->orders[known->order_count].strict = strictly;
    known->orders[known->order_count].lower = lower->id;
    known->orders[known->order_count++].higher = higher->id;
}

static void narrow_order(facts *known, const term *lower, const term *higher, bool strictly) {
    range low = facts_range(known, lower), high = facts_range(known, higher);
    if (strictly && low.low >= high.high) {
        known->impossible = true;
        return;
    }
    note_order(known, lower, higher, strictly);
    narrow(known, lower, (range){0, high.high - strictly});
    narrow(known, higher, (range){low.low + strictly, UINT64_MAX});
}

static void narrow_equality(facts *known, const term *left, const term *right, bool equal) {
    if (equal) {
        note_order(known, left, right, false);
        note_order(known, right, left, false);
        narrow(known, left, facts_range(known, right));
        narrow(known, right, facts_range(known, left));
    } else if (facts_at_most(known, left, right)) {
        narrow_order(known, left, right, true);
    } else if (facts_at_most(known, right, left)) {
        narrow_order(known, right, left, true);
    }
}

/* One operand at least lies in `values`: keeps what holds either way. */
static void narrow_either(facts *known, const term *subject, range values) {
    uint32_t order_count = known->order_count;
    facts *other = memcpy(base_alloc(1, sizeof *other), known, sizeof *other);
    narrow(known, subject->left, values);
    narrow(other, subject->right, values);
    if (known->impossible) {
        *known = *other;
    } else if (!other->impossible) {
        known->order_count = order_count;
        for (uint32_t id = 0; id < known->algorithm->term_count; id++)
            known->ranges[id] = range_hull(known->ranges[id], other->ranges[id]);
    }
    free(other);
}

static void narrow_min_or_max(facts *known, const term *subject, range values) {
    range for_both = subject->op == OP_MIN ? (range){values.low, UINT64_MAX} : (range){0, values.high};
    bool for_either = subject->type == REMO_BOOL && values.low == values.high && values.low == (subject->op == OP_MAX);
    if (for_either) {
        narrow_either(known, subject, values);
    } else {
        narrow(known, subject->left, for_both);
        narrow(known, subject->right, for_both);
    }
}

/* Carries what is known of a term down to its operands. */
static void narrow(facts *known, const term *subject, range values) {
    restrict_to(known, subject, values);
    values = facts_range(known, subject);
    if (known->impossible || (subject->type == REMO_BOOL && values.low != values.high)) return;
    const term *left = subject->left, *right = subject->right;
    bool holds = values.low;
    switch (subject->op) {
    case OP_NOT: narrow(known, left, holds ? NEVER : ALWAYS); break;
    case OP_MIN:
    case OP_MAX: narrow_min_or_max(known, subject, values); break;
    case OP_LESS: narrow_order(known, holds ? left : right, holds ? right : left, holds); break;
    case OP_LESS_EQUAL: narrow_order(known, holds ? left : right, holds ? right : left, !holds); break;
    case OP_EQUAL: narrow_equality(known, left, right, holds); break;
    case OP_CONVERT: narrow_operand(known, subject, left, MAYBE); break;
    case OP_ADD:
        narrow_operand(known, subject, left, facts_range(known, right));
        narrow_operand(known, subject, right, facts_range(known, left));
        break;
    default: break;
    }
}

void facts_assume_range(facts *known, const term *subject, range values) {
    narrow(known, subject, values);
    refresh(known);
}

void facts_assume(facts *known, const term *condition) {
    for (int pass = 0; pass < PASSES; pass++) facts_assume_range(known, condition, ALWAYS);
}

void facts_assume_order(facts *known, const term *lower, const term *higher) {
    narrow_order(known, lower, higher, false);
    refresh(known);
}

void facts_assume_required(facts *known, input_set inputs) {
    const program *algorithm = known->algorithm;
    for (int pass = 0; pass < PASSES; pass++)
        for (uint32_t i = 0; i < algorithm->requirement_count; i++)
            if (!(algorithm->requirements[i]->reads & ~inputs))
                facts_assume_range(known, algorithm->requirements[i], ALWAYS);
}
