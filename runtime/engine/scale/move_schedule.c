#include "engine/scale/move_schedule.h"

#include "engine/time/time.h"

/* Partitions go to newcomers, or else come from leavers; never between ranks that stay. */
static void assign_roles(engine_plan *plan) {
    bool grows = plan->after.count > plan->before.count;
    for (const uint32_t *seat = plan->before.items; seat < plan->before.items + plan->before.count; seat++)
        if (grows || !engine_seats_hold(&plan->after, *seat)) BASE_PUSH(plan->givers, *seat);
    for (const uint32_t *seat = plan->after.items; seat < plan->after.items + plan->after.count; seat++)
        if (!grows || !engine_seats_hold(&plan->before, *seat)) BASE_PUSH(plan->takers, *seat);
}

/* Rank 0's partitions stand for all. Every slice passes over all of a rank's vertices and times, so one that moved less
 * than those cost would hardly be shorter. */
static uint32_t count_slices(const engine_move_schedule *move_schedule, const engine_rank *rank,
                             const engine_plan *plan) {
    if (rank->config->move_slices) return rank->config->move_slices;
    uint64_t own = 0, moving = 0, times = rank->timed ? engine_time_size(ENGINE_PART(rank, time)) : 0;
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
        own += rank->placement.owners[partition] == rank->number;
        moving += rank->placement.owners[partition] != move_schedule->goal.owners[partition];
    }
    uint64_t items = (2 * rank->totals.edges + times) * moving / BASE_MAX(own, 1),
             of_busiest = items / BASE_MIN(plan->givers.count, plan->takers.count),
             per_slice =
                 BASE_MAX(ENGINE_SLICE_ITEMS, (uint64_t)ENGINE_ITEMS_PER_VERTEX * rank->graph.slots + times / 2);
    return (uint32_t)BASE_MIN(1 + of_busiest / per_slice, ENGINE_MOST_SLICES);
}

static void lay_out(engine_move_schedule *move_schedule, const engine_rank *rank, engine_plan *plan) {
    engine_seats_copy(&move_schedule->members, &plan->after);
    graph_placement_set(&move_schedule->goal, rank->placement.owners);
    graph_placement_share(&move_schedule->goal, plan->after.items, (uint32_t)plan->after.count);
    assign_roles(plan);
    move_schedule->slices = count_slices(move_schedule, rank, plan);
}

/* Neighbouring partitions go in different slices, which gives every giver and taker a share of each. */
void engine_move_schedule_next(engine_move_schedule *move_schedule, const engine_rank *rank, engine_plan *plan) {
    if (!move_schedule->begun++) lay_out(move_schedule, rank, plan);
    bool keeps_leavers =
        engine_move_schedule_goes_on(move_schedule) && move_schedule->members.count < plan->before.count;
    engine_seats_copy(&plan->after, keeps_leavers ? &plan->before : &move_schedule->members);
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++)
        plan->owners[partition] =
            (partition % move_schedule->slices < move_schedule->begun ? &move_schedule->goal : &rank->placement)
                ->owners[partition];
}

void engine_move_schedule_free(engine_move_schedule *move_schedule) {
    free(move_schedule->members.items);
    *move_schedule = (engine_move_schedule){0};
}
