#include "sim/network.h"

#include <inttypes.h>

#include "base/hash.h"
#include "engine/core/rank.h"
#include "net/link.h"
#include "sim/windows.h"

enum { TICK_NANOSECONDS = 1000, STARVED_ODDS = 30, SPELL_TICKS = 2000, ENDLESS_SLEEP_NANOSECONDS = 100000000 };

typedef struct {
    uint64_t due, serial;
    uint32_t from, to;
    net_message *message; /* or else a get, the news that the sender has gone, a credit, or with no bytes an alarm */
    sim_get *get;
    bool gone;
    size_t counter;
    uint64_t bytes;
} packet;

typedef struct {
    net_link base;
    uint32_t process;
} sim_link;

typedef struct {
    net_transport transport; /* its identity is the process's number */
    sim_network *network;
    net_port *port;
    engine_rank *engine;
    sim_engine_maker *make;
    void *make_context;
    uint64_t *released;
    uint64_t said[ENGINE_MOST_PARTS + 1]; /* for each address, a bit for each kind of control message */
    BASE_VECTOR(packet) arrived;          /* messages, and news of who has gone */
    BASE_VECTOR(sim_get *) gets;          /* to serve, or to finish, at its next progress */
    BASE_VECTOR(sim_link *) links;
    bool awake, gone;
} sim_rank;

struct sim_network {
    sim_conditions conditions;
    uint64_t random, tick, serial, digest;
    BASE_VECTOR(sim_rank *) ranks; /* by process */
    size_t unmade;                 /* newcomers that may yet get an engine */
    void (*hook)(sim_network *, void *);
    void *hook_context;
    bool halted;
    sim_windows windows;
    net_pool wires; /* so that what is in flight counts against no rank */
    BASE_VECTOR(packet) heap;
    BASE_VECTOR(uint32_t) awake;
};

static bool is_sooner(const packet *a, const packet *b) {
    return a->due != b->due ? a->due < b->due : a->serial < b->serial;
}

static void schedule(sim_network *network, packet added) {
    added.serial = network->serial++;
    BASE_PUSH(network->heap, added);
    packet *heap = network->heap.items;
    size_t place = network->heap.count - 1;
    for (; place && is_sooner(&added, &heap[(place - 1) / 2]); place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = added;
}

static packet take_soonest(sim_network *network) {
    packet *heap = network->heap.items, soonest = heap[0], last = heap[--network->heap.count];
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < network->heap.count; place = child) {
        child += child + 1 < network->heap.count && is_sooner(&heap[child + 1], &heap[child]);
        if (!is_sooner(&heap[child], &last)) break;
        heap[place] = heap[child];
    }
    heap[place] = last;
    return soonest;
}

/* Mostly short, now and then very long: it is the rare straggler that finds a race. */
static uint64_t arrival(sim_network *network) {
    uint64_t roll = base_random(&network->random), longest = network->conditions.longest_delay;
    return network->tick + 1 + (roll >> 8) % ((roll % 16 ? longest / 16 : longest) + 1);
}

static uint32_t number_of(const net_transport *transport) { return (uint32_t)transport->identity; }

static uint32_t process_in(const net_transport *transport, uint32_t seat) {
    return transport->links ? ((sim_link *)transport->links[seat])->process : seat;
}

static void sim_send(net_transport *transport, uint32_t peer, net_message *message) {
    sim_network *network = ((sim_rank *)transport)->network;
    net_message *copy = net_message_new(&network->wires, message->length);
    if (message->header.lane == NET_CONTROL)
        ((sim_rank *)transport)->said[message->header.stamp >> KIND_BITS] |=
            UINT64_C(1) << (message->header.stamp & KIND_MASK) % 64;
    copy->header = message->header;
    memcpy(copy->words, message->words, message->length * sizeof *copy->words);
    net_message_free(message);
    schedule(network, (packet){.due = arrival(network),
                               .from = number_of(transport),
                               .to = process_in(transport, peer),
                               .message = copy});
}

static void sim_credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    sim_network *network = ((sim_rank *)transport)->network;
    schedule(network, (packet){.due = arrival(network),
                               .to = peer,
                               .counter = (size_t)transport->rank * NET_LANES + lane,
                               .bytes = bytes});
}

static net_window *sim_map(net_transport *transport, size_t words) {
    return sim_window_map(&((sim_rank *)transport)->network->windows, number_of(transport), words);
}

static bool has_connected(const sim_rank *rank, uint32_t process) {
    for (size_t i = 0; i < rank->links.count; i++)
        if (rank->links.items[i]->process == process) return !rank->gone && !rank->links.items[i]->base.detached;
    return false;
}

static bool are_joined(void *context, uint32_t one, uint32_t other) {
    const sim_network *network = context;
    return !network->conditions.elastic ||
           (has_connected(network->ranks.items[one], other) && has_connected(network->ranks.items[other], one));
}

static void sim_unmap(net_transport *transport, net_window *window) {
    sim_window_unmap(&((sim_rank *)transport)->network->windows, window);
}

/* A quarter of the seeds have pointers between all ranks, and a quarter between some. */
static net_view *sim_open(net_transport *transport, uint32_t peer, const uint64_t *card) {
    (void)peer;
    sim_network *network = ((sim_rank *)transport)->network;
    uint64_t kind = base_mix(~network->conditions.seed) % 4;
    bool direct = kind == 0 || (kind == 1 && base_random(&network->random) % 2);
    return sim_view_open(&network->windows, number_of(transport), card, direct);
}

static void sim_shut(net_transport *transport, net_view *view) {
    (void)transport;
    sim_view_shut(view);
}

static void carry(sim_network *network, sim_get *get) {
    schedule(network, (packet){.due = arrival(network), .to = sim_get_next_rank(get), .get = get});
}

static void sim_start_get(net_transport *transport, net_view *view, size_t offset, net_get *get) {
    sim_network *network = ((sim_rank *)transport)->network;
    carry(network, sim_get_start(view, offset, get, base_random(&network->random)));
}

static const net_window_calls window_calls = {sim_map, sim_unmap, sim_open, sim_shut, sim_start_get, NULL};

static remo_status sim_address(net_transport *transport, base_bytes *address, base_error *error) {
    (void)error;
    uint32_t number = number_of(transport);
    base_bytes_add(address, &number, sizeof number);
    transport->windows = &window_calls;
    return REMO_OK;
}

static net_link *sim_open_link(net_transport *transport, base_text address) {
    sim_rank *rank = (sim_rank *)transport;
    uint32_t process;
    memcpy(&process, address.bytes, sizeof process);
    if (rank->network->ranks.items[process]->gone) return NULL;
    sim_link *link = base_alloc(1, sizeof *link);
    link->process = process;
    BASE_PUSH(rank->links, link);
    return &link->base;
}

static void sim_close_link(net_transport *transport, net_link *link) {
    sim_rank *rank = (sim_rank *)transport;
    size_t place = 0;
    while (&rank->links.items[place]->base != link) place++;
    rank->links.items[place] = rank->links.items[--rank->links.count];
    free(link);
}

/* Nobody lingers, since a message is on the wire once it is sent. */
static const net_link_calls link_calls = {sim_address, sim_open_link, sim_close_link, 0};

static void hand_over(sim_rank *rank, const packet *arrived) {
    if (arrived->gone) {
        for (size_t i = 0; i < rank->links.count; i++)
            if (rank->links.items[i]->process == arrived->from)
                net_link_break(&rank->transport, &rank->links.items[i]->base);
        return;
    }
    const void *wire = (char *)arrived->message + offsetof(net_message, header);
    if (rank->network->conditions.elastic)
        net_arrive_from(rank->port, arrived->from, wire, net_message_wire_bytes(arrived->message));
    else
        net_arrive(rank->port, wire, net_message_wire_bytes(arrived->message));
    net_message_free(arrived->message);
}

static bool sim_progress(net_transport *transport) {
    sim_rank *rank = (sim_rank *)transport;
    bool any = rank->arrived.count || rank->gets.count;
    for (size_t i = 0; i < rank->gets.count; i++)
        if (sim_get_visit(rank->gets.items[i])) carry(rank->network, rank->gets.items[i]);
    rank->gets.count = 0;
    for (size_t i = 0; i < rank->arrived.count; i++) hand_over(rank, &rank->arrived.items[i]);
    rank->arrived.count = 0;
    return any;
}

static void set_alarm(sim_network *network, uint32_t number, uint64_t ticks) {
    schedule(network, (packet){.due = network->tick + ticks, .to = number});
}

/* A nap that waits for credit sets no alarm: here a credit wakes its rank, so a rank that never wakes is a fault. */
static void sim_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    (void)descriptors, (void)count;
    sim_rank *rank = (sim_rank *)transport;
    bool waits_for_credit = rank->port->stalled.count && !net_is_elastic(rank->port);
    if (nanoseconds < ENDLESS_SLEEP_NANOSECONDS && !waits_for_credit)
        set_alarm(rank->network, number_of(transport), 1 + nanoseconds / TICK_NANOSECONDS);
}

static uint64_t sim_nanoseconds(net_transport *transport) {
    return ((sim_rank *)transport)->network->tick * TICK_NANOSECONDS;
}

static void sim_close(net_transport *transport) {
    sim_rank *rank = (sim_rank *)transport;
    for (size_t i = 0; i < rank->arrived.count; i++)
        if (rank->arrived.items[i].message) net_message_free(rank->arrived.items[i].message);
    for (size_t i = 0; i < rank->gets.count; i++) sim_get_finish(rank->gets.items[i]);
    free(rank->arrived.items);
    free(rank->gets.items);
    free(rank->links.items);
    free(rank->released);
    free(rank);
}

void sim_network_wake(sim_network *network, uint32_t process) {
    sim_rank *rank = network->ranks.items[process];
    if (rank->awake || rank->gone || !rank->engine || engine_finished(rank->engine)) return;
    BASE_PUSH(network->awake, process);
    rank->awake = true;
}

static sim_rank *add_process(sim_network *network, uint32_t seat, uint32_t ranks) {
    const sim_conditions *conditions = &network->conditions;
    sim_rank *rank = base_alloc(1, sizeof *rank);
    rank->network = network;
    if (!conditions->elastic) rank->released = base_alloc((size_t)ranks * NET_LANES, sizeof *rank->released);
    rank->transport = (net_transport){.rank = seat,
                                      .ranks = ranks,
                                      .batch_bytes = conditions->batch_bytes,
                                      .window_bytes = conditions->window_bytes,
                                      .released = rank->released,
                                      .windows = conditions->elastic ? NULL : &window_calls,
                                      .link_calls = conditions->elastic ? &link_calls : NULL,
                                      .identity = network->ranks.count,
                                      .send = sim_send,
                                      .credit = sim_credit,
                                      .progress = sim_progress,
                                      .sleep = sim_sleep,
                                      .nanoseconds = sim_nanoseconds,
                                      .close = sim_close};
    rank->port = net_create(&rank->transport);
    BASE_PUSH(network->ranks, rank);
    return rank;
}

static void connect_first_ranks(sim_network *network) {
    base_bytes card = {0};
    base_error never;
    for (uint32_t seat = 0; seat < network->ranks.count; seat++, card.count = 0) {
        net_card(network->ranks.items[seat]->port, seat, &card, &never);
        for (size_t other = 0; other < network->ranks.count; other++)
            net_connect(network->ranks.items[other]->port, seat, (base_text){card.items, card.count});
    }
    free(card.items);
}

sim_network *sim_network_create(const sim_conditions *conditions, const engine_config *config) {
    sim_network *network = base_alloc(1, sizeof *network);
    network->conditions = *conditions;
    network->random = conditions->seed;
    network->windows = (sim_windows){.are_joined = are_joined, .context = network};
    for (uint32_t seat = 0; seat < conditions->ranks; seat++) add_process(network, seat, conditions->ranks);
    if (conditions->elastic && conditions->ranks > 1) connect_first_ranks(network);
    for (uint32_t number = 0; number < network->ranks.count; number++) {
        network->ranks.items[number]->engine = engine_create(network->ranks.items[number]->port, config);
        sim_network_wake(network, number);
    }
    return network;
}

void sim_network_destroy(sim_network *network) {
    for (size_t i = 0; i < network->ranks.count; i++) network->ranks.items[i]->gone = true;
    for (size_t i = 0; i < network->ranks.count; i++)
        if (network->ranks.items[i]->engine) engine_destroy(network->ranks.items[i]->engine);
    for (size_t i = 0; i < network->ranks.count; i++) net_destroy(network->ranks.items[i]->port);
    for (size_t i = 0; i < network->heap.count; i++) {
        if (network->heap.items[i].message) net_message_free(network->heap.items[i].message);
        if (network->heap.items[i].get) sim_get_finish(network->heap.items[i].get);
    }
    sim_windows_free(&network->windows);
    net_pool_free(&network->wires);
    free(network->heap.items);
    free(network->awake.items);
    free(network->ranks.items);
    free(network);
}

uint32_t sim_network_add_newcomer(sim_network *network, sim_engine_maker *make, void *context) {
    sim_rank *rank = add_process(network, NET_NO_SEAT, 0);
    rank->make = make;
    rank->make_context = context;
    network->unmade++;
    return number_of(&rank->transport);
}

static void make_engines(sim_network *network) {
    for (uint32_t number = 0; network->unmade && number < network->ranks.count; number++) {
        sim_rank *rank = network->ranks.items[number];
        if (rank->engine || rank->gone || !(rank->engine = rank->make(rank->port, rank->make_context))) continue;
        network->unmade--;
        sim_network_wake(network, number);
    }
}

static void fall_asleep(sim_network *network, uint32_t number) {
    size_t place = 0;
    while (network->awake.items[place] != number) place++;
    network->awake.items[place] = network->awake.items[--network->awake.count];
    network->ranks.items[number]->awake = false;
}

/* A get whose owner has gone fails back at its reader. */
static void bring_get(sim_network *network, sim_rank *rank, sim_get *get) {
    if (rank->gone && sim_get_turn_back(get))
        carry(network, get);
    else
        BASE_PUSH(rank->gets, get);
}

static void vanish(sim_network *network, uint32_t number, uint64_t ticks_unnoticed) {
    sim_rank *rank = network->ranks.items[number];
    if (rank->awake) fall_asleep(network, number);
    rank->gone = true;
    size_t held = rank->gets.count;
    rank->gets.count = 0;
    for (size_t i = 0; i < held; i++) bring_get(network, rank, rank->gets.items[i]);
    for (uint32_t other = 0; other < network->ranks.count; other++)
        schedule(network,
                 (packet){.due = arrival(network) + ticks_unnoticed, .from = number, .to = other, .gone = true});
}

void sim_network_kill(sim_network *network, uint32_t process) {
    if (network->ranks.items[process]->gone) return;
    network->unmade -= !network->ranks.items[process]->engine;
    vanish(network, process, 0);
}

void sim_network_cut(sim_network *network, uint32_t one, uint32_t other) {
    schedule(network, (packet){.due = arrival(network), .from = one, .to = other, .gone = true});
    schedule(network, (packet){.due = arrival(network), .from = other, .to = one, .gone = true});
}

/* A real rank lingers until its messages have arrived, so the news of its going comes after them. */
static void leave(sim_network *network, uint32_t number) {
    net_port *port = network->ranks.items[number]->port;
    for (uint32_t seat = 0; seat < port->seats; seat++) net_disconnect(port, seat);
    vanish(network, number, network->conditions.longest_delay + 1);
}

static void deliver_due(sim_network *network) {
    while (network->heap.count && network->heap.items[0].due <= network->tick) {
        packet due = take_soonest(network);
        sim_rank *rank = network->ranks.items[due.to];
        if (due.message || due.gone) BASE_PUSH(rank->arrived, due);
        if (due.get) bring_get(network, rank, due.get);
        if (due.bytes) rank->released[due.counter] += due.bytes;
        network->digest = base_mix(network->digest ^ due.serial ^ network->tick << 24);
        sim_network_wake(network, due.to);
    }
}

static bool is_starved(const sim_network *network, uint32_t number) {
    uint64_t spell = network->tick / SPELL_TICKS;
    return base_mix(network->conditions.seed ^ spell << 20 ^ number) % 100 < network->conditions.starved_percent;
}

static void step_one(sim_network *network) {
    size_t choice = base_random(&network->random) % network->awake.count;
    uint32_t number = network->awake.items[choice];
    sim_rank *rank = network->ranks.items[number];
    if (is_starved(network, number) && base_random(&network->random) % STARVED_ODDS) return;
    bool worked = engine_step(rank->engine);
    if (worked && !engine_finished(rank->engine)) return;
    if (!engine_finished(rank->engine)) engine_sleep(rank->engine);
    if (rank->awake) fall_asleep(network, number);
    if (network->conditions.elastic && engine_finished(rank->engine) && !rank->gone) leave(network, number);
}

remo_status sim_network_run(sim_network *network, base_error *error) {
    while (!sim_network_at_rest(network)) {
        network->tick = network->awake.count ? network->tick + 1 : BASE_MAX(network->tick, network->heap.items[0].due);
        if (network->tick > network->conditions.most_ticks)
            return base_fail(error, REMO_FAILED, "no end after %" PRIu64 " ticks", network->conditions.most_ticks);
        deliver_due(network);
        if (network->awake.count) step_one(network);
        if (network->hook) network->hook(network, network->hook_context);
        if (network->halted) return REMO_OK;
        make_engines(network);
    }
    for (uint32_t number = 0; number < network->ranks.count; number++) {
        const sim_rank *rank = network->ranks.items[number];
        if (!rank->gone && !(rank->engine && engine_finished(rank->engine)))
            return base_fail(error, REMO_FAILED, "deadlock at tick %" PRIu64 ": process %u has not finished",
                             network->tick, number);
    }
    return REMO_OK;
}

void sim_network_halt(sim_network *network) { network->halted = true; }

void sim_network_between_steps(sim_network *network, void (*hook)(sim_network *, void *context), void *context) {
    network->hook = hook;
    network->hook_context = context;
}

void sim_network_set_alarm(sim_network *network, uint64_t ticks) { set_alarm(network, 0, ticks); }

const engine_outcome *sim_network_outcome(const sim_network *network) {
    return engine_finished(network->ranks.items[0]->engine);
}
uint32_t sim_network_processes(const sim_network *network) { return (uint32_t)network->ranks.count; }
engine_rank *sim_network_engine(const sim_network *network, uint32_t process) {
    return network->ranks.items[process]->engine;
}
const net_port *sim_network_port(const sim_network *network, uint32_t process) {
    return network->ranks.items[process]->port;
}
bool sim_network_has_gone(const sim_network *network, uint32_t process) { return network->ranks.items[process]->gone; }
bool sim_network_has_said(const sim_network *network, uint32_t process, unsigned kind) {
    return network->ranks.items[process]->said[kind >> KIND_BITS] >> (kind & KIND_MASK) & 1;
}
uint64_t sim_network_tick(const sim_network *network) { return network->tick; }
bool sim_network_at_rest(const sim_network *network) { return !network->awake.count && !network->heap.count; }
uint64_t sim_network_digest(const sim_network *network) { return network->digest; }
