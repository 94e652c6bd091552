/* Receiving fans. The targets of many small ones are gathered into one chunk, so that their cache misses overlap. */
#ifndef ENGINE_HEARING_H
#define ENGINE_HEARING_H

#include "engine/fan.h"

typedef struct {
    engine_rank *rank;
    size_t targets, parts;
    graph_key keys[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK];
    engine_heard heard[ENGINE_CHUNK];
} engine_hearing;

static inline void engine_hearing_init(engine_hearing *hearing, engine_rank *rank) {
    hearing->rank = rank;
    hearing->targets = hearing->parts = 0;
}

/* The run is borrowed until the next flush. */
void engine_hearing_add(engine_hearing *hearing, const net_run *run);
/* Acts on what has been added, in order. */
void engine_hearing_flush(engine_hearing *hearing);

#endif
