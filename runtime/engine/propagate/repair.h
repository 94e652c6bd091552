/* Making values exact again after they have lost their support.
 *
 * Withdrawing: a suspect asks its neighbours, a few and then more, whether one can support the value it has. If none
 * can, it gives the value up and tells the neighbours, which makes suspects of those that leaned on it. No offers move
 * meanwhile, so a dead value cannot outrun the wave. Once that is quiet, engine/propagate/refill.h follows.
 */
#ifndef ENGINE_PROPAGATE_REPAIR_H
#define ENGINE_PROPAGATE_REPAIR_H

#include "engine/propagate/fan.h"

/* Does a little of the phase's work; false if there is none. */
bool engine_repair_withdraw(engine_rank *rank);

uint64_t engine_repair_needs(const engine_rank *rank);
/* After either phase: forgets the searches, unless some rank has yet to refill. */
void engine_repair_end(engine_rank *rank, net_tally *verdict);

void engine_repair_hear_loss(engine_column *column, const engine_heard *heard);
void engine_repair_hear_answer(engine_column *column, const engine_heard *heard);
void engine_repair_answer_search(engine_rank *rank, engine_column *column, const engine_heard *heard);

#endif
