#include "engine/output/ending.h"

#include "engine/core/cells.h"
#include "engine/input/lateness.h"
#include "engine/lead.h"
#include "engine/output/collector.h"
#include "engine/output/feeds.h"
#include "engine/output/report.h"
#include "engine/output/verify/verify.h"
#include "engine/queries/metrics.h"
#include "engine/solvers/solvers.h"

enum { MOST_WARNINGS = 10 };

struct engine_ending {
    engine_rank *rank;
    graph_arena arena;
    graph_map unseen; /* the cited vertices that this rank owns */
    bool reported;
    uint32_t ranks_heard;
    bool *missing; /* on rank 0, for each citation */
};

void engine_ending_refit(engine_ending *ending) {
    const engine_programs *programs = ending->rank->config->programs;
    free(ending->missing);
    ending->missing = base_alloc(programs->citations.count, sizeof *ending->missing);
    graph_map_clear(&ending->unseen, &ending->arena);
    for (size_t i = 0; i < programs->citations.count; i++) {
        graph_key key = programs->citations.items[i].key;
        bool added;
        if (engine_owns(ending->rank, key)) graph_map_put(&ending->unseen, &ending->arena, key, 0, &added);
    }
}

engine_ending *engine_ending_create(engine_rank *rank) {
    engine_ending *ending = base_alloc(1, sizeof *ending);
    ending->rank = rank;
    engine_ending_refit(ending);
    return ending;
}

void engine_ending_destroy(engine_ending *ending) {
    graph_map_clear(&ending->unseen, &ending->arena);
    graph_arena_free(&ending->arena);
    free(ending->missing);
    free(ending);
}

void engine_ending_note_seen(engine_ending *ending, graph_key key) {
    graph_map_remove(&ending->unseen, &ending->arena, key);
}

static void send_totals(engine_ending *ending) {
    engine_rank *rank = ending->rank;
    const engine_programs *programs = rank->config->programs;
    for (size_t i = 0; i < programs->citations.count; i++) {
        graph_key key = programs->citations.items[i].key;
        if (graph_map_remove(&ending->unseen, &ending->arena, key) &&
            graph_vertex_find(&rank->graph, key) == GRAPH_NO_SLOT)
            *net_outbox_add(&rank->service, 0, SERVICE_UNSEEN, 1) = i;
    }
    engine_totals totals = engine_metrics_totals(rank);
    memcpy(net_outbox_add(&rank->service, 0, SERVICE_TOTALS, net_words_for(sizeof totals)), &totals, sizeof totals);
}

void engine_ending_hear(engine_ending *ending, uint32_t peer, const net_run *run) {
    if (run->tag == SERVICE_UNSEEN) {
        for (size_t i = 0; i < run->length; i++) ending->missing[run->words[i]] = true;
        return;
    }
    engine_outcome *outcome = &ending->rank->outcome;
    engine_totals theirs;
    memcpy(&theirs, run->words, sizeof theirs);
    engine_totals_add(&outcome->totals, &theirs);
    outcome->ranks = ending->rank->net->ranks;
    outcome->edge_ends_per_rank[net_member_place(ending->rank->net, peer)] = theirs.edge_ends;
    ending->ranks_heard++;
}

static void warn_of_missing(engine_ending *ending) {
    const engine_programs *programs = ending->rank->config->programs;
    engine_outcome *outcome = &ending->rank->outcome;
    const engine_time_options *time = &ending->rank->config->time;
    size_t missing = 0;
    for (size_t i = 0; i < programs->citations.count; i++) {
        if (!ending->missing[i] || ++missing > MOST_WARNINGS) continue;
        io_cell id = {.kind = IO_CELL_ID, .id = engine_id_look_up(programs, NULL, programs->citations.items[i].key)};
        base_bytes text = {0};
        base_bytes_printf(&text, "the vertex ");
        io_json_write_cell(&text, &id);
        base_bytes_printf(&text, ", given as %s, never appears in the input%s", programs->citations.items[i].param,
                          time->has_at || time->window ? " at the times asked for" : "");
        BASE_PUSH(outcome->warnings, text.items);
    }
    if (missing > MOST_WARNINGS) BASE_PUSH(outcome->warnings, base_format("nor do %zu more", missing - MOST_WARNINGS));
}

static void stop(engine_rank *rank, bool complete) {
    rank->halted = rank->finished = true;
    rank->may_unmap = complete;
    if (complete && engine_report_commit_part(rank->report, &rank->outcome.error))
        rank->outcome.error_is_relayed = false;
}

void engine_ending_hear_verdict(engine_rank *rank, const uint64_t *verdict) {
    base_fail(&rank->outcome.error, (remo_status)verdict[0], "%s", (const char *)(verdict + 2));
    rank->outcome.error_is_relayed = true;
    stop(rank, verdict[1]);
}

void engine_ending_dismiss(engine_rank *rank, uint32_t peer, const base_error *error, bool complete) {
    base_bytes verdict = {0};
    base_bytes_add(&verdict, (uint64_t[]){error->status, complete}, 2 * sizeof(uint64_t));
    base_bytes_add(&verdict, error->message, strlen(error->message) + 1);
    net_post(rank->net, NET_CONTROL, peer, CONTROL_STOP, verdict.items, verdict.count);
    free(verdict.items);
}

void engine_ending_stop_all(engine_rank *rank) {
    for (uint32_t peer = 1; peer < rank->net->seats; peer++)
        if (net_is_connected(rank->net, peer))
            engine_ending_dismiss(rank, peer, &rank->outcome.error,
                                  rank->outcome.complete && net_is_member(rank->net, peer));
    stop(rank, rank->outcome.complete);
}

bool engine_ending_step(engine_ending *ending) {
    engine_rank *rank = ending->rank;
    bool failed = rank->cut & CUT_FAILED;
    if (!ending->reported) {
        if (engine_report_busy(rank->report) || rank->checkpoint || net_congested(rank->net, NET_SERVICE)) return false;
        if (rank->verify && !failed && engine_verify_send_rows(rank->verify)) return true;
        engine_solvers_let_go(rank, false);
        send_totals(ending);
        return ending->reported = true;
    }
    if (ending->ranks_heard < rank->net->ranks || !engine_lead_is_idle(rank)) return false;
    engine_feeds_flush(rank->feeds, true);
    if (rank->finished) return true;
    failed = failed || engine_collector_commit_result(rank->collector, &rank->outcome.error);
    rank->outcome.complete = !failed;
    rank->outcome.path = net_path_to_members(rank->net);
    engine_lateness_sum_up(rank);
    if (!failed) warn_of_missing(ending);
    if (!failed && rank->verify) engine_verify_judge(rank->verify);
    rank->outcome.total_seconds = (double)(net_nanoseconds(rank->net) - rank->started) * 1e-9;
    engine_ending_stop_all(rank);
    return true;
}
