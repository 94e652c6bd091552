/* Changes to the graph. An event goes to the rank of its first end, which alone decides what it changes, and passes
 * the second half of the edge on with the first end's states. The second end then makes the offers both ways. */
#ifndef ENGINE_PROPAGATE_INGEST_H
#define ENGINE_PROPAGATE_INGEST_H

#include "engine/core/rank.h"

typedef enum {
    ENGINE_FROM_ENGINE,
    ENGINE_FROM_STREAM,
    ENGINE_KEEPING_LEAST /* from the stream, and an add never makes an edge heavier */
} engine_origin;

/* In a parallel graph, a removal takes the one edge that has its weight. Each takes at most ENGINE_CHUNK records. */
void engine_ingest_events(engine_rank *rank, const uint64_t *events, size_t count, engine_origin origin);
void engine_ingest_halves(engine_rank *rank, const uint64_t *halves, size_t count);

/* Sends the second half of an edge that is stored at `slot`, to be added. */
void engine_ingest_repeat_half(engine_rank *rank, graph_slot slot, graph_key second, double weight);

#endif
