/* Receiving fans. The targets of many small ones are gathered into one chunk, so that their cache misses overlap. */
#ifndef ENGINE_PROPAGATE_FAN_RECEIVER_H
#define ENGINE_PROPAGATE_FAN_RECEIVER_H

#include "engine/propagate/fan.h"

typedef struct {
    engine_rank *rank;
    size_t targets, parts;
    graph_key keys[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK];
    engine_heard heard[ENGINE_CHUNK];
} engine_fan_receiver;

static inline void engine_fan_receiver_init(engine_fan_receiver *fan_receiver, engine_rank *rank) {
    fan_receiver->rank = rank;
    fan_receiver->targets = fan_receiver->parts = 0;
}

/* The run is borrowed until the next flush. */
void engine_fan_receiver_add(engine_fan_receiver *fan_receiver, const net_run *run);
/* Acts on what has been added, in order. */
void engine_fan_receiver_flush(engine_fan_receiver *fan_receiver);

#endif
