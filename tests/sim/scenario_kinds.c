/* What each kind of seed adds to a fixed job: times, a script of requests and changes of ranks, or crashes. */
#include "sim/dice.h"
#include "sim/scenario.h"

typedef struct {
    sim_scenario *scenario;
    uint64_t state, *random;
    int pace;          /* pauses are up to 2^pace ticks */
    int posted, ranks; /* as of the steps so far */
    size_t tour;       /* stops made */
    unsigned lasting;  /* algorithms that are never toggled */
    bool tours, kills;
} author;

static const int tour[] = {2, 5, 3, 1};

static void add_on_cue(author *self, sim_deed deed, int number, int other, sim_cue cue) {
    uint64_t pause = (uint64_t)below(self->random, 1 << below(self->random, cue == SIM_AT_ONCE ? self->pace : 10));
    BASE_PUSH(self->scenario->script, (sim_step){deed, number, other, cue, pause});
}

static void add(author *self, sim_deed deed, int number, int other) {
    add_on_cue(self, deed, number, other, SIM_AT_ONCE);
}

static const sim_event *any_event(author *self) {
    return &self->scenario->events.items[below(self->random, (int)self->scenario->events.count)];
}

static void add_question(author *self) {
    uint64_t *random = self->random;
    const sim_scenario *scenario = self->scenario;
    const sim_time_options *time = &scenario->time;
    const sim_event *event = any_event(self);
    bool remembers = scenario->timed && (time->history || (!time->window && !time->has_lateness));
    sim_cue cue = one_in(random, 8) ? SIM_AT_REST : SIM_AT_ONCE;
    switch (below(random, remembers ? 10 : 7)) {
    case 0: add(self, SIM_ASK_SNAPSHOT, 0, 0); break;
    case 1: add_on_cue(self, SIM_ASK_STATS, 0, 0, cue); break;
    case 2:
        add(self, one_in(random, 3) && !scenario->checkpoint_every && !time->step ? SIM_SUBSCRIBE : SIM_ASK_GAUGES, 0,
            0);
        break;
    case 7: add(self, SIM_ASK_PAST, event->time, 0); break;
    case 8: add_on_cue(self, SIM_ASK_HISTORY, event->src, event->dst, cue); break;
    case 9: add_on_cue(self, SIM_ASK_HISTORY, event->src, SIM_NO_VERTEX, cue); break;
    default:
        for (int left = 1 + below(random, 6); left; left--)
            add(self, SIM_ASK_VERTEX, any_event(self)->src, one_in(random, 2));
    }
}

static void add_toggle(author *self, sim_cue cue) {
    int algorithm;
    do algorithm = below(self->random, SIM_TRAIL);
    while (!((self->scenario->offered & ~self->lasting) >> algorithm & 1));
    if (algorithm != SIM_BFS || !self->scenario->when) add_on_cue(self, SIM_TOGGLE, algorithm, 0, cue);
}

static void add_move(author *self) {
    uint64_t *random = self->random;
    int before = self->ranks;
    if (self->tours) {
        add(self, SIM_SCALE, tour[++self->tour % BASE_COUNT(tour)], 0);
    } else if (one_in(random, 4)) {
        add(self, SIM_LEAVE, below(random, 100), 0);
    } else {
        bool joins = one_in(random, 3);
        self->ranks = joins ? before + 1 : 1 + below(random, 7);
        add(self, joins ? SIM_JOIN : SIM_SCALE, self->ranks, 0);
        if (self->ranks > before && one_in(random, 3))
            add_on_cue(self, SIM_KILL_NEWCOMER, below(random, 100), one_in(random, 2),
                       one_in(random, 3) ? SIM_AT_ONCE : SIM_WHILE_HELD);
        else if (self->ranks > before && self->kills && one_in(random, 2))
            add_on_cue(self, SIM_CUT_LINK, below(random, 100), 0, SIM_WHILE_HELD);
    }
}

static void add_crash(author *self) {
    uint64_t *random = self->random;
    /* Only a crash after a checkpoint shows what that holds, so some wait for one. */
    if (one_in(random, 2)) add_on_cue(self, SIM_WAIT, 0, 0, SIM_ONCE_SAVED);
    do
        add_on_cue(self, SIM_CRASH, self->ranks = 1 + below(random, 6), 0,
                   (sim_cue)PICK(random, SIM_AT_ONCE, SIM_AT_ONCE, SIM_WHILE_SAVING, SIM_WHILE_HELD));
    while (one_in(random, 3));
}

static void write_live_script(author *self) {
    uint64_t *random = self->random;
    sim_scenario *scenario = self->scenario;
    int rounds = PICK(random, 12, 30, 60), total = (int)scenario->posted;
    for (int round = 1; round <= rounds; round++) {
        if (self->posted < total * round / rounds && one_in(random, 2))
            add(self, SIM_POST, self->posted = total * round / rounds, 0);
        add_question(self);
        if (one_in(random, 6)) add_toggle(self, SIM_AT_ONCE);
        if (self->tours ? round % (rounds / 3) == 1 : one_in(random, 5)) add_move(self);
        if (scenario->checkpoint_every && one_in(random, rounds / 3)) add_crash(self);
        if (self->kills && one_in(random, rounds / 2))
            add_on_cue(self, SIM_KILL_MEMBER, below(random, 100), 0, one_in(random, 2) ? SIM_AT_ONCE : SIM_WHILE_HELD);
    }
    add_on_cue(self, SIM_STOP, 0, 0, self->tours || one_in(random, 2) ? SIM_AT_REST : SIM_AT_ONCE);
}

/* The first changes of algorithms meet the files, and each later one a run of small posts. */
static void write_attaching_script(author *self) {
    uint64_t *random = self->random;
    int posts = PICK(random, 24, 60), run = PICK(random, 6, 12, 24), total = (int)self->scenario->posted;
    int awaits_solver = below(random, 8) - 4; /* which post of a run does, if any */
    for (int left = 3; left && self->scenario->block_bytes; left--) add_toggle(self, SIM_AT_ONCE);
    for (int post = 0; post < posts; post++) {
        if (post % run == 0 && post && one_in(random, 6))
            add_on_cue(self, SIM_SCALE, 1 + below(random, 4), 0, SIM_AT_REST);
        if (post % run == 0) add_toggle(self, SIM_AT_REST);
        add_on_cue(self, SIM_POST, total * (post + 1) / posts, 0,
                   post % run == awaits_solver ? SIM_WHILE_LAGGING : SIM_AT_ONCE);
        if (one_in(random, 4)) add_question(self);
        if (self->scenario->checkpoint_every && one_in(random, posts / 2))
            add_on_cue(self, SIM_CRASH, 1 + below(random, 4), 0, SIM_WHILE_LAGGING);
    }
    add_on_cue(self, SIM_ASK_SNAPSHOT, 0, 0, SIM_AT_REST);
    add(self, SIM_STOP, 0, 0);
}

/* Most of the vertices that go are back soon after, with the next edge that names them. */
static void remove_vertices(author *self) {
    sim_events *events = &self->scenario->events;
    int percent = PICK(self->random, 0, 3, 10, 25);
    for (sim_event *event = events->items + events->count / 4; event < events->items + events->count; event++)
        if (below(self->random, 100) < percent)
            *event = (sim_event){.removes = true, .src = event->src, .dst = SIM_NO_VERTEX};
}

/* Until its first removal, a directed graph may have no in-edges. */
static void only_add_at_first(sim_scenario *scenario, size_t count) {
    for (size_t i = 0; i < count; i++) scenario->events.items[i].removes = false;
}

static sim_scenario scenario_of_attaching(uint64_t seed) {
    sim_scenario scenario = sim_scenario_of_seed(seed);
    author self = {.scenario = &scenario, .state = base_mix(seed ^ (uint64_t)SIM_ATTACHING << 40)};
    uint64_t *random = self.random = &self.state;
    bool timed = one_in(random, 4);
    scenario.network.ranks = BASE_MIN(scenario.network.ranks, 5);
    scenario.live = scenario.network.elastic = true;
    scenario.snapshot_nanoseconds = 0;
    if (scenario.settle_every == 1) scenario.settle_every = 3;
    scenario.algorithms = self.lasting = 1U << SIM_BFS;
    scenario.block_bytes = (size_t)PICK(random, 0, 40, 40);
    int guest =
        one_in(random, 3) ? 1 + below(random, SIM_COLOR - 1) : PICK(random, SIM_COLOR, SIM_TRIANGLES, SIM_CLIQUE);
    scenario.offered = scenario.algorithms | 1U << guest | 1U << PICK(random, guest, SIM_COLOR, SIM_TRIANGLES);
    sim_scenario_add_random_events(&scenario);
    remove_vertices(&self);
    only_add_at_first(&scenario, scenario.events.count * (size_t)PICK(random, 0, 0, 5, 8) / 8);
    if (timed) sim_scenario_add_times(&scenario);
    scenario.posted = scenario.events.count / (scenario.block_bytes ? 4 : 2);
    scenario.catch_up_budget = (uint32_t)PICK(random, 1, 4, 16);
    if (one_in(random, 4)) scenario.checkpoint_every = 1 + scenario.events.count / 8, scenario.verify = false;
    scenario.most_catch_ups = one_in(random, 3) ? 1 + (uint32_t)below(random, 1 << below(random, 8)) : 0;
    self.pace = PICK(random, 6, 10, 13) + (scenario.network.longest_delay > 100);
    write_attaching_script(&self);
    return scenario;
}

static void go_live(author *self, bool timed) {
    uint64_t *random = self->random;
    sim_scenario *scenario = self->scenario;
    scenario->live = scenario->network.elastic = true;
    scenario->snapshot_nanoseconds = 0; /* or it would never be at rest */
    scenario->offered = scenario->algorithms;
    for (int i = 0; i < 3; i++) scenario->offered |= 1U << below(random, timed ? SIM_TRAIL : SIM_ARRIVAL);
    scenario->posts_cut_in = one_in(random, 2);
    self->tours = one_in(random, 3);
    self->kills = !self->tours && one_in(random, 4);
    if (self->tours) scenario->network.ranks = (uint32_t)tour[0];
}

static sim_scenario scenario_of_repeats(uint64_t seed) {
    static const sim_kind bases[] = {SIM_FIXED,   SIM_TIMED,   SIM_TIMED,    SIM_LIVE,
                                     SIM_DURABLE, SIM_DURABLE, SIM_ATTACHING};
    sim_scenario scenario = sim_scenario_of_kind(bases[seed % BASE_COUNT(bases)], seed);
    sim_scenario_add_repeats(&scenario);
    return scenario;
}

sim_scenario sim_scenario_of_kind(sim_kind kind, uint64_t seed) {
    if (kind == SIM_REPEATS) return scenario_of_repeats(seed);
    if (kind == SIM_ATTACHING) return scenario_of_attaching(seed);
    sim_scenario scenario = sim_scenario_of_seed(seed);
    author self = {.scenario = &scenario, .state = base_mix(seed ^ (uint64_t)kind << 40)};
    uint64_t *random = self.random = &self.state;
    bool timed = kind == SIM_TIMED || (kind != SIM_FIXED && one_in(random, kind == SIM_LIVE ? 3 : 2));
    if (timed && one_in(random, 3)) scenario.algorithms |= (unsigned)(1 + below(random, 3)) << SIM_ARRIVAL;
    if (kind != SIM_FIXED && scenario.network.ranks > 11) scenario.network.ranks = 7;
    if (kind != SIM_FIXED && scenario.settle_every == 1) scenario.settle_every = 3;
    if (kind == SIM_LIVE || (kind == SIM_DURABLE && one_in(random, 2))) go_live(&self, timed);
    sim_scenario_add_random_events(&scenario);
    if (timed) sim_scenario_add_times(&scenario);
    if (scenario.live) scenario.posted = scenario.events.count * (size_t)PICK(random, 0, 1, 2, 3, 4) / 4;
    if (kind == SIM_DURABLE) {
        scenario.checkpoint_every = 1 + scenario.events.count / (uint64_t)PICK(random, 1, 3, 8, 20);
        scenario.walk_stride = (size_t)PICK(random, 0, 1, 1, 4);
        scenario.snapshot_nanoseconds = scenario.verify = false;
    }
    self.pace = PICK(random, 6, 10, 13) + (scenario.network.longest_delay > 100);
    self.ranks = (int)scenario.network.ranks;
    if (scenario.live) write_live_script(&self);
    for (int left = kind == SIM_DURABLE && !scenario.live ? 1 + below(random, 5) : 0; left; left--) add_crash(&self);
    scenario.move_slices = (uint32_t)PICK(random, 0, 2, 3, 5);
    scenario.catch_up_budget = (uint32_t)PICK(random, 0, 1, 4, 16, 64);
    return scenario;
}

sim_scenario sim_scenario_of_live_job(sim_algorithm algorithm, uint64_t seed, uint32_t ranks) {
    enum { EVENTS = 1500 };
    sim_scenario scenario = {.network = sim_scenario_of_seed(seed).network,
                             .vertices = SIM_MOST_VERTICES,
                             .sources = 3,
                             .ids = (sim_id_style)(seed % SIM_ID_STYLES),
                             .directed = seed % 3 == 0,
                             .algorithms = 1U << algorithm,
                             .files = 1,
                             .changes = true,
                             .live = true};
    scenario.network.ranks = ranks;
    scenario.network.elastic = true;
    for (int i = 0; i < EVENTS; i++) {
        sim_event event = {.src = below(&seed, SIM_MOST_VERTICES)};
        event.dst = below(&seed, SIM_MOST_VERTICES);
        event.weight = 1 + below(&seed, 3);
        if (i % 5 == 4) event = scenario.events.items[below(&seed, i)], event.removes = true;
        BASE_PUSH(scenario.events, event);
    }
    return scenario;
}
