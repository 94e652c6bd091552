/* After the last cut: every rank reports its figures to rank 0, which gives the verdict that ends the job. */
#ifndef ENGINE_OUTPUT_ENDING_H
#define ENGINE_OUTPUT_ENDING_H

#include "engine/core/rank.h"

typedef struct engine_ending engine_ending;

engine_ending *engine_ending_create(engine_rank *rank);
void engine_ending_destroy(engine_ending *ending);

/* After the programs or the placement have changed. */
void engine_ending_refit(engine_ending *ending);
/* The vertex has existed, so a parameter that names it is no slip, though it may be gone by the end. */
void engine_ending_note_seen(engine_ending *ending, graph_key key);

/* A run of SERVICE_UNSEEN or SERVICE_TOTALS. */
void engine_ending_hear(engine_ending *ending, uint32_t peer, const net_run *run);
/* In PHASE_OVER. */
bool engine_ending_step(engine_ending *ending);

/* On rank 0: ends the job on every rank, with the status in rank->outcome. */
void engine_ending_stop_all(engine_rank *rank);
/* The same for one process. */
void engine_ending_dismiss(engine_rank *rank, uint32_t peer, const base_error *error, bool complete);
void engine_ending_hear_verdict(engine_rank *rank, const uint64_t *verdict);

#endif
