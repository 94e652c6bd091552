/* Reading rows and edges between two gatherings, while nothing changes and every rank is stepping. */
#ifndef ENGINE_OUTPUT_LOOKUP_H
#define ENGINE_OUTPUT_LOOKUP_H

#include "engine/core/rank.h"

/* Starts a question, which is answered once engine_lookup_ready. */
void engine_lookup_ask_row(engine_rank *rank, base_text id);
/* False if no slot is left from `*next` on. */
bool engine_lookup_ask_edges(engine_rank *rank, size_t *next);
bool engine_lookup_ready(const engine_rank *rank);

/* A cell for each column but "vertex", until the next step; NULL if the vertex is absent. */
const io_cell *engine_lookup_row(engine_rank *rank);
typedef void engine_edge_visitor(io_id src, io_id dst, double weight, void *context);
void engine_lookup_visit_edges(engine_rank *rank, engine_edge_visitor *visit, void *context);

#endif
