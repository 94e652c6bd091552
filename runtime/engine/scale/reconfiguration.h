/* Changing the algorithms or the ranks of a running job, on every rank. engine/scale/coordinator.h leads it.
 *
 *   rank 0   CUT_HOLD ... PLAN -------------------------------> COMMIT or ABORT, CUT_RECONFIGURED
 *   a rank   held          prepares ---------------> PREPARED    changes over, or forgets the plan
 *                          checks its edges; or sends
 *                          and takes in buffers
 *
 * Nothing is in flight during a hold, so no message ever finds an old layout or a former owner. Until the commit, a
 * rank only adds to what it has, and newcomers are no part of any wave: one that dies costs only the plan.
 *
 * A large change takes several plans: see engine/scale/move_schedule.h and engine/propagate/catch_up.h. */
#ifndef ENGINE_SCALE_RECONFIGURATION_H
#define ENGINE_SCALE_RECONFIGURATION_H

#include "engine/core/rank.h"

enum {
    RANK_PLAN,   /* engine_plan, packed */
    RANK_BUFFER, /* engine/scale/transfer.h describes these two */
    RANK_BUFFER_TAKEN,
    RANK_COMMIT,
    RANK_ABORT
};

/* A newcomer starts held, and reports in. */
extern const engine_part engine_reconfiguration_part;

void engine_reconfiguration_ask_to_leave(engine_rank *rank);
/* The process in that seat has died or been silent. */
void engine_reconfiguration_note_lost(engine_rank *rank, uint32_t seat);
/* Says that a rank of the job was lost. */
void engine_reconfiguration_describe_loss(const engine_rank *rank, uint32_t seat, base_error *error);

#endif
