/* Figures over all vertices, worked out from the settled rows at each snapshot and at the end. Every rank measures its
 * own rows, and rank 0 puts the results together. */
#ifndef ENGINE_OUTPUT_AGGREGATES_H
#define ENGINE_OUTPUT_AGGREGATES_H

#include "engine/core/rank.h"
#include "engine/output/partial.h"

typedef struct engine_aggregate_results engine_aggregate_results;
extern const engine_part engine_aggregates_part, engine_aggregate_results_part;

bool engine_has_aggregates(const engine_config *config);

typedef void engine_aggregates_listener(void *context, const char *json);
/* Makes a cut for engine_aggregates_part, whose figures go to the listener. */
void engine_aggregates_ask(engine_aggregate_results *results, engine_aggregates_listener *listener, void *context);
/* The generation of the first cut whose figures are not whole yet, or UINT64_MAX. */
uint64_t engine_aggregates_oldest(const engine_aggregate_results *results);

/* What a rank sends to engine_aggregate_results_part. */
enum {
    AGGREGATE_GROUPS, /* [ generation ][ aggregate ][ value ][ size ] */
    AGGREGATE_FIGURES /* [ generation ][ engine_cut_record ][ engine_figures ... ], after the groups */
};
enum { GROUP_WORDS = 4, HEAD_CUT = 1, HEAD_WORDS = HEAD_CUT + sizeof(engine_cut_record) / sizeof(uint64_t) };

static inline bool engine_cut_has_aggregates(const engine_rank *rank) {
    bool is_written =
        rank->cut.flags & (CUT_STEP | CUT_FINAL) || (rank->cut.flags & CUT_SNAPSHOT && !(rank->cut.flags & CUT_ASKED));
    return (is_written || engine_cut_is_for(rank, &engine_aggregates_part)) && !(rank->cut.flags & CUT_FAILED) &&
           engine_has_aggregates(rank->config);
}

#endif
