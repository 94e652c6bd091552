/* What rank 0 tells the ranks of a held job to become. It has all that a newcomer needs to take its place. */
#ifndef ENGINE_SCALE_PLAN_H
#define ENGINE_SCALE_PLAN_H

#include "base/pack.h"
#include "engine/core/rank.h"

typedef BASE_VECTOR(uint32_t) engine_seats;

typedef struct {
    struct {
        uint64_t serial;
        uint64_t turn, position, generation;
        engine_horizon horizon;
        bool knows_direction, directed, timed, has_in_edges;
        bool silent, tells_changes;
        bool lags;  /* the program set's last algorithm, which is new, is to */
        bool moves; /* the ranks change; or else the algorithms */
    } head;
    base_bytes program_set;
    engine_seats before, after; /* the members, rising */
    base_bytes cards;           /* a text for each of `after`, if there are newcomers */
    engine_seats givers, takers;
    uint16_t owners[GRAPH_PARTITIONS]; /* once it has moved */
} engine_plan;                         /* starts as {0} */

/* The job as rank 0 has it, held; the caller then says what is to change. */
void engine_plan_draft(engine_plan *plan, const engine_rank *rank);
void engine_plan_code(engine_plan *plan, base_codec codec);
void engine_plan_free(engine_plan *plan);

void engine_seats_copy(engine_seats *to, const engine_seats *from);

static inline bool engine_seats_hold(const engine_seats *seats, uint32_t seat) {
    for (size_t i = 0; i < seats->count; i++)
        if (seats->items[i] == seat) return true;
    return false;
}

/* A rank's answer to a plan. */
typedef struct {
    uint64_t serial;
    engine_totals totals; /* which rank 0 takes over if the rank leaves */
    base_error error;
} engine_prepared;

#endif
