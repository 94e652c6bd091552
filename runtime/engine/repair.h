/* Making values exact again after they have lost their support.
 *
 * Withdrawing: a suspect asks its neighbours, a few and then more, whether one can support the value it has. If none
 * can, it gives the value up and tells the neighbours, which makes suspects of those that leaned on it. No offers move
 * meanwhile, so a dead value cannot outrun the wave. Refilling, once that is quiet: those that gave up ask for offers.
 */
#ifndef ENGINE_REPAIR_H
#define ENGINE_REPAIR_H

#include "engine/rank.h"
#include "engine/support.h"

/* Each does a little of its phase's work; false if there is none. */
bool engine_repair_withdraw(engine_rank *rank);
bool engine_repair_refill(engine_rank *rank);
/* When withdrawing has ended. */
void engine_repair_forget_searches(engine_rank *rank);

/* Takes at most ENGINE_CHUNK records. */
void engine_repair_answer(engine_rank *rank, engine_column *column, const uint64_t *asks, size_t count);
/* `vouched` is NULL for a refusal. */
void engine_repair_hear_answer(engine_column *column, graph_slot slot, const engine_offer *vouched);

#endif
