/* How much of its value a vertex passes on in a linear sum. Below 1 everywhere, the sum converges on every graph. */
#ifndef COMPILER_GAIN_H
#define COMPILER_GAIN_H

#include "compiler/facts.h"

typedef struct {
    bool is_shared; /* divided among the edges, by the degree or the strength */
    double most;    /* the sizes of the factors over all edges of a vertex add up to no more; inf if unknown */
} gain;

/* For an offer that is linear. `edge.weight / strength` is a share only if no edge at all has a negative weight,
 * whatever the guard lets through. */
gain gain_of(const facts *sending, const term *offer, bool weights_can_be_negative);

#endif
