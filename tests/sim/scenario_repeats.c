/* Turns a scenario of any other kind into one whose pairs repeat, under a rule, and often with keys. */
#include "sim/dice.h"
#include "sim/scenario.h"

static bool is_on_edge(const sim_event *event) { return event->dst != SIM_NO_VERTEX; }

static void take_pair(sim_event *event, const sim_event *from, uint64_t *random) {
    bool turned = one_in(random, 6);
    event->src = turned ? from->dst : from->src;
    event->dst = turned ? from->src : from->dst;
}

/* A hot pair starts near the sources, so that answers hang on it, and is seldom removed whole, so that it grows. */
static void repeat_pairs(sim_scenario *scenario, uint64_t *random) {
    sim_event hot[4], *events = scenario->events.items;
    int hot_count = PICK(random, 1, 1, 2, 4), hot_percent = PICK(random, 0, 25, 50, 80),
        warm_percent = PICK(random, 10, 40, 70), removal_odds = PICK(random, 8, 1000);
    for (int i = 0; i < hot_count; i++) {
        hot[i].src = below(random, i + 1);
        hot[i].dst = below(random, scenario->vertices);
    }
    for (int i = 1; i < (int)scenario->events.count; i++) {
        const sim_event *earlier = &events[below(random, i)];
        if (!is_on_edge(&events[i])) continue;
        if (below(random, 100) < hot_percent) {
            take_pair(&events[i], &hot[below(random, hot_count)], random);
            events[i].removes &= one_in(random, removal_odds);
        } else if (below(random, 100) < warm_percent && is_on_edge(earlier)) {
            take_pair(&events[i], earlier, random);
        }
    }
}

/* Most keyed removals name a record that was added, some a key that the pair never had. */
static void add_keys(sim_scenario *scenario, uint64_t *random) {
    sim_event *events = scenario->events.items;
    int keys = PICK(random, 2, 8, 60, 5000), percent = PICK(random, 50, 100, 100), undone = PICK(random, 0, 10, 35);
    scenario->keyed = true;
    for (int i = 0; i < (int)scenario->events.count; i++) {
        sim_event *event = &events[i];
        if (!is_on_edge(event)) continue;
        if (below(random, 100) < percent && !(event->removes && one_in(random, 4)))
            event->key = 1 + below(random, keys);
        const sim_event *earlier = &events[i - below(random, 1 + (one_in(random, 2) ? BASE_MIN(i, 6) : i))];
        if (!earlier->key || below(random, 100) >= undone) continue;
        take_pair(event, earlier, random);
        event->key = earlier->key;
        event->removes = !one_in(random, 3);
    }
}

static void add_fees(sim_scenario *scenario, uint64_t *random) {
    int percent = PICK(random, 15, 50, 100);
    for (sim_event *event = scenario->events.items; event < scenario->events.items + scenario->events.count; event++) {
        event->has_fee = !event->removes && is_on_edge(event) && below(random, 100) < percent;
        event->fee = below(random, 9);
    }
}

static int any_of(unsigned algorithms, uint64_t *random) {
    int algorithm;
    do algorithm = below(random, SIM_ALGORITHMS);
    while (!(algorithms >> algorithm & 1));
    return algorithm;
}

/* Records stay out of the graph only if every algorithm refuses them, so some jobs start with such algorithms alone. */
static void add_algorithms(sim_scenario *scenario, uint64_t *random) {
    unsigned possible = scenario->timed ? ~0U : ~(unsigned)SIM_READING_TIMES;
    unsigned detailed = (SIM_READING_TIMES | SIM_READING_FEES) & possible, choosy = SIM_ADMITTING & possible;
    if (one_in(random, 4)) {
        scenario->algorithms = 1U << any_of(choosy, random);
        if (one_in(random, 2)) scenario->algorithms |= 1U << any_of(choosy, random);
    } else if (one_in(random, 2)) {
        scenario->algorithms |= 1U << any_of(detailed, random);
    }
    if (!scenario->live) return;
    scenario->offered |= scenario->algorithms;
    if (one_in(random, 2)) return;
    int guest = any_of(detailed | choosy, random);
    scenario->offered |= 1U << guest;
    for (size_t i = 0; i < scenario->script.count; i++)
        if (scenario->script.items[i].deed == SIM_TOGGLE && one_in(random, 2)) scenario->script.items[i].number = guest;
}

void sim_scenario_add_repeats(sim_scenario *scenario) {
    uint64_t state = base_mix(scenario->network.seed ^ 0x4e9ea7), *random = &state;
    scenario->repeats =
        (remo_repeats)PICK(random, REMO_REPEATS_LAST, REMO_REPEATS_EACH, REMO_REPEATS_EACH, REMO_REPEATS_EACH,
                           REMO_REPEATS_SUM, REMO_REPEATS_MIN, REMO_REPEATS_MAX, REMO_REPEATS_COUNT);
    repeat_pairs(scenario, random);
    if (scenario->repeats != REMO_REPEATS_LAST && !one_in(random, 3)) add_keys(scenario, random);
    add_fees(scenario, random);
    add_algorithms(scenario, random);
}
