/* On rank 0: the stream's turn between two slices of a change. While it has something to do, it gets as long as the
 * slice took from it, or less under rank->throttle. */
#ifndef ENGINE_SCALE_GAP_H
#define ENGINE_SCALE_GAP_H

#include "engine/core/rank.h"

typedef struct {
    uint64_t look_at, ends_at;
    uint64_t applied; /* events, at the last look */
} engine_gap;

engine_gap engine_gap_open(const engine_rank *rank, uint64_t slice_began_at);
/* Nanoseconds until the next look. */
uint64_t engine_gap_time_to_look(const engine_gap *gap, const engine_rank *rank);
bool engine_gap_is_over(engine_gap *gap, const engine_rank *rank);

#endif
