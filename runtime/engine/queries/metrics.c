/* The ranks' figures, asked for at any moment of a live job, and added up on rank 0. */

#include "base/clock.h"
#include "engine/durable/journal.h"
#include "engine/input/sequencer.h"
#include "engine/output/aggregates.h"
#include "engine/output/stats.h"
#include "engine/queries/dispatcher.h"

typedef struct {
    uint64_t serial;
    engine_totals totals;
    engine_rank_gauges gauges;
} tally;

/* When events that do not show in answers yet got their places. */
typedef struct {
    uint64_t position, time;
} arrival;

extern const engine_part engine_metrics_part;

typedef struct {
    engine_rank *rank;
    const engine_stream_state *stream;
    uint64_t settled; /* events that show in answers */
    BASE_VECTOR(arrival) arrivals;
    engine_request_list measuring, waiting, counted; /* for the aggregates, for the next count, and for this one */
    uint64_t serial;
    size_t awaited, stats_wanted;
    BASE_VECTOR(tally) tallies;
    char *aggregates;
    bool aggregates_are_fresh;
} engine_metrics;

/* On any rank. The question is a serial. */
static void answer(void *self, const engine_message *question) {
    engine_rank *rank = self;
    const net_port *net = rank->net;
    uint64_t idle = rank->idle_nanoseconds + (rank->idle_since ? base_nanoseconds() - rank->idle_since : 0),
             up = net_nanoseconds(net) - rank->started;
    tally own = {question->words[0], engine_totals_now(rank), {.seat = rank->number}};
    own.gauges.vertices = own.totals.vertices;
    own.gauges.edges = own.totals.edges;
    own.gauges.edge_ends = own.totals.edge_ends;
    own.gauges.records = own.totals.records;
    own.gauges.resident_bytes = base_memory_in_use().resident;
    own.gauges.buffer_bytes = net->pool.bytes;
    own.gauges.busy_nanoseconds = up - BASE_MIN(idle, up);
    for (net_lane lane = 0; lane < NET_LANES; lane++) own.gauges.backlog_bytes += net->backlog_bytes[lane];
    for (size_t i = 0; i < rank->flowing_count; i++) own.gauges.queued_vertices += rank->columns[i].queue.count;
    engine_post(rank, 0, &engine_metrics_part, 0, &own, sizeof own);
}

const engine_part engine_rank_metrics_part = {.hear = answer};

static void release(void *self) {
    engine_metrics *metrics = self;
    free(metrics->tallies.items);
    free(metrics->aggregates);
    free(metrics->arrivals.items);
}

static void turn_away(void *self) {
    engine_metrics *metrics = self;
    engine_request_list_turn_away(&metrics->waiting);
    engine_request_list_turn_away(&metrics->measuring);
    engine_request_list_turn_away(&metrics->counted);
}

static void count(engine_metrics *metrics) {
    engine_request_list_join(&metrics->counted, &metrics->waiting);
    metrics->serial++;
    metrics->tallies.count = 0;
    metrics->awaited = metrics->counted.first ? metrics->rank->net->ranks : 0;
    if (metrics->awaited)
        engine_broadcast(metrics->rank, &engine_rank_metrics_part, 0, &metrics->serial, sizeof metrics->serial);
}

static void note_aggregates(void *self, const char *json) {
    engine_metrics *metrics = self;
    free(metrics->aggregates);
    metrics->aggregates = base_format("%s", json);
    engine_request_list_join(&metrics->waiting, &metrics->measuring);
    if (!metrics->awaited) count(metrics);
}

/* Stats may need a cut for their aggregates. */
static void start(void *self, engine_request *request) {
    engine_metrics *metrics = self;
    engine_rank *rank = metrics->rank;
    metrics->stats_wanted += request->ask == ENGINE_ASK_STATS;
    if (request->ask == ENGINE_ASK_STATS && engine_has_aggregates(rank->config) && !metrics->aggregates_are_fresh) {
        if (!metrics->measuring.first)
            engine_aggregates_ask(ENGINE_PART(rank, aggregate_results), note_aggregates, metrics);
        engine_request_list_push(&metrics->measuring, request);
        return;
    }
    engine_request_list_push(&metrics->waiting, request);
    if (!metrics->awaited) count(metrics);
}

/* A move would spoil the stats: for a while, two ranks hold what moves. */
static bool is_busy(void *self) {
    const engine_metrics *metrics = self;
    return metrics->stats_wanted;
}

/* A rank that has left may never answer. */
static void note_delivered(void *self) {
    engine_metrics *metrics = self;
    metrics->settled = metrics->rank->position;
    size_t shown = 0;
    while (shown < metrics->arrivals.count && metrics->arrivals.items[shown].position <= metrics->settled) shown++;
    BASE_REMOVE(metrics->arrivals, 0, shown);
    metrics->aggregates_are_fresh =
        engine_cut_is_for(metrics->rank, &engine_aggregates_part) && !metrics->measuring.first;
    if (metrics->rank->cut.flags & CUT_RECONFIGURED && metrics->awaited) count(metrics);
}

static bool note_arrivals(void *self) {
    engine_metrics *metrics = self;
    size_t count = metrics->arrivals.count;
    if (metrics->stream->position > (count ? metrics->arrivals.items[count - 1].position : metrics->settled))
        BASE_PUSH(metrics->arrivals, (arrival){metrics->stream->position, net_nanoseconds(metrics->rank->net)});
    return false;
}

static void write_gauges(const engine_metrics *metrics, base_bytes *reply) {
    engine_rank *rank = metrics->rank;
    engine_gauges gauges = {.events = metrics->stream->position,
                            .settled_events = metrics->settled,
                            .alerts = engine_feeds_last_number(ENGINE_PART(rank, feeds), ENGINE_ALERTS),
                            .waiting_requests = engine_dispatcher_waiting(ENGINE_PART(rank, dispatcher)),
                            .checkpoints = rank->outcome.checkpoints,
                            .late_events = rank->outcome.late_events,
                            .seconds = engine_seconds_since(rank, rank->started),
                            .ranks = (uint32_t)metrics->tallies.count,
                            .most_ranks = rank->net->seats};
    if (metrics->arrivals.count) gauges.lag_seconds = engine_seconds_since(rank, metrics->arrivals.items[0].time);
    const engine_journal *journal = ENGINE_PART(rank, journal);
    if (journal)
        gauges.unsynced_bytes = engine_journal_unsynced_bytes(journal),
        gauges.log_bytes = engine_journal_log_bytes(journal);
    base_bytes_add(reply, &gauges, sizeof gauges);
    for (size_t i = 0; i < metrics->tallies.count; i++)
        base_bytes_add(reply, &metrics->tallies.items[i].gauges, sizeof(engine_rank_gauges));
}

static void write_stats(const engine_metrics *metrics, base_bytes *reply) {
    engine_rank *rank = metrics->rank;

    engine_outcome now = rank->outcome;
    now.events = metrics->settled;
    now.skipped_lines = metrics->stream->skipped_lines;
    now.directed = metrics->stream->direction == IO_DIRECTED;
    now.total_seconds = now.seconds = engine_seconds_since(rank, rank->started);
    now.ranks = (uint32_t)metrics->tallies.count;
    now.aggregates = engine_has_aggregates(rank->config) ? metrics->aggregates : NULL;
    now.path = net_path_to_members(rank->net);
    now.totals = (engine_totals){0};
    now.edge_ends_per_rank = base_alloc(now.ranks, sizeof(uint64_t));
    for (size_t i = 0; i < now.ranks; i++) {
        engine_totals_add(&now.totals, &metrics->tallies.items[i].totals);
        now.edge_ends_per_rank[i] = metrics->tallies.items[i].totals.edge_ends;
    }
    engine_stats_write(&now, reply);
    free(now.edge_ends_per_rank);
}

static int compare_seats(const void *a, const void *b) {
    return (int)((const tally *)a)->gauges.seat - (int)((const tally *)b)->gauges.seat;
}

static void hear(void *self, const engine_message *message) {
    engine_metrics *metrics = self;
    tally theirs;
    memcpy(&theirs, message->words, sizeof theirs);
    if (theirs.serial != metrics->serial) return;
    BASE_PUSH(metrics->tallies, theirs);
    if (--metrics->awaited) return;
    qsort(metrics->tallies.items, metrics->tallies.count, sizeof theirs, compare_seats);
    for (engine_request *request; (request = engine_request_list_pop(&metrics->counted));) {
        metrics->stats_wanted -= request->ask == ENGINE_ASK_STATS;
        (request->ask == ENGINE_ASK_STATS ? write_stats : write_gauges)(metrics, &request->reply);
        engine_request_finish(request, ENGINE_DONE);
    }
    count(metrics);
}

static void init(void *self) {
    engine_metrics *metrics = self;
    metrics->stream = engine_sequencer_stream_state(ENGINE_PART(metrics->rank, sequencer));
    engine_dispatcher_serve(metrics->rank, ENGINE_ASK_STATS, (engine_handler){metrics, .start = start});
    engine_dispatcher_serve(metrics->rank, ENGINE_ASK_GAUGES, (engine_handler){metrics, start, .when = SERVED_AT_ONCE});
}

const engine_part engine_metrics_part = {
    .size = sizeof(engine_metrics),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_ALWAYS] = note_arrivals,
    .on[ON_DELIVERED] = note_delivered,
    .on[ON_REQUESTS_CLOSED] = turn_away,
    .delays[GATE_CHANGE] = is_busy,
};
