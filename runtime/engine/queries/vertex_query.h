/* On rank 0: answers for one vertex, read from its owner's row table (engine/queries/row_table.h). */
#ifndef ENGINE_QUERIES_VERTEX_QUERY_H
#define ENGINE_QUERIES_VERTEX_QUERY_H

#include "engine/queries/request.h"
#include "net/outbox.h"

typedef struct engine_vertex_queries engine_vertex_queries;

/* A run to it announces a new row table: [ bits ][ card ]. Those of one cut take effect together, once it is delivered.
 */
extern const engine_part engine_vertex_queries_part;

/* Whether a window that has been replaced is still being read. */
bool engine_vertex_queries_read_old(const engine_vertex_queries *queries);

#endif
