/* On rank 0: counts and reports the events that came too late. Routers tell it on the stream's lane:
 *
 *   [ order ][ time ][ applied all the same? ] */
#ifndef ENGINE_INPUT_LATENESS_H
#define ENGINE_INPUT_LATENESS_H

#include "engine/core/rank.h"

typedef struct engine_lateness {
    engine_rank *rank;
    void (*listener)(void *context, uint64_t order); /* may be set by a part that wants to hear of each */
    void *context;
} engine_lateness;

extern const engine_part engine_lateness_part;

#endif
