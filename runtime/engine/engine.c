#include "engine/engine.h"

#include "engine/input/reader.h"
#include "engine/input/sequencer.h"
#include "engine/input/stream.h"
#include "engine/loop.h"
#include "engine/propagate/flow.h"
#include "engine/scale/reconfiguration.h"
#include "engine/time/horizon.h"

#define PART(name, is_needed) \
    extern const engine_part engine_##name##_part; /* NOLINT(readability-redundant-declaration) */
#include "engine/parts.def"
#undef PART

enum { LONGEST_SLEEP_NANOSECONDS = 100000000 };

/* An engine for a past time has the partitions of the present one, under its own ranks' numbers. */
static void follow_present(engine_rank *rank) {
    const engine_rank *present = rank->config->present;
    uint16_t owners[GRAPH_PARTITIONS];
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++)
        owners[partition] = (uint16_t)net_member_place(present->net, present->placement.owners[partition]);
    graph_placement_set(&rank->placement, owners);
}

/* The counts of a wave start again from 0. */
static void regroup(void *rank) {
    engine_loop *loop = rank;
    net_quiet_regroup(&loop->quiet);
    loop->work_sent_before = loop->rank.net->sent[NET_WORK];
    loop->work_received = 0;
}

const engine_part engine_loop_part = {.on[ON_RANKS_CHANGED] = regroup};

static void create_parts(engine_rank *rank, const engine_config *config) {
    bool leads = rank->number == 0, changes = engine_is_reconfigurable(config);
    const engine_listed_part parts[] = {
#define PART(name, is_needed) {&engine_##name##_part, is_needed},
#include "engine/parts.def"
#undef PART
    };
    _Static_assert(BASE_COUNT(parts) <= ENGINE_MOST_PARTS, "each has a bit in a word");
    engine_parts_create(rank, parts, BASE_COUNT(parts));
}

engine_rank *engine_create(net_port *net, const engine_config *config) {
    engine_loop *loop = base_alloc(1, sizeof *loop);
    engine_rank *rank = &loop->rank;
    rank->net = net;
    rank->config = rank->given = config;
    rank->number = net->rank;
    rank->started = net_nanoseconds(net);
    rank->horizon = (engine_horizon){IO_NO_TIME, engine_horizon_admit(&config->time, IO_NO_TIME), IO_NO_TIME};
    if (config->present)
        follow_present(rank);
    else
        graph_placement_init(&rank->placement, net->ranks);
    net_outbox_init(&rank->work, net, NET_WORK);
    net_outbox_init(&rank->service, net, NET_SERVICE);
    net_quiet_init(&loop->quiet, net, CONTROL_WAVE);
    if (config->live) net_set_peer_timeout(net, config->patience_nanoseconds);
    create_parts(rank, config);
    loop->stream = engine_stream_create(rank);
    loop->reader = ENGINE_PART(rank, reader);
    return rank;
}

static void free_outcome(engine_outcome *outcome) {
    for (size_t i = 0; i < outcome->descriptions.count; i++) free(outcome->descriptions.items[i]);
    for (size_t i = 0; i < outcome->warnings.count; i++) free(outcome->warnings.items[i]);
    free(outcome->descriptions.items);
    free(outcome->warnings.items);
    free(outcome->snapshots.items);
    free(outcome->aggregates);
    free(outcome->aggregates_in_brief);
    free(outcome->edge_ends_per_rank);
}

void engine_destroy(engine_rank *rank) {
    engine_loop *loop = (engine_loop *)rank;
    engine_parts_destroy(rank);
    engine_stream_destroy(loop->stream);
    free(loop->wakers.items);
    free(loop->descriptors.items);
    free(rank->doomed.items);
    net_queue_free(&loop->early_work);
    net_outbox_free(&rank->work);
    net_outbox_free(&rank->service);
    graph_placement_free(&rank->placement);
    graph_free(&rank->graph);
    free_outcome(&rank->outcome);
    free(rank);
}

/* Work that makes more work. Events go before passing on what they changed, so that several changes to a vertex travel
 * as one, but only up to a point, so that the answers keep up with a stream that never pauses. */
static bool produce(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    if (engine_cut_work(rank)) return true;
    bool flowing = rank->phase == PHASE_FLOWING;
    if (flowing && loop->undrained < ENGINE_DRAIN_AFTER && engine_stream_apply(loop->stream, &loop->undrained))
        return true;
    if (engine_flow_drain(rank)) return true;
    bool held_back = loop->undrained >= ENGINE_DRAIN_AFTER;
    loop->undrained = 0;
    return held_back;
}

/* Taking batches in never waits for room to send, which is why two congested ranks cannot block each other. */
static bool compute(engine_loop *loop) {
    engine_rank *rank = &loop->rank;
    net_port *net = rank->net;
    bool busy = engine_inbox_work(loop), congested = net_congested(net, NET_WORK);
    if (!net->ready[NET_WORK].first || !rank->knows_direction) busy |= !congested && produce(loop);
    if (!busy || ++loop->steps_since_flush >= BASE_MAX(ENGINE_FLUSH_STEPS, net->ranks)) {
        busy |= net_outbox_flush(&rank->work);
        loop->steps_since_flush = 0;
    }
    return busy || (!congested && engine_cut_idle(loop));
}

bool engine_step(engine_rank *rank) {
    engine_loop *loop = (engine_loop *)rank;
    bool moved = net_progress(rank->net);
    if (BASE_UNLIKELY(rank->net->transport->error.status)) engine_abandon(rank, &rank->net->transport->error);
    moved |= engine_inbox_control(loop);
    for (uint32_t seat; rank->config->live && !rank->finished && net_next_lost(rank->net, &seat); moved = true)
        engine_reconfiguration_note_lost(rank, seat);
    if (rank->halted) return moved;
    moved |= engine_inbox_service(rank);
    moved |= engine_cut_advance(loop);
    bool busy = rank->phase != PHASE_HELD && compute(loop);
    /* What is not work on the graph gets the time that a rank would spend waiting at cuts, as far as that goes. */
    if (!busy || ++loop->busy_steps % ENGINE_STEPS_PER_WRITE == 0) busy |= engine_parts_step(rank, STEP_IN_SPARE_TIME);
    busy |= engine_parts_step(rank, STEP_ALWAYS);
    if (rank->phase != PHASE_OVER) moved |= engine_reader_step(loop->reader, !busy && !moved);
    if (rank->service.open.count) moved |= net_outbox_flush(&rank->service);
    return moved || busy;
}

void engine_wake_on(engine_rank *rank, int descriptor) { BASE_PUSH(((engine_loop *)rank)->wakers, descriptor); }

void engine_sleep(engine_rank *rank) {
    engine_loop *loop = (engine_loop *)rank;
    uint64_t nanoseconds = rank->halted ? UINT64_MAX : engine_parts_before_sleep(rank);
    nanoseconds = BASE_MIN(nanoseconds, LONGEST_SLEEP_NANOSECONDS);
    size_t count = 0;
    const int *inputs = NULL;
    if (!rank->halted && rank->phase != PHASE_OVER)
        inputs = engine_reader_descriptors(loop->reader, &count, &nanoseconds);
    loop->descriptors.count = 0;
    for (size_t i = 0; i < count + loop->wakers.count; i++)
        BASE_PUSH(loop->descriptors, i < count ? inputs[i] : loop->wakers.items[i - count]);
    net_sleep(rank->net, loop->descriptors.items, loop->descriptors.count, nanoseconds);
}

const engine_outcome *engine_finished(const engine_rank *rank) { return rank->finished ? &rank->outcome : NULL; }

uint64_t engine_events_applied(const engine_rank *rank) { return rank->position; }

const engine_outcome *engine_so_far(const engine_rank *rank) { return &rank->outcome; }

void engine_interrupt(engine_rank *rank) {
    if (rank->config->is_newcomer)
        engine_reconfiguration_ask_to_leave(rank);
    else
        engine_post(rank, 0, &engine_sequencer_part, SEQUENCER_INTERRUPT, NULL, 0);
}
