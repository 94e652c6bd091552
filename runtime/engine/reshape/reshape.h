/* Changing the algorithms or the ranks of a running job, on every rank. engine/reshape/steward.h leads it.
 *
 *   rank 0   CUT_HOLD ... PLAN -------------------------------> COMMIT or ABORT, CUT_RESHAPED
 *   a rank   held          prepares ---------------> PREPARED    changes over, or forgets the plan
 *                          vets its edges; or sends
 *                          and takes in crates
 *
 * Nothing is in flight during a hold, so no message ever finds an old layout or a former owner. Until the commit, a
 * rank only adds to what it has, and newcomers are no part of any wave: one that dies costs only the plan.
 *
 * A large change takes several plans: see engine/reshape/itinerary.h and engine/catch_up.h. */
#ifndef ENGINE_RESHAPE_RESHAPE_H
#define ENGINE_RESHAPE_RESHAPE_H

#include "engine/rank.h"

typedef struct engine_reshape engine_reshape;

/* A newcomer starts held, and reports in. */
engine_reshape *engine_reshape_create(engine_rank *rank);
void engine_reshape_destroy(engine_reshape *reshape);
void engine_reshape_hear(engine_reshape *reshape, const net_message *message);
bool engine_reshape_step(engine_reshape *reshape);
/* The process in that seat has died or been silent. */
void engine_reshape_note_lost(engine_reshape *reshape, uint32_t seat);
/* Says that a rank of the job was lost. */
void engine_reshape_describe_loss(const engine_rank *rank, uint32_t seat, base_error *error);

#endif
