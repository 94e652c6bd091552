#include "engine/queries/metrics.h"

#include "base/clock.h"
#include "engine/durable/journal.h"
#include "engine/input/sequencer.h"
#include "engine/output/stats.h"
#include "engine/queries/dispatcher.h"

typedef struct {
    uint64_t serial;
    engine_totals totals;
    engine_rank_gauges gauges;
} tally;

struct engine_metrics {
    engine_rank *rank;
    engine_request_list measuring, waiting, counted; /* for the aggregates, for the next count, and for this one */
    uint64_t serial;
    size_t awaited, stats_wanted;
    BASE_VECTOR(tally) tallies;
    char *aggregates;
    bool aggregates_are_fresh;
};

engine_totals engine_metrics_totals(const engine_rank *rank) {
    engine_totals totals = rank->totals;
    for (graph_slot slot = 0; slot < rank->graph.slots; slot++) {
        totals.vertices += engine_has_row(rank, slot);
        for (graph_side side = 0; side < GRAPH_SIDES; side++)
            if (rank->graph.edges[side]) totals.edge_ends += rank->graph.edges[side][slot].count;
    }
    for (net_lane lane = 0; lane < NET_LANES; lane++) totals.messages += rank->net->sent[lane];
    totals.message_bytes = rank->net->sent_bytes;
    totals.peak_buffer_bytes = rank->net->pool.peak_bytes;
    totals.peak_rss_bytes = base_peak_resident_bytes();
    return totals;
}

void engine_totals_add(engine_totals *sum, const engine_totals *more) {
    sum->vertices += more->vertices;
    sum->edges += more->edges;
    sum->edge_ends += more->edge_ends;
    sum->absent_removals += more->absent_removals;
    sum->withdrawn += more->withdrawn;
    sum->messages += more->messages;
    sum->message_bytes += more->message_bytes;
    sum->records += more->records;
    sum->moved_edge_ends += more->moved_edge_ends;
    sum->spilled_bytes += more->spilled_bytes;
    sum->peak_rss_bytes += more->peak_rss_bytes;
    sum->peak_buffer_bytes = BASE_MAX(sum->peak_buffer_bytes, more->peak_buffer_bytes);
}

void engine_metrics_answer(engine_rank *rank, uint64_t serial) {
    const net_port *net = rank->net;
    uint64_t idle = rank->idle_nanoseconds + (rank->idle_since ? base_nanoseconds() - rank->idle_since : 0),
             up = net_nanoseconds(net) - rank->started;
    tally own = {serial, engine_metrics_totals(rank), {.seat = rank->number}};
    own.gauges.vertices = own.totals.vertices;
    own.gauges.edges = own.totals.edges;
    own.gauges.edge_ends = own.totals.edge_ends;
    own.gauges.records = own.totals.records;
    own.gauges.resident_bytes = base_memory_in_use().resident;
    own.gauges.buffer_bytes = net->pool.bytes;
    own.gauges.busy_nanoseconds = up - BASE_MIN(idle, up);
    for (net_lane lane = 0; lane < NET_LANES; lane++) own.gauges.backlog_bytes += net->backlog_bytes[lane];
    for (size_t i = 0; i < rank->flowing_count; i++) own.gauges.queued_vertices += rank->columns[i].queue.count;
    net_post(rank->net, NET_CONTROL, 0, CONTROL_COUNTED, &own, sizeof own);
}

engine_metrics *engine_metrics_create(engine_rank *rank) {
    engine_metrics *metrics = base_alloc(1, sizeof *metrics);
    metrics->rank = rank;
    return metrics;
}

void engine_metrics_destroy(engine_metrics *metrics) {
    free(metrics->tallies.items);
    free(metrics->aggregates);
    free(metrics);
}

engine_request *engine_metrics_give_up(engine_metrics *metrics) {
    engine_request_list_join(&metrics->waiting, &metrics->measuring);
    engine_request_list_join(&metrics->waiting, &metrics->counted);
    engine_request *list = metrics->waiting.first;
    metrics->waiting = (engine_request_list){0};
    return list;
}

static void count(engine_metrics *metrics) {
    engine_request_list_join(&metrics->counted, &metrics->waiting);
    metrics->serial++;
    metrics->tallies.count = 0;
    metrics->awaited = metrics->counted.first ? metrics->rank->net->ranks : 0;
    if (metrics->awaited) engine_broadcast(metrics->rank->net, CONTROL_COUNT, &metrics->serial, sizeof metrics->serial);
}

void engine_metrics_start(engine_metrics *metrics, engine_request *request) {
    engine_rank *rank = metrics->rank;
    metrics->stats_wanted += request->ask == ENGINE_ASK_STATS;
    if (request->ask == ENGINE_ASK_STATS && rank->aggregates && !metrics->aggregates_are_fresh) {
        if (!metrics->measuring.first) engine_sequencer_cut(rank->sequencer, CUT_MEASURED);
        engine_request_list_push(&metrics->measuring, request);
        return;
    }
    engine_request_list_push(&metrics->waiting, request);
    if (!metrics->awaited) count(metrics);
}

bool engine_metrics_is_busy(const engine_metrics *metrics) { return metrics->stats_wanted; }

void engine_metrics_note_aggregates(engine_metrics *metrics, const char *json) {
    free(metrics->aggregates);
    metrics->aggregates = base_format("%s", json);
    engine_request_list_join(&metrics->waiting, &metrics->measuring);
    if (!metrics->awaited) count(metrics);
}

/* A rank that has left may never answer. */
void engine_metrics_note_delivered(engine_metrics *metrics) {
    metrics->aggregates_are_fresh = metrics->rank->cut & CUT_MEASURED && !metrics->measuring.first;
    if (metrics->rank->cut & CUT_RECONFIGURED && metrics->awaited) count(metrics);
}

static double seconds_since(const engine_rank *rank, uint64_t then) {
    return (double)(net_nanoseconds(rank->net) - then) * 1e-9;
}

static void write_gauges(const engine_metrics *metrics, base_bytes *reply) {
    engine_rank *rank = metrics->rank;
    engine_gauges gauges = {.events = engine_sequencer_stream_state(rank->sequencer)->position,
                            .checkpoints = rank->outcome.checkpoints,
                            .late_events = rank->outcome.late_events,
                            .seconds = seconds_since(rank, rank->started),
                            .ranks = (uint32_t)metrics->tallies.count,
                            .most_ranks = rank->net->seats};
    engine_dispatcher_fill_gauges(rank->dispatcher, &gauges);
    if (rank->journal) engine_journal_fill_gauges(rank->journal, &gauges);
    base_bytes_add(reply, &gauges, sizeof gauges);
    for (size_t i = 0; i < metrics->tallies.count; i++)
        base_bytes_add(reply, &metrics->tallies.items[i].gauges, sizeof(engine_rank_gauges));
}

static void write_stats(const engine_metrics *metrics, base_bytes *reply) {
    engine_rank *rank = metrics->rank;
    const engine_stream_state *stream_state = engine_sequencer_stream_state(rank->sequencer);
    engine_outcome now = rank->outcome;
    now.events = rank->dispatcher->settled;
    now.skipped_lines = stream_state->skipped_lines;
    now.directed = stream_state->direction == IO_DIRECTED;
    now.total_seconds = now.seconds = seconds_since(rank, rank->started);
    now.ranks = (uint32_t)metrics->tallies.count;
    now.aggregates = rank->aggregates ? metrics->aggregates : NULL;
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

void engine_metrics_hear(engine_metrics *metrics, const net_message *message) {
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
