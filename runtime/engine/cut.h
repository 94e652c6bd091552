/* Closing a cut: the phases between the stream reaching it and the answers being exact for it. */
#ifndef ENGINE_CUT_H
#define ENGINE_CUT_H

#include "engine/core/rank.h"

/* Does a little of the work that the phase itself brings; false if there is none. */
bool engine_cut_work(engine_rank *rank);
/* Call when there is nothing else to do, and nothing left unflushed. True if it moved anything. */
bool engine_cut_idle(engine_rank *rank);
/* Moves to the next phase if this one has ended. */
bool engine_cut_advance(engine_rank *rank);

/* Whether batches of work may be taken in. They may not while the values are being read, nor before the start
 * of the stream, which a peer may have got past sooner, has said whether edges have a direction. */
static inline bool engine_cut_admits_work(const engine_rank *rank) {
    if (rank->phase == PHASE_FLOWING) return rank->knows_direction;
    return rank->phase != PHASE_SETTLED && rank->phase != PHASE_SPELLING && rank->phase != PHASE_HELD;
}

#endif
