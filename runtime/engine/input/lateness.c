#include "engine/input/lateness.h"

#include <inttypes.h>

#include "engine/input/sequencer.h"

enum { MOST_NAMED = 5 };

/* After the first few, only each time that their number has doubled. */
static void hear(void *self, const engine_message *run) {
    const engine_lateness *lateness = self;
    engine_rank *rank = lateness->rank;
    if (rank->bare) return; /* a replay up to the last mark, which has their count */
    for (const uint64_t *late = run->words; late < run->words + run->length; late += 3) {
        uint64_t count = ++rank->outcome.late_events;
        if (lateness->listener) lateness->listener(lateness->context, late[0]);
        if (count > MOST_NAMED && (count & (count - 1) || !(rank->config->live || rank->config->reading.follow)))
            continue;
        base_bytes warning = {0};
        base_bytes_printf(&warning, "event %" PRIu64 " has the time ", late[0]);
        io_time_write(&warning, (io_time)late[1],
                      engine_sequencer_stream_state(ENGINE_PART(rank, sequencer))->has_dates,
                      &rank->config->reading.time);
        base_bytes_printf(
            &warning, "%s",
            late[2] ? ", too late for a step that is written, and counts from the next; --max-lateness makes steps wait"
                    : ", later than --max-lateness allows, and is left out");
        if (count > MOST_NAMED) base_bytes_printf(&warning, " (%" PRIu64 " so far)", count);
        BASE_PUSH(rank->outcome.warnings, warning.items);
    }
}

static void sum_up(void *lateness) {
    engine_rank *rank = ((engine_lateness *)lateness)->rank;
    if (rank->outcome.late_events > MOST_NAMED)
        BASE_PUSH(rank->outcome.warnings,
                  base_format("%" PRIu64 " events came too late in all", rank->outcome.late_events));
}

const engine_part engine_lateness_part = {
    .size = sizeof(engine_lateness),
    .hear = hear,
    .on[ON_CONCLUDING] = sum_up,
};
