/* The history of one vertex or edge, gathered on rank 0 from the ranks that hold it. */
#ifndef ENGINE_QUERIES_HISTORY_QUERY_H
#define ENGINE_QUERIES_HISTORY_QUERY_H

#include "engine/queries/request.h"
#include "net/outbox.h"

/* On any rank: a run of SERVICE_HISTORY_WANTED. */
void engine_history_query_answer(engine_rank *rank, const net_run *run);

typedef struct engine_history_query engine_history_query;

engine_history_query *engine_history_query_create(engine_rank *rank);
void engine_history_query_destroy(engine_history_query *history_query);
/* One at a time. */
void engine_history_query_start(engine_history_query *history_query, engine_request *request);
bool engine_history_query_is_busy(const engine_history_query *history_query);
/* A run of SERVICE_HISTORY. */
void engine_history_query_hear(engine_history_query *history_query, const net_run *run);
engine_request *engine_history_query_give_up(engine_history_query *history_query);

#endif
