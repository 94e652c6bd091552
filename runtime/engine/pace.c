#include "engine/pace.h"

#include <sched.h>

#include "base/clock.h"
#include "engine/core/rank.h"

/* Waking takes up to half a millisecond, so a rank stays up through the usual wait for a peer at a cut. */
enum { SPINS_PER_YIELD = 32, AWAKE_NANOSECONDS = 2000000 };

/* A busy process on the same core keeps a yielded core for its whole time slice, but gives way to a rank that wakes. */
enum { LONG_YIELD_NANOSECONDS = 500000, CROWDED_NANOSECONDS = 100000000, CROWDED_AWAKE_NANOSECONDS = 5000 };

/* Clients on the same host would otherwise wait out a busy rank's time slice. */
enum { BUSY_STEPS_PER_LOOK = 8, SERVING_NANOSECONDS_PER_YIELD = 500000 };

static void yield_unless_crowded(engine_pace *pace, uint64_t now) {
    if (now < pace->crowded_until) return;
    sched_yield();
    if ((pace->yielded_at = base_nanoseconds()) - now > LONG_YIELD_NANOSECONDS)
        pace->crowded_until = now + CROWDED_NANOSECONDS;
}

static void make_way(engine_pace *pace) {
    if (++pace->busy_steps % BUSY_STEPS_PER_LOOK) return;
    uint64_t now = base_nanoseconds();
    if (now - pace->yielded_at > SERVING_NANOSECONDS_PER_YIELD) yield_unless_crowded(pace, now);
}

bool engine_step_or_rest(engine_rank *rank, engine_pace *pace) {
    if (engine_step(rank)) {
        if (rank->idle_since) rank->idle_nanoseconds += base_nanoseconds() - rank->idle_since;
        pace->idle_steps = rank->idle_since = 0;
        if (rank->config->live) make_way(pace);
        return false;
    }
    if (++pace->idle_steps % SPINS_PER_YIELD) return false;
    uint64_t now = base_nanoseconds();
    if (!rank->idle_since) rank->idle_since = now;
    if (now - rank->idle_since < (now < pace->crowded_until ? CROWDED_AWAKE_NANOSECONDS : AWAKE_NANOSECONDS)) {
        yield_unless_crowded(pace, now);
        return false;
    }
    engine_sleep(rank);
    pace->idle_steps--; /* one step after waking is enough to see whether there is work */
    return true;
}
