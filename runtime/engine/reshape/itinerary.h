/* On rank 0: cuts a move into legs. Each leg is a plan of its own, and the stream runs on between them.
 *
 * Newcomers are members from the first leg on, and leavers until the last. */
#ifndef ENGINE_RESHAPE_ITINERARY_H
#define ENGINE_RESHAPE_ITINERARY_H

#include "engine/reshape/plan.h"

typedef struct {
    uint32_t legs, begun;
    engine_seats members; /* at the end */
    graph_placement goal;
} engine_itinerary; /* starts as {0} */

/* Fills in the plan for the next leg. Before the first, `before` and `after` are those of the whole move; after a leg,
 * both are the members. */
void engine_itinerary_next(engine_itinerary *itinerary, const engine_rank *rank, engine_plan *plan);
void engine_itinerary_free(engine_itinerary *itinerary);

static inline bool engine_itinerary_goes_on(const engine_itinerary *itinerary) {
    return itinerary->begun < itinerary->legs;
}

#endif
