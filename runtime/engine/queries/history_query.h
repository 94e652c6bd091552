/* The history of one vertex or edge, gathered on rank 0 from the ranks that hold it. */
#ifndef ENGINE_QUERIES_HISTORY_QUERY_H
#define ENGINE_QUERIES_HISTORY_QUERY_H

#include "engine/queries/request.h"
#include "net/outbox.h"

extern const engine_part engine_history_query_part;

/* On rank 0: why the past cannot be asked about, or NULL. */
const char *engine_lack_of_history(const engine_rank *rank);

#endif
