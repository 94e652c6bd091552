#include "engine/engine.h"

#include "engine/aggregates.h"
#include "engine/collector.h"
#include "engine/cut.h"
#include "engine/ending.h"
#include "engine/feeds.h"
#include "engine/flow.h"
#include "engine/inbox.h"
#include "engine/lookup.h"
#include "engine/naming.h"
#include "engine/reader.h"
#include "engine/report.h"
#include "engine/sequencer.h"
#include "engine/solvers.h"
#include "engine/stream.h"
#include "engine/verify.h"
#include "engine/watch.h"

enum { LONGEST_SLEEP_NANOSECONDS = 100000000 };

static void create_columns(engine_rank *rank, bool watched) {
    const engine_programs *programs = rank->config->programs;
    rank->graph.weighted = programs->rules_read_weights || rank->config->keeps_weights;
    rank->event_words = 2 + rank->graph.weighted;
    rank->half_words = rank->event_words;
    rank->columns = base_alloc(programs->count, sizeof *rank->columns);
    size_t widest = 1;
    for (int solved = 0; solved < 2; solved++) {
        rank->flowing_count = rank->column_count;
        for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
            if ((engine_solver_of(program) != NULL) != solved) continue;
            engine_column *column = &rank->columns[rank->column_count];
            engine_column_init(column, program, (uint32_t)rank->column_count++, watched);
            column->solver = engine_solver_of(program);
            rank->half_words += solved ? 0 : 1 + program->words;
            widest = BASE_MAX(widest, program->words);
        }
    }
    rank->chunk.offers = base_alloc(ENGINE_CHUNK * widest, sizeof(remo_word));
    rank->chunk.back_offers = base_alloc(ENGINE_CHUNK * widest, sizeof(remo_word));
    ENGINE_EACH_SOLVED(column, rank) column->solving = column->solver->create(rank, column);
}

engine_rank *engine_create(net_port *net, const engine_config *config) {
    engine_rank *rank = base_alloc(1, sizeof *rank);
    rank->net = net;
    rank->config = config;
    rank->number = net->rank;
    graph_placement_init(&rank->placement, net->ranks);
    net_outbox_init(&rank->work, net, NET_WORK);
    net_outbox_init(&rank->service, net, NET_SERVICE);
    net_quiet_init(&rank->quiet, net, CONTROL_WAVE);

    bool watched = config->changes_path || engine_watch_trigger_count(config);
    create_columns(rank, watched);
    if (watched) rank->watch = engine_watch_create(rank);
    if (config->verify) rank->verify = engine_verify_create(rank);
    if (config->hosted) rank->lookup = engine_lookup_create(rank);
    rank->aggregates = engine_aggregates_create(rank);
    rank->stream = engine_stream_create(rank);
    rank->naming = engine_naming_create(rank);
    rank->reader = engine_reader_create(rank);
    rank->ending = engine_ending_create(rank);
    rank->report = engine_report_create(rank);
    if (rank->number) return rank;

    rank->outcome.edge_ends_per_rank = base_alloc(net->ranks, sizeof(uint64_t));
    rank->collector = engine_collector_create(rank);
    rank->sequencer = engine_sequencer_create(rank);
    rank->feeds = engine_feeds_create(rank);
    rank->started = net_nanoseconds(net);
    if (!rank->halted) engine_sequencer_start(rank->sequencer);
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
    engine_reader_destroy(rank->reader); /* before the sequencer, from whose options its sources borrow */
    if (rank->sequencer) engine_sequencer_destroy(rank->sequencer);
    if (rank->collector) engine_collector_destroy(rank->collector);
    if (rank->feeds) engine_feeds_destroy(rank->feeds);
    if (rank->verify) engine_verify_destroy(rank->verify);
    if (rank->watch) engine_watch_destroy(rank->watch);
    if (rank->lookup) engine_lookup_destroy(rank->lookup);
    engine_report_destroy(rank->report);
    engine_ending_destroy(rank->ending);
    engine_naming_destroy(rank->naming);
    engine_stream_destroy(rank->stream);
    if (rank->aggregates) engine_aggregates_destroy(rank->aggregates);
    ENGINE_EACH_SOLVED(column, rank) column->solver->destroy(column->solving);
    for (size_t i = 0; i < rank->column_count; i++) engine_column_free(&rank->columns[i]);
    free(rank->columns);
    free(rank->chunk.offers);
    free(rank->chunk.back_offers);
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

bool engine_step(engine_rank *rank) {
    bool moved = net_progress(rank->net);
    if (BASE_UNLIKELY(rank->net->transport->error.status)) {
        rank->outcome.error = rank->net->transport->error;
        rank->halted = rank->finished = true;
    }
    moved |= engine_inbox_control(rank);
    if (rank->halted) return moved;
    moved |= engine_inbox_service(rank);
    moved |= engine_cut_advance(rank);
    bool busy = compute(rank);
    /* Snapshots are written in the time that a rank would spend waiting at cuts, as far as that goes. */
    bool writes = !busy || ++rank->busy_steps % ENGINE_STEPS_PER_WRITE == 0;
    if (writes) busy |= engine_report_step(rank->report);
    if (rank->number == 0) {
        if (writes) busy |= engine_collector_step(rank->collector);
        busy |= engine_sequencer_tick(rank->sequencer) == 0;
        engine_feeds_flush(rank->feeds, false);
    }
    if (rank->phase == PHASE_OVER)
        busy |= !rank->halted && engine_ending_step(rank->ending);
    else
        moved |= engine_reader_step(rank->reader, !busy && !moved);
    if (rank->service.open.count) moved |= net_outbox_flush(&rank->service);
    return moved || busy;
}

void engine_sleep(engine_rank *rank) {
    uint64_t nanoseconds = LONGEST_SLEEP_NANOSECONDS;
    size_t count = 0;
    const int *descriptors = NULL;
    if (!rank->halted && rank->phase != PHASE_OVER)
        descriptors = engine_reader_descriptors(rank->reader, &count, &nanoseconds);
    if (!rank->halted && rank->number == 0) {
        uint64_t until_snapshot = engine_sequencer_tick(rank->sequencer);
        nanoseconds = BASE_MIN(nanoseconds, until_snapshot);
        engine_feeds_flush(rank->feeds, true);
    }
    net_sleep(rank->net, descriptors, count, nanoseconds);
}

const engine_outcome *engine_finished(const engine_rank *rank) { return rank->finished ? &rank->outcome : NULL; }

uint64_t engine_events_applied(const engine_rank *rank) { return rank->position; }

void engine_end_stream(engine_rank *rank) { net_post(rank->net, NET_CONTROL, 0, CONTROL_END_STREAM, NULL, 0); }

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
