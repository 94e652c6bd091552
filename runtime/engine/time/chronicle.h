/* The history of one vertex or edge, gathered on rank 0 from the ranks that hold it. */
#ifndef ENGINE_TIME_CHRONICLE_H
#define ENGINE_TIME_CHRONICLE_H

#include "engine/desk.h"
#include "net/outbox.h"

/* On any rank: a run of SERVICE_HISTORY_WANTED. */
void engine_chronicle_answer(engine_rank *rank, const net_run *run);

typedef struct engine_chronicle engine_chronicle;

engine_chronicle *engine_chronicle_create(engine_rank *rank);
void engine_chronicle_destroy(engine_chronicle *chronicle);
/* One at a time. */
void engine_chronicle_start(engine_chronicle *chronicle, engine_request *request);
bool engine_chronicle_is_busy(const engine_chronicle *chronicle);
/* A run of SERVICE_HISTORY. */
void engine_chronicle_hear(engine_chronicle *chronicle, const net_run *run);
engine_request *engine_chronicle_give_up(engine_chronicle *chronicle);

#endif
