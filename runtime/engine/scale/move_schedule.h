/* On rank 0: cuts a move into slices. Each slice is a plan of its own, and the stream runs on between them.
 *
 * Newcomers are members from the first slice on, and leavers until the last. */
#ifndef ENGINE_SCALE_MOVE_SCHEDULE_H
#define ENGINE_SCALE_MOVE_SCHEDULE_H

#include "engine/scale/plan.h"

typedef struct {
    uint32_t slices, begun;
    engine_seats members; /* at the end */
    graph_placement goal;
} engine_move_schedule; /* starts as {0} */

/* Fills in the plan for the next slice. Before the first, `before` and `after` are those of the whole move; after a
 * slice, both are the members. */
void engine_move_schedule_next(engine_move_schedule *move_schedule, const engine_rank *rank, engine_plan *plan);
void engine_move_schedule_free(engine_move_schedule *move_schedule);

static inline bool engine_move_schedule_goes_on(const engine_move_schedule *move_schedule) {
    return move_schedule->begun < move_schedule->slices;
}

#endif
