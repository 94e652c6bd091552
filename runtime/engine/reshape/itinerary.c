#include "engine/reshape/itinerary.h"

#include "engine/time/time.h"

/* Partitions go to newcomers, or else come from leavers; never between ranks that stay. */
static void assign_roles(engine_plan *plan) {
    bool grows = plan->after.count > plan->before.count;
    for (const uint32_t *seat = plan->before.items; seat < plan->before.items + plan->before.count; seat++)
        if (grows || !engine_seats_hold(&plan->after, *seat)) BASE_PUSH(plan->givers, *seat);
    for (const uint32_t *seat = plan->after.items; seat < plan->after.items + plan->after.count; seat++)
        if (!grows || !engine_seats_hold(&plan->before, *seat)) BASE_PUSH(plan->takers, *seat);
}

/* Rank 0's partitions stand for all. Every leg passes over all of a rank's vertices and times, so one that moved less
 * than those cost would hardly be shorter. */
static uint32_t count_legs(const engine_itinerary *itinerary, const engine_rank *rank, const engine_plan *plan) {
    if (rank->config->move_legs) return rank->config->move_legs;
    uint64_t own = 0, moving = 0, times = rank->time ? engine_time_size(rank->time) : 0;
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        own += rank->placement.owners[partition] == rank->number;
        moving += rank->placement.owners[partition] != itinerary->goal.owners[partition];
    }
    uint64_t items = (2 * rank->totals.edges + times) * moving / BASE_MAX(own, 1),
             of_busiest = items / BASE_MIN(plan->givers.count, plan->takers.count),
             per_leg = BASE_MAX(ENGINE_LEG_ITEMS, (uint64_t)ENGINE_ITEMS_PER_VERTEX * rank->graph.slots + times / 2);
    return (uint32_t)BASE_MIN(1 + of_busiest / per_leg, ENGINE_MOST_LEGS);
}

static void lay_out(engine_itinerary *itinerary, const engine_rank *rank, engine_plan *plan) {
    engine_seats_copy(&itinerary->members, &plan->after);
    graph_placement_set(&itinerary->goal, rank->placement.owners);
    graph_placement_share(&itinerary->goal, plan->after.items, (uint32_t)plan->after.count);
    assign_roles(plan);
    itinerary->legs = count_legs(itinerary, rank, plan);
}

/* Neighbouring partitions go in different legs, which gives every giver and taker a share of each. */
void engine_itinerary_next(engine_itinerary *itinerary, const engine_rank *rank, engine_plan *plan) {
    if (!itinerary->begun++) lay_out(itinerary, rank, plan);
    bool keeps_leavers = engine_itinerary_goes_on(itinerary) && itinerary->members.count < plan->before.count;
    engine_seats_copy(&plan->after, keeps_leavers ? &plan->before : &itinerary->members);
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++)
        plan->owners[partition] =
            (partition % itinerary->legs < itinerary->begun ? &itinerary->goal : &rank->placement)->owners[partition];
}

void engine_itinerary_free(engine_itinerary *itinerary) {
    free(itinerary->members.items);
    *itinerary = (engine_itinerary){0};
}
