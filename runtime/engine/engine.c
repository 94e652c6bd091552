#include "engine/engine.h"

#include "engine/core/naming.h"
#include "engine/cut.h"
#include "engine/durable/checkpoint.h"
#include "engine/durable/restore.h"
#include "engine/durable/spill.h"
#include "engine/inbox.h"
#include "engine/input/reader.h"
#include "engine/input/stream.h"
#include "engine/lead.h"
#include "engine/output/ending.h"
#include "engine/output/lookup.h"
#include "engine/output/report.h"
#include "engine/output/verify/verify.h"
#include "engine/past.h"
#include "engine/propagate/flow.h"
#include "engine/queries/row_table.h"
#include "engine/scale/reconfiguration.h"
#include "engine/solvers/layout.h"
#include "engine/time/details.h"
#include "engine/time/horizon.h"
#include "engine/time/time.h"

enum { LONGEST_SLEEP_NANOSECONDS = 100000000 };

/* Its ranks have the same partitions, under other numbers. */
static void follow_present(engine_rank *rank) {
    const engine_rank *present = rank->config->present;
    uint16_t owners[GRAPH_PARTITIONS];
    for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++)
        owners[partition] = (uint16_t)net_member_place(present->net, present->placement.owners[partition]);
    graph_placement_set(&rank->placement, owners);
}

engine_rank *engine_create(net_port *net, const engine_config *config) {
    engine_rank *rank = base_alloc(1, sizeof *rank);
    rank->net = net;
    rank->given = config;
    rank->current = *config;
    rank->config = &rank->current;
    rank->number = net->rank;
    rank->started = net_nanoseconds(net);
    rank->horizon = (engine_horizon){IO_NO_TIME, engine_horizon_admit(&config->time, IO_NO_TIME), IO_NO_TIME};
    if (config->present)
        follow_present(rank);
    else
        graph_placement_init(&rank->placement, net->ranks);
    net_outbox_init(&rank->work, net, NET_WORK);
    net_outbox_init(&rank->service, net, NET_SERVICE);
    net_quiet_init(&rank->quiet, net, CONTROL_WAVE);
    if (engine_has_details(config)) rank->details = engine_details_create(rank);
    engine_layout_create(rank);
    if (config->verify) rank->verify = engine_verify_create(rank);
    if (config->hosted) rank->lookup = engine_lookup_create(rank);
    rank->stream = engine_stream_create(rank);
    rank->naming = engine_naming_create(rank);
    rank->reader = engine_reader_create(rank);
    rank->ending = engine_ending_create(rank);
    rank->spill = engine_spill_create(rank);
    if (engine_is_reconfigurable(config)) rank->reconfiguration = engine_reconfiguration_create(rank);
    if (config->live) {
        net_set_peer_timeout(net, config->patience_nanoseconds);
        rank->row_table = engine_row_table_create(rank);
        rank->past = engine_past_create(rank);
    }
    /* The state comes first: a job that is refused there must have touched no output. */
    if (rank->number == 0) engine_lead_create(rank);
    rank->report = engine_report_create(rank);
    if (rank->number == 0) engine_lead_start(rank);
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
    engine_reader_destroy(rank->reader); /* before the inputs, from whose options its sources borrow */
    if (rank->past) engine_past_destroy(rank->past);
    if (rank->checkpoint) engine_checkpoint_abandon(rank);
    if (rank->restore) engine_restore_end(rank);
    if (rank->number == 0) engine_lead_destroy(rank);
    if (rank->reconfiguration) engine_reconfiguration_destroy(rank->reconfiguration);
    if (rank->row_table) engine_row_table_destroy(rank->row_table);
    if (rank->verify) engine_verify_destroy(rank->verify);
    if (rank->lookup) engine_lookup_destroy(rank->lookup);
    if (rank->time) engine_time_destroy(rank->time);
    if (rank->details) engine_details_destroy(rank->details);
    engine_spill_destroy(rank->spill);
    engine_report_destroy(rank->report);
    engine_ending_destroy(rank->ending);
    engine_naming_destroy(rank->naming);
    engine_stream_destroy(rank->stream);
    engine_layout_destroy(rank);
    free(rank->wakers.items);
    free(rank->descriptors.items);
    free(rank->doomed.items);
    free(rank->dying.items);
    free(rank->moving.items);
    net_queue_free(&rank->early_work);
    net_outbox_free(&rank->work);
    net_outbox_free(&rank->service);
    graph_placement_free(&rank->placement);
    graph_free(&rank->graph);
    free_outcome(&rank->outcome);
    free(rank);
}

/* Work that makes more work. Events go before passing on what they changed, so that several changes to a vertex travel
 * as one, but only up to a point, so that the answers keep up with a stream that never pauses. */
static bool produce(engine_rank *rank) {
    if (engine_cut_work(rank)) return true;
    bool flowing = rank->phase == PHASE_FLOWING;
    if (flowing && rank->undrained < ENGINE_DRAIN_AFTER && engine_stream_apply(rank->stream)) return true;
    if (engine_flow_drain(rank)) return true;
    bool held_back = rank->undrained >= ENGINE_DRAIN_AFTER;
    rank->undrained = 0;
    return held_back;
}

/* Taking batches in never waits for room to send, which is why two congested ranks cannot block each other. */
static bool compute(engine_rank *rank) {
    net_port *net = rank->net;
    bool busy = engine_inbox_work(rank), congested = net_congested(net, NET_WORK);
    if (!net->ready[NET_WORK].first || !rank->knows_direction) busy |= !congested && produce(rank);
    if (!busy || ++rank->steps_since_flush >= BASE_MAX(ENGINE_FLUSH_STEPS, net->ranks)) {
        busy |= net_outbox_flush(&rank->work);
        rank->steps_since_flush = 0;
    }
    return busy || (!congested && engine_cut_idle(rank));
}

/* What is not work on the graph gets the time that a rank would spend waiting at cuts, as far as that goes. */
static bool write_out(engine_rank *rank) {
    bool busy = engine_report_step(rank->report);
    if (rank->checkpoint) busy |= engine_checkpoint_step(rank->checkpoint);
    engine_spill_step(rank->spill);
    return busy;
}

bool engine_step(engine_rank *rank) {
    bool moved = net_progress(rank->net);
    if (BASE_UNLIKELY(rank->net->transport->error.status)) engine_abandon(rank, &rank->net->transport->error);
    moved |= engine_inbox_control(rank);
    for (uint32_t seat; rank->config->live && !rank->finished && net_next_lost(rank->net, &seat); moved = true)
        engine_reconfiguration_note_lost(rank->reconfiguration, seat);
    if (rank->halted) return moved;
    moved |= engine_inbox_service(rank);
    moved |= engine_cut_advance(rank);
    bool busy = rank->phase != PHASE_HELD && compute(rank);
    bool writes = !busy || ++rank->busy_steps % ENGINE_STEPS_PER_WRITE == 0;
    if (writes) busy |= write_out(rank);
    if (rank->reconfiguration) busy |= engine_reconfiguration_step(rank->reconfiguration);
    if (rank->past) busy |= engine_past_step(rank->past);
    if (rank->number == 0) busy |= engine_lead_step(rank, writes);
    if (rank->phase == PHASE_OVER)
        busy |= !rank->halted && engine_ending_step(rank->ending);
    else
        moved |= engine_reader_step(rank->reader, !busy && !moved);
    if (rank->service.open.count) moved |= net_outbox_flush(&rank->service);
    return moved || busy;
}

void engine_wake_on(engine_rank *rank, int descriptor) { BASE_PUSH(rank->wakers, descriptor); }

void engine_sleep(engine_rank *rank) {
    uint64_t nanoseconds = LONGEST_SLEEP_NANOSECONDS;
    size_t count = 0;
    const int *inputs = NULL;
    if (!rank->halted && rank->phase != PHASE_OVER)
        inputs = engine_reader_descriptors(rank->reader, &count, &nanoseconds);
    if (!rank->halted && rank->number == 0) engine_lead_before_sleep(rank, &nanoseconds);
    if (!rank->halted && rank->checkpoint && engine_checkpoint_is_syncing(rank->checkpoint))
        nanoseconds = BASE_MIN(nanoseconds, ENGINE_DISK_NAP_NANOSECONDS);
    rank->descriptors.count = 0;
    for (size_t i = 0; i < count + rank->wakers.count; i++)
        BASE_PUSH(rank->descriptors, i < count ? inputs[i] : rank->wakers.items[i - count]);
    net_sleep(rank->net, rank->descriptors.items, rank->descriptors.count, nanoseconds);
}

const engine_outcome *engine_finished(const engine_rank *rank) { return rank->finished ? &rank->outcome : NULL; }

uint64_t engine_events_applied(const engine_rank *rank) { return rank->position; }

const engine_outcome *engine_so_far(const engine_rank *rank) { return &rank->outcome; }

void engine_interrupt(engine_rank *rank) {
    net_post(rank->net, NET_CONTROL, 0, rank->config->is_newcomer ? CONTROL_LEAVE : CONTROL_INTERRUPT, NULL, 0);
}

void engine_abandon(engine_rank *rank, const base_error *error) {
    if (rank->finished) return;
    rank->outcome.error = *error;
    rank->halted = rank->finished = true;
}

void engine_fail(engine_rank *rank, const base_error *error) {
    if (rank->halted) return;
    rank->halted = true;
    if (rank->number) {
        net_post(rank->net, NET_CONTROL, 0, CONTROL_FAULT, error,
                 offsetof(base_error, message) + strlen(error->message) + 1);
        return;
    }
    if (!rank->outcome.error.status) rank->outcome.error = *error;
    engine_ending_stop_all(rank);
}
