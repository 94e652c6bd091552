/* On rank 0: answers for one vertex, read from its owner's row table (engine/queries/row_table.h). */
#ifndef ENGINE_QUERIES_VERTEX_QUERY_H
#define ENGINE_QUERIES_VERTEX_QUERY_H

#include "engine/queries/request.h"
#include "net/outbox.h"

typedef struct engine_vertex_queries engine_vertex_queries;

engine_vertex_queries *engine_vertex_queries_create(engine_rank *rank);
void engine_vertex_queries_destroy(engine_vertex_queries *vertex_queries);
/* Until then, only engine_vertex_queries_start gives answers. */
void engine_vertex_queries_open(engine_vertex_queries *vertex_queries);

/* A run of WORK_ROW_TABLE. Those of one cut take effect together, as it parts. */
void engine_vertex_queries_hear(engine_vertex_queries *vertex_queries, uint32_t peer, const net_run *run);
void engine_vertex_queries_note_delivered(engine_vertex_queries *vertex_queries);
/* Whether a window that has been replaced is still being read. */
bool engine_vertex_queries_read_old(const engine_vertex_queries *vertex_queries);

/* From any thread. False unless pointers were enough. */
bool engine_vertex_queries_try(engine_vertex_queries *vertex_queries, engine_request *request);
void engine_vertex_queries_start(engine_vertex_queries *vertex_queries, engine_request *request);
bool engine_vertex_queries_step(engine_vertex_queries *vertex_queries);
/* Hands over the requests that are not answered, linked by `next`. */
engine_request *engine_vertex_queries_give_up(engine_vertex_queries *vertex_queries);

#endif
