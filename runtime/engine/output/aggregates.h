/* Figures over all vertices, worked out from the settled rows at each snapshot and at the end. */
#ifndef ENGINE_OUTPUT_AGGREGATES_H
#define ENGINE_OUTPUT_AGGREGATES_H

#include "engine/core/rank.h"

typedef struct engine_aggregates engine_aggregates;

/* NULL if no program has any. */
engine_aggregates *engine_aggregates_create(engine_rank *rank);
void engine_aggregates_destroy(engine_aggregates *aggregates);

/* At a settled cut that wants them: sends rank 0 this rank's part. */
void engine_aggregates_measure(engine_aggregates *aggregates);
/* A run of SERVICE_GROUPS or SERVICE_AGGREGATES. With the last part, they go beside the snapshot or into the outcome.
 */
void engine_aggregates_hear(engine_aggregates *aggregates, const net_run *run);
/* On rank 0: the generation of the first cut whose figures are not whole yet, or UINT64_MAX. Takes NULL too. */
uint64_t engine_aggregates_oldest(const engine_aggregates *aggregates);

#endif
