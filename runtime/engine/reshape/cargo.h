/* All that goes with the partitions that change owner, as items (engine/items.h). */
#ifndef ENGINE_RESHAPE_CARGO_H
#define ENGINE_RESHAPE_CARGO_H

#include "engine/items.h"

typedef struct {
    enum { CARGO_VERTICES, CARGO_TIMES, CARGO_NAMES, CARGO_PACKED } stage;
    engine_walk walk;
} engine_packing; /* starts as {0} */

/* Puts some more into the sink, and changes nothing. False once all is there. */
bool engine_cargo_pack(engine_rank *rank, engine_packing *packing, const engine_sink *sink);
/* The body of the ITEM_COMMON that every receiver gets. */
void engine_cargo_pack_common(engine_rank *rank, base_bytes *body);
void engine_cargo_unpack(engine_rank *rank, base_text items);
/* Lets go of what rank->placement now gives to others. */
void engine_cargo_drop_foreign(engine_rank *rank);

#endif
