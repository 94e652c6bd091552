/* An offer is read as a product. The state, one share, and the rest are set apart, and the rest is bounded. */
#include "compiler/gain.h"

#include <math.h>

#include <remo/arithmetic.h>
#include <remo/word.h>

typedef struct {
    const term *term;
    bool divides;
} factor;

typedef BASE_VECTOR(factor) product;

/* A quotient below the line stays whole: `1 / (a / b)` is not `b / a` where 0 / 0 is 0. */
static void gather_factors(product *factors, const term *subject, bool divides) {
    if (subject->op == OP_MULTIPLY || (subject->op == OP_DIVIDE && !divides)) {
        gather_factors(factors, subject->left, divides);
        gather_factors(factors, subject->right, divides || subject->op == OP_DIVIDE);
    } else {
        BASE_PUSH(*factors, ((factor){subject, divides}));
    }
}

static double lowest(const facts *known, const term *subject) {
    return remo_word_to_f64(facts_range(known, subject).low);
}

static double highest(const facts *known, const term *subject) {
    return remo_word_to_f64(facts_range(known, subject).high);
}

/* Such as `degree + 1` or `max(degree, 10)`, for OP_DEGREE. */
static bool is_at_least(const facts *known, const term *subject, term_op input) {
    if (subject->op != OP_ADD && subject->op != OP_MAX) return subject->op == input;
    bool adds = subject->op == OP_ADD;
    return (is_at_least(known, subject->left, input) && (!adds || lowest(known, subject->right) >= 0)) ||
           (is_at_least(known, subject->right, input) && (!adds || lowest(known, subject->left) >= 0));
}

static factor *find_factor(const facts *known, const product *factors, term_op input, bool divides) {
    for (size_t i = 0; i < factors->count; i++) {
        factor *found = &factors->items[i];
        if (found->divides == divides && (divides ? is_at_least(known, found->term, input) : found->term->op == input))
            return found;
    }
    return NULL;
}

/* Strikes out factors that add up to at most 1 over the edges of a vertex. */
static bool strike_share(const facts *known, product *factors, bool weights_can_be_negative) {
    factor *degree = find_factor(known, factors, OP_DEGREE, true);
    factor *strength = find_factor(known, factors, OP_STRENGTH, true);
    factor *weight = find_factor(known, factors, OP_WEIGHT, false);
    if (strength && weight && !weights_can_be_negative) {
        strength->term = weight->term = NULL;
        return true;
    }
    if (degree) degree->term = NULL;
    return degree;
}

/* These round upwards, so that a bound stays one. */
static double times(double a, double b) {
    double result = remo_f64_multiply(a, b);
    return fma(a, b, -result) > 0 ? nextafter(result, INFINITY) : result;
}

static double over(double a, double b) {
    double result = remo_f64_divide(a, b);
    return fma(result, b, -a) < 0 ? nextafter(result, INFINITY) : result;
}

static double plus(double a, double b) { return a + b - fmax(a, b) < fmin(a, b) ? nextafter(a + b, INFINITY) : a + b; }

static double scaled_by(const facts *known, double bound, factor scale) {
    double low = lowest(known, scale.term), high = highest(known, scale.term);
    if (!scale.divides) return times(bound, fmax(fabs(low), fabs(high)));
    return low <= 0 && high >= 0 ? INFINITY : over(bound, fmin(fabs(low), fabs(high)));
}

/* Of `subject` times the factors in `outer`, which do not read the state. */
static gain gain_within(const facts *known, const term *subject, const product *outer, bool weights_can_be_negative) {
    if (!(subject->reads & INPUT_STATE)) return (gain){true, 0}; /* the 0 of a negation */
    product factors = {0};
    for (size_t i = 0; i < outer->count; i++) BASE_PUSH(factors, outer->items[i]);
    gather_factors(&factors, subject, false);
    size_t place = 0;
    while (!(factors.items[place].term->reads & INPUT_STATE)) place++;
    const term *core = factors.items[place].term;
    factors.items[place] = factors.items[--factors.count];

    gain result;
    if (core->op == OP_FIELD) {
        result.is_shared = strike_share(known, &factors, weights_can_be_negative);
        result.most = result.is_shared ? 1 : INFINITY;
        for (size_t i = 0; i < factors.count; i++)
            if (factors.items[i].term) result.most = scaled_by(known, result.most, factors.items[i]);
    } else {
        gain left = gain_within(known, core->left, &factors, weights_can_be_negative);
        gain right = gain_within(known, core->right, &factors, weights_can_be_negative);
        result = (gain){left.is_shared && right.is_shared, plus(left.most, right.most)};
    }
    free(factors.items);
    return result;
}

gain gain_of(const facts *sending, const term *offer, bool weights_can_be_negative) {
    if (sending->impossible) return (gain){true, 0};
    return gain_within(sending, offer, &(product){0}, weights_can_be_negative);
}
