/* How a job ends: a rank that fails tells rank 0, and rank 0 tells all. engine/core/config.h has the public calls. */
#ifndef ENGINE_CORE_STOP_H
#define ENGINE_CORE_STOP_H

#include "engine/core/rank.h"

enum {
    STOP_FAULT,  /* base_error, to rank 0 */
    STOP_VERDICT /* [ remo_status ][ complete? ][ a terminated message ], from rank 0 */
};

extern const engine_part engine_stop_part;

/* On rank 0: ends the job on every rank, with the status in rank->outcome. */
void engine_stop_all(engine_rank *rank);
/* On rank 0: ends it for one process. */
void engine_stop_peer(engine_rank *rank, uint32_t peer, const base_error *error, bool complete);

#endif
