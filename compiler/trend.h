/* How a term depends on one field of the state, given some facts. Every answer errs on the side of knowing less. */
#ifndef COMPILER_TREND_H
#define COMPILER_TREND_H

#include "compiler/facts.h"

/* What a term may do when the field rises; a set rises by gaining members, and the k best by their values. */
typedef enum { TREND_FLAT = 0, TREND_RISES = 1, TREND_FALLS = 2, TREND_ANY = 3 } trend;

/* Between any two states that both fit the facts. The fields in `loose` may change too, in any way. */
trend trend_of(const facts *known, const term *subject, const term *field, input_set loose);

/* Where a value is sure to lie, in the order of the merge, beside the field that it was made from. */
typedef enum { STANDING_UNKNOWN, STANDING_NO_BETTER, STANDING_WORSE } standing;

standing trend_standing(const facts *known, const term *subject, const term *field);

/* Whether the term is better than the field only when it is one of a few values, which are fixed by the edge. */
bool trend_improves_finitely(const facts *known, const term *subject, const term *field);

#endif
