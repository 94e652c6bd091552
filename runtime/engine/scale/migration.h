/* All that goes with the partitions that change owner, as items (engine/core/items.h). */
#ifndef ENGINE_SCALE_MIGRATION_H
#define ENGINE_SCALE_MIGRATION_H

#include "engine/core/items.h"

typedef struct {
    enum { MIGRATION_VERTICES, MIGRATION_TIMES, MIGRATION_NAMES, MIGRATION_PACKED } stage;
    engine_walk walk;
} engine_packing; /* starts as {0} */

/* Puts some more into the sink, and changes nothing. False once all is there. */
bool engine_migration_pack(engine_rank *rank, engine_packing *packing, const engine_sink *sink);
/* The body of the ITEM_COMMON that every receiver gets. */
void engine_migration_pack_common(engine_rank *rank, base_bytes *body);
void engine_migration_unpack(engine_rank *rank, base_text items);
/* Lets go of what rank->placement now gives to others. */
void engine_migration_drop_foreign(engine_rank *rank);

#endif
