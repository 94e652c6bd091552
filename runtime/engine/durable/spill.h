/* Keeps a rank within --memory-limit. Past it, the oldest history and then the edges go to nameless files in the state
 * folder, mapped where they were, so nothing else need know. With nowhere to put them, the job stops in good order. */
#ifndef ENGINE_DURABLE_SPILL_H
#define ENGINE_DURABLE_SPILL_H

#include "engine/core/rank.h"

typedef struct engine_spill engine_spill;

engine_spill *engine_spill_create(engine_rank *rank);
void engine_spill_destroy(engine_spill *spill);
/* A new region in a file, if one in memory would pass the limit; otherwise NULL. `spill` may be NULL. */
void *engine_spill_make_region(engine_spill *spill, size_t bytes);
/* Looks at the memory in use only if the rank has done some work since it last did. */
void engine_spill_step(engine_spill *spill);

#endif
