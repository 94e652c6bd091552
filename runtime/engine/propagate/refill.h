/* The second wave of a repair (engine/propagate/repair.h): those that gave up a value get the best that is left.
 *
 * Each asks its neighbours for offers, and those that are being refilled too note that it waits for them. That is a
 * second pass over its edges, which a vertex with many can save where offers flow both ways: the neighbours that hear
 * of its loss answer with a quote, and unless the best of them is withdrawn in turn, that quote is the offer it needs.
 */
#ifndef ENGINE_PROPAGATE_REFILL_H
#define ENGINE_PROPAGATE_REFILL_H

#include "engine/propagate/fan.h"

/* A vertex has just given up. True if it is to ask for quotes as it says so. */
bool engine_refill_prepare(const engine_rank *rank, engine_column *column, graph_slot slot);
/* Does a little of the phase's work; false if there is none. */
bool engine_refill_work(engine_rank *rank);

/* FAN_WITHDRAWN, as far as it concerns refilling. */
void engine_refill_hear_loss(engine_rank *rank, engine_column *column, const engine_heard *heard);
void engine_refill_hear_quote(engine_column *column, const engine_heard *heard);
void engine_refill_hear_waiter(engine_column *column, const engine_heard *heard);
void engine_refill_answer(engine_rank *rank, engine_column *column, const engine_heard *heard);

#endif
