/* --verify. Rank 0 keeps a copy of every event as it was read, and at the end holds the ranks' rows against an answer
 * that engine/output/verify/reference.h works out from those alone. */
#ifndef ENGINE_OUTPUT_VERIFY_VERIFY_H
#define ENGINE_OUTPUT_VERIFY_VERIFY_H

#include "engine/core/rank.h"

typedef struct engine_verify engine_verify;

engine_verify *engine_verify_create(engine_rank *rank);
void engine_verify_destroy(engine_verify *verify);

/* Sends rank 0 some more of this rank's final rows; false once all have gone. */
bool engine_verify_send_rows(engine_verify *verify);
/* A run of SERVICE_LOGGED_EVENTS or SERVICE_FINAL_ROWS. */
void engine_verify_hear(engine_verify *verify, const net_run *run);
/* Puts any difference into rank->outcome. */
void engine_verify_judge(engine_verify *verify);

#endif
