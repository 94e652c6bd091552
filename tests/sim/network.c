#include "sim/network.h"

#include <inttypes.h>

#include "base/hash.h"
#include "sim/windows.h"

enum { TICK_NANOSECONDS = 1000, STARVED_ODDS = 30, SPELL_TICKS = 2000, ENDLESS_SLEEP_NANOSECONDS = 100000000 };

typedef struct {
    uint64_t due, serial;
    uint32_t to;
    net_message *message; /* or else a get, a credit, or with no bytes an alarm */
    sim_get *get;
    size_t counter;
    uint64_t bytes;
} packet;

typedef struct {
    net_transport transport;
    sim_network *network;
    net_port *port;
    engine_rank *engine;
    uint64_t *released;
    net_queue arrived;
    BASE_VECTOR(sim_get *) gets; /* to serve, or to finish, at its next progress */
    bool awake;
} sim_rank;

struct sim_network {
    sim_conditions conditions;
    uint64_t random, tick, serial, digest;
    sim_rank *ranks;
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

static void sim_send(net_transport *transport, uint32_t peer, net_message *message) {
    sim_network *network = ((sim_rank *)transport)->network;
    net_message *copy = net_message_new(&network->wires, message->length);
    copy->header = message->header;
    memcpy(copy->words, message->words, message->length * sizeof *copy->words);
    net_message_free(message);
    schedule(network, (packet){.due = arrival(network), .to = peer, .message = copy});
}

static void sim_credit(net_transport *transport, uint32_t peer, net_lane lane, uint64_t bytes) {
    sim_network *network = ((sim_rank *)transport)->network;
    schedule(network, (packet){.due = arrival(network),
                               .to = peer,
                               .counter = (size_t)transport->rank * NET_LANES + lane,
                               .bytes = bytes});
}

static net_window *sim_map(net_transport *transport, size_t words) {
    return sim_window_map(&((sim_rank *)transport)->network->windows, words);
}

static void sim_unmap(net_transport *transport, net_window *window) {
    (void)transport;
    sim_window_unmap(window);
}

/* A quarter of the seeds have pointers between all ranks, and a quarter between some. */
static net_view *sim_open(net_transport *transport, uint32_t peer, const uint64_t *card) {
    sim_network *network = ((sim_rank *)transport)->network;
    uint64_t kind = base_mix(~network->conditions.seed) % 4;
    bool direct = kind == 0 || (kind == 1 && base_random(&network->random) % 2);
    return sim_view_open(&network->windows, transport->rank, peer, card, direct);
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

static bool sim_progress(net_transport *transport) {
    sim_rank *rank = (sim_rank *)transport;
    bool any = rank->arrived.first || rank->gets.count;
    for (size_t i = 0; i < rank->gets.count; i++)
        if (sim_get_visit(rank->gets.items[i])) carry(rank->network, rank->gets.items[i]);
    rank->gets.count = 0;
    for (net_message *wire; (wire = net_queue_pop(&rank->arrived)); net_message_free(wire))
        net_arrive(rank->port, (char *)wire + offsetof(net_message, header), net_message_wire_bytes(wire));
    return any;
}

/* A nap that waits for credit sets no alarm: here a credit wakes its rank, so a rank that never wakes is a fault. */
static void sim_sleep(net_transport *transport, const int *descriptors, size_t count, uint64_t nanoseconds) {
    (void)descriptors, (void)count;
    sim_rank *rank = (sim_rank *)transport;
    if (nanoseconds < ENDLESS_SLEEP_NANOSECONDS && !rank->port->stalled.count)
        schedule(rank->network,
                 (packet){.due = rank->network->tick + 1 + nanoseconds / TICK_NANOSECONDS, .to = transport->rank});
}

static uint64_t sim_nanoseconds(net_transport *transport) {
    return ((sim_rank *)transport)->network->tick * TICK_NANOSECONDS;
}

static void sim_close(net_transport *transport) { net_queue_free(&((sim_rank *)transport)->arrived); }

static void wake(sim_network *network, uint32_t number) {
    sim_rank *rank = &network->ranks[number];
    if (!rank->awake && !engine_finished(rank->engine)) BASE_PUSH(network->awake, number);
    rank->awake = true;
}

sim_network *sim_network_create(const sim_conditions *conditions, const engine_config *config) {
    sim_network *network = base_alloc(1, sizeof *network);
    network->conditions = *conditions;
    network->random = conditions->seed;
    network->ranks = base_alloc(conditions->ranks, sizeof *network->ranks);
    for (uint32_t number = 0; number < conditions->ranks; number++) {
        sim_rank *rank = &network->ranks[number];
        rank->network = network;
        rank->released = base_alloc((size_t)conditions->ranks * NET_LANES, sizeof *rank->released);
        rank->transport = (net_transport){.rank = number,
                                          .ranks = conditions->ranks,
                                          .batch_bytes = conditions->batch_bytes,
                                          .window_bytes = conditions->window_bytes,
                                          .released = rank->released,
                                          .windows = &window_calls,
                                          .send = sim_send,
                                          .credit = sim_credit,
                                          .progress = sim_progress,
                                          .sleep = sim_sleep,
                                          .nanoseconds = sim_nanoseconds,
                                          .close = sim_close};
        rank->port = net_create(&rank->transport);
        rank->engine = engine_create(rank->port, config);
        wake(network, number);
    }
    return network;
}

void sim_network_destroy(sim_network *network) {
    for (sim_rank *rank = network->ranks; rank < network->ranks + network->conditions.ranks; rank++) {
        engine_destroy(rank->engine);
        net_destroy(rank->port);
        free(rank->released);
        for (size_t i = 0; i < rank->gets.count; i++) sim_get_finish(rank->gets.items[i]);
        free(rank->gets.items);
    }
    for (size_t i = 0; i < network->heap.count; i++) {
        if (network->heap.items[i].message) net_message_free(network->heap.items[i].message);
        if (network->heap.items[i].get) sim_get_finish(network->heap.items[i].get);
    }
    sim_windows_free(&network->windows);
    net_pool_free(&network->wires);
    free(network->heap.items);
    free(network->awake.items);
    free(network->ranks);
    free(network);
}

static void deliver_due(sim_network *network) {
    while (network->heap.count && network->heap.items[0].due <= network->tick) {
        packet due = take_soonest(network);
        sim_rank *rank = &network->ranks[due.to];
        if (due.message) net_queue_push(&rank->arrived, due.message);
        if (due.get) BASE_PUSH(rank->gets, due.get);
        rank->released[due.counter] += due.bytes;
        network->digest = base_mix(network->digest ^ due.serial ^ network->tick << 24);
        wake(network, due.to);
    }
}

static bool is_starved(const sim_network *network, uint32_t number) {
    uint64_t spell = network->tick / SPELL_TICKS;
    return base_mix(network->conditions.seed ^ spell << 20 ^ number) % 100 < network->conditions.starved_percent;
}

static void step_one(sim_network *network) {
    size_t choice = base_random(&network->random) % network->awake.count;
    uint32_t number = network->awake.items[choice];
    sim_rank *rank = &network->ranks[number];
    if (is_starved(network, number) && base_random(&network->random) % STARVED_ODDS) return;
    bool worked = engine_step(rank->engine);
    if (worked && !engine_finished(rank->engine)) return;
    if (!engine_finished(rank->engine)) engine_sleep(rank->engine);
    rank->awake = false;
    network->awake.items[choice] = network->awake.items[--network->awake.count];
}

remo_status sim_network_run(sim_network *network, base_error *error) {
    while (network->awake.count || network->heap.count) {
        network->tick = network->awake.count ? network->tick + 1 : BASE_MAX(network->tick, network->heap.items[0].due);
        if (network->tick > network->conditions.most_ticks)
            return base_fail(error, REMO_FAILED, "no end after %" PRIu64 " ticks", network->conditions.most_ticks);
        deliver_due(network);
        if (network->awake.count) step_one(network);
    }
    for (uint32_t number = 0; number < network->conditions.ranks; number++)
        if (!engine_finished(network->ranks[number].engine))
            return base_fail(error, REMO_FAILED, "deadlock at tick %" PRIu64 ": rank %u has not finished",
                             network->tick, number);
    return REMO_OK;
}

const engine_outcome *sim_network_outcome(const sim_network *network) {
    return engine_finished(network->ranks[0].engine);
}
const net_port *sim_network_port(const sim_network *network, uint32_t rank) { return network->ranks[rank].port; }
uint64_t sim_network_digest(const sim_network *network) { return network->digest; }
