/* Times for a scenario's events, in more or less disorder, and the options that ask about them. */
#include "sim/dice.h"
#include "sim/scenario.h"

static void choose_options(sim_scenario *scenario, uint64_t *random, int first, int span) {
    sim_time_options *time = &scenario->time;
    time->has_at = one_in(random, 5);
    time->at = first + below(random, span + span / 4);
    time->window = one_in(random, 2) ? 0 : 1 + span / PICK(random, 2, 5, 20);
    time->has_lateness = one_in(random, 4);
    time->lateness = span / PICK(random, 2, 10, 10, 10000);
    time->history = one_in(random, 3);
    /* In a live job, which events are in time for a step depends on how they are cut into blocks, unless this says. */
    if ((scenario->live && !time->has_lateness) || !one_in(random, scenario->live ? 2 : 3)) return;
    time->step = 1 + span / PICK(random, 3, 7, 25);
    scenario->snapshot_every = scenario->snapshot_nanoseconds = 0;
}

void sim_scenario_add_times(sim_scenario *scenario) {
    uint64_t state = base_mix(scenario->network.seed ^ 0x71e), *random = &state;
    int count = (int)scenario->events.count, first = PICK(random, 0, -13, 1700000000), span = PICK(random, 8, 60, 2000);
    int strays = PICK(random, 0, 5, 30, 100), reach = 1 + span / PICK(random, 1, 1, 8),
        timeless = PICK(random, 0, 0, 10);
    for (int i = 0; i < count; i++) {
        sim_event *event = &scenario->events.items[i];
        event->time = first + span * i / count;
        if (below(random, 100) < strays) event->time += below(random, reach) - reach / 2;
        /* A job that needs times refuses a stream that starts without. */
        event->has_time = !i || below(random, 100) >= timeless;
        event->has_fee = !event->removes && event->dst != SIM_NO_VERTEX && one_in(random, 2);
        event->fee = below(random, 9);
    }
    scenario->timed = true;
    choose_options(scenario, random, first, span);
}
