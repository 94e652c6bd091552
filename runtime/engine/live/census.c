#include "engine/live/census.h"

#include "base/clock.h"
#include "engine/desk_state.h"
#include "engine/sequencer.h"
#include "engine/state/journal.h"
#include "engine/stats.h"

typedef struct {
    uint64_t serial;
    engine_totals totals;
    engine_rank_gauges gauges;
} tally;

struct engine_census {
    engine_rank *rank;
    engine_requests measuring, waiting, counted; /* for the aggregates, for the next count, and for this one */
    uint64_t serial;
    size_t awaited, stats_wanted;
    BASE_VECTOR(tally) tallies;
    char *aggregates;
    bool aggregates_are_fresh;
};

engine_totals engine_census_totals(const engine_rank *rank) {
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

void engine_census_answer(engine_rank *rank, uint64_t serial) {
    const net_port *net = rank->net;
    uint64_t idle = rank->idle_nanoseconds + (rank->idle_since ? base_nanoseconds() - rank->idle_since : 0),
             up = net_nanoseconds(net) - rank->started;
    tally own = {serial, engine_census_totals(rank), {.seat = rank->number}};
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

engine_census *engine_census_create(engine_rank *rank) {
    engine_census *census = base_alloc(1, sizeof *census);
    census->rank = rank;
    return census;
}

void engine_census_destroy(engine_census *census) {
    free(census->tallies.items);
    free(census->aggregates);
    free(census);
}

engine_request *engine_census_give_up(engine_census *census) {
    engine_requests_join(&census->waiting, &census->measuring);
    engine_requests_join(&census->waiting, &census->counted);
    engine_request *list = census->waiting.first;
    census->waiting = (engine_requests){0};
    return list;
}

static void count(engine_census *census) {
    engine_requests_join(&census->counted, &census->waiting);
    census->serial++;
    census->tallies.count = 0;
    census->awaited = census->counted.first ? census->rank->net->ranks : 0;
    if (census->awaited) engine_broadcast(census->rank->net, CONTROL_COUNT, &census->serial, sizeof census->serial);
}

void engine_census_start(engine_census *census, engine_request *request) {
    engine_rank *rank = census->rank;
    census->stats_wanted += request->ask == ENGINE_ASK_STATS;
    if (request->ask == ENGINE_ASK_STATS && rank->aggregates && !census->aggregates_are_fresh) {
        if (!census->measuring.first) engine_sequencer_cut(rank->sequencer, CUT_MEASURED);
        engine_requests_push(&census->measuring, request);
        return;
    }
    engine_requests_push(&census->waiting, request);
    if (!census->awaited) count(census);
}

bool engine_census_is_busy(const engine_census *census) { return census->stats_wanted; }

void engine_census_note_aggregates(engine_census *census, const char *json) {
    free(census->aggregates);
    census->aggregates = base_format("%s", json);
    engine_requests_join(&census->waiting, &census->measuring);
    if (!census->awaited) count(census);
}

/* A rank that has left may never answer. */
void engine_census_note_parted(engine_census *census) {
    census->aggregates_are_fresh = census->rank->cut & CUT_MEASURED && !census->measuring.first;
    if (census->rank->cut & CUT_RESHAPED && census->awaited) count(census);
}

static double seconds_since(const engine_rank *rank, uint64_t then) {
    return (double)(net_nanoseconds(rank->net) - then) * 1e-9;
}

static void write_gauges(const engine_census *census, base_bytes *reply) {
    engine_rank *rank = census->rank;
    engine_gauges gauges = {.events = engine_sequencer_course(rank->sequencer)->position,
                            .checkpoints = rank->outcome.checkpoints,
                            .late_events = rank->outcome.late_events,
                            .seconds = seconds_since(rank, rank->started),
                            .ranks = (uint32_t)census->tallies.count,
                            .most_ranks = rank->net->seats};
    engine_desk_fill_gauges(rank->desk, &gauges);
    if (rank->journal) engine_journal_fill_gauges(rank->journal, &gauges);
    base_bytes_add(reply, &gauges, sizeof gauges);
    for (size_t i = 0; i < census->tallies.count; i++)
        base_bytes_add(reply, &census->tallies.items[i].gauges, sizeof(engine_rank_gauges));
}

static void write_stats(const engine_census *census, base_bytes *reply) {
    engine_rank *rank = census->rank;
    const engine_course *course = engine_sequencer_course(rank->sequencer);
    engine_outcome now = rank->outcome;
    now.events = rank->desk->settled;
    now.skipped_lines = course->skipped_lines;
    now.directed = course->direction == IO_DIRECTED;
    now.total_seconds = now.seconds = seconds_since(rank, rank->started);
    now.ranks = (uint32_t)census->tallies.count;
    now.aggregates = rank->aggregates ? census->aggregates : NULL;
    now.path = net_path_to_members(rank->net);
    now.totals = (engine_totals){0};
    now.edge_ends_per_rank = base_alloc(now.ranks, sizeof(uint64_t));
    for (size_t i = 0; i < now.ranks; i++) {
        engine_totals_add(&now.totals, &census->tallies.items[i].totals);
        now.edge_ends_per_rank[i] = census->tallies.items[i].totals.edge_ends;
    }
    engine_stats_write(&now, reply);
    free(now.edge_ends_per_rank);
}

static int compare_seats(const void *a, const void *b) {
    return (int)((const tally *)a)->gauges.seat - (int)((const tally *)b)->gauges.seat;
}

void engine_census_hear(engine_census *census, const net_message *message) {
    tally theirs;
    memcpy(&theirs, message->words, sizeof theirs);
    if (theirs.serial != census->serial) return;
    BASE_PUSH(census->tallies, theirs);
    if (--census->awaited) return;
    qsort(census->tallies.items, census->tallies.count, sizeof theirs, compare_seats);
    for (engine_request *request; (request = engine_requests_pop(&census->counted));) {
        census->stats_wanted -= request->ask == ENGINE_ASK_STATS;
        (request->ask == ENGINE_ASK_STATS ? write_stats : write_gauges)(census, &request->reply);
        engine_request_finish(request, ENGINE_DONE);
    }
    count(census);
}
