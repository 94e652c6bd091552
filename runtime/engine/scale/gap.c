#include "engine/scale/gap.h"

#include "engine/input/sequencer.h"

engine_gap engine_gap_open(const engine_rank *rank, uint64_t slice_began_at) {
    uint64_t now = net_nanoseconds(rank->net);
    return (engine_gap){now + ENGINE_SLICE_GAP_NANOSECONDS,
                        now + ((now - slice_began_at) >> BASE_MIN(rank->throttle, 63)), rank->position};
}

uint64_t engine_gap_time_to_look(const engine_gap *gap, const engine_rank *rank) {
    uint64_t now = net_nanoseconds(rank->net);
    return now < gap->look_at ? gap->look_at - now : 0;
}

bool engine_gap_is_over(engine_gap *gap, const engine_rank *rank) {
    uint64_t now = net_nanoseconds(rank->net);
    if (now < gap->look_at) return false;
    bool is_idle = engine_sequencer_stream_state(ENGINE_PART(rank, sequencer))->position == gap->applied;
    gap->applied = rank->position;
    gap->look_at = now + ENGINE_SLICE_GAP_NANOSECONDS;
    return is_idle || now >= gap->ends_at;
}
