/* What is known at some point of a proof: a range for every term, and that some terms are no higher than others.
 * The ends of a range come from the machine's own arithmetic, which is monotone, so rounding needs no margin. */
#ifndef COMPILER_FACTS_H
#define COMPILER_FACTS_H

#include "compiler/program.h"

enum { FACTS_MAX_ORDERS = 64 };

/* Both ends are in it. Empty when low > high. */
typedef struct {
    remo_word low, high;
} range;

#define RANGE_EMPTY ((range){UINT64_MAX, 0})

static inline bool range_is_empty(range r) { return r.low > r.high; }
static inline range range_hull(range a, range b) { return (range){BASE_MIN(a.low, b.low), BASE_MAX(a.high, b.high)}; }

static inline range range_overlap(range a, range b) {
    range overlap = {BASE_MAX(a.low, b.low), BASE_MIN(a.high, b.high)};
    return range_is_empty(overlap) ? RANGE_EMPTY : overlap;
}

/* Copy it to suppose something for a while. */
typedef struct {
    const program *algorithm;
    bool impossible; /* what was assumed cannot all hold; the rest then means nothing */
    uint32_t order_count;
    struct {
        uint32_t lower, higher;
        bool strict;
    } orders[FACTS_MAX_ORDERS];
    range ranges[PROGRAM_MAX_TERMS]; /* by id */
} facts;

/* Knows only the types, and that an edge's numbers are finite and vertices real. */
void facts_init(facts *known, const program *algorithm);

void facts_assume(facts *known, const term *condition);
void facts_assume_range(facts *known, const term *subject, range values);
void facts_assume_order(facts *known, const term *lower, const term *higher);
/* Assumes those `require` lines that read nothing outside `inputs`. */
void facts_assume_required(facts *known, input_set inputs);

static inline range facts_range(const facts *known, const term *subject) { return known->ranges[subject->id]; }
/* For terms of one type. */
bool facts_at_most(const facts *known, const term *lower, const term *higher);
bool facts_below(const facts *known, const term *lower, const term *higher);

#endif
