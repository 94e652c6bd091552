/* All that goes with the partitions that change owner, as items (engine/core/rank.h). */
#ifndef ENGINE_SCALE_MIGRATION_H
#define ENGINE_SCALE_MIGRATION_H

#include "engine/core/rank.h"

typedef struct {
    size_t next_slot;
    engine_packing parts;
} engine_migration; /* starts as {0} */

/* Puts some more into the sink, and changes nothing. False once all is there. */
bool engine_migration_pack(engine_rank *rank, engine_migration *migration, const engine_sink *sink);
void engine_migration_unpack(engine_rank *rank, base_text items);
/* Lets go of the vertices that rank->placement now gives to others. */
void engine_migration_drop_foreign(engine_rank *rank);

#endif
