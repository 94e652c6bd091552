/* After the last cut: every rank sends rank 0 its totals, and rank 0 ends the job. */
#include <inttypes.h>

#include "engine/core/cells.h"
#include "engine/core/stop.h"
#include "engine/output/collector.h"
#include "engine/output/feeds.h"
#include "engine/solvers/solvers.h"

enum { MOST_WARNINGS = 10 };
enum {
    UNSEEN,      /* [ index of a citation ] */
    OVERWRITTEN, /* [ a rank's count so far ], once, in a job that may never end */
    TOTALS       /* engine_totals; the last thing that a rank says */
};

extern const engine_part engine_ending_part;

/* On every rank. */
typedef struct {
    engine_rank *rank;
    graph_arena arena;
    graph_map unseen; /* the vertices of this rank that parameters name, until they have been removed */
    bool has_sent, has_told_of_overwriting;
} totals_sender;

static void list_cited(void *self) {
    totals_sender *sender = self;
    const engine_programs *programs = sender->rank->config->programs;
    graph_map_clear(&sender->unseen, &sender->arena);
    for (size_t i = 0; i < programs->citations.count; i++)
        if (engine_owns(sender->rank, programs->citations.items[i].key))
            graph_map_put_key(&sender->unseen, &sender->arena, programs->citations.items[i].key);
}

static void release_sender(void *self) {
    totals_sender *sender = self;
    graph_map_clear(&sender->unseen, &sender->arena);
    graph_arena_free(&sender->arena);
}

/* A vertex that has existed is no slip in a parameter, though it is gone by the end. */
static void note_removed(void *self, const graph_slot *slots, size_t count) {
    totals_sender *sender = self;
    for (size_t i = 0; i < count; i++)
        graph_map_remove(&sender->unseen, &sender->arena, sender->rank->graph.keys[slots[i]]);
}

static void tell_of_overwriting(void *self) {
    totals_sender *sender = self;
    engine_rank *rank = sender->rank;
    const engine_config *config = rank->config;
    if (!rank->totals.overwritten || sender->has_told_of_overwriting || config->repeats ||
        rank->cut.flags & CUT_FINAL || !(config->live || config->reading.follow))
        return;
    sender->has_told_of_overwriting = true;
    *net_outbox_add(&rank->service, 0, engine_tag(rank, &engine_ending_part, OVERWRITTEN), 1) =
        rank->totals.overwritten;
}

static bool send_totals(void *self) {
    totals_sender *sender = self;
    engine_rank *rank = sender->rank;
    if (rank->phase != PHASE_OVER || sender->has_sent || net_congested(rank->net, NET_SERVICE) ||
        engine_is_delayed(rank, GATE_TOTALS))
        return false;
    engine_solvers_let_go(rank, false);
    const engine_programs *programs = rank->config->programs;
    uint32_t tag = engine_tag(rank, &engine_ending_part, 0);
    for (size_t i = 0; i < programs->citations.count; i++) {
        graph_key key = programs->citations.items[i].key;
        if (graph_map_remove(&sender->unseen, &sender->arena, key) &&
            graph_vertex_find(&rank->graph, key) == GRAPH_NO_SLOT)
            *net_outbox_add(&rank->service, 0, tag + UNSEEN, 1) = i;
    }
    engine_totals totals = engine_totals_now(rank);
    memcpy(net_outbox_add(&rank->service, 0, tag + TOTALS, net_words_for(sizeof totals)), &totals, sizeof totals);
    return sender->has_sent = true;
}

const engine_part engine_totals_part = {
    .size = sizeof(totals_sender),
    .release = release_sender,
    .step[STEP_IN_SPARE_TIME] = send_totals,
    .init = list_cited,
    .on[ON_SETTLED] = tell_of_overwriting,
    .on[ON_ALGORITHMS_CHANGED] = list_cited,
    .on[ON_RANKS_CHANGED] = list_cited,
    .vertices[VERTICES_REMOVED] = note_removed,
};

/* On rank 0. */
typedef struct {
    engine_rank *rank;
    uint32_t ranks_heard;
    bool has_warned_of_overwriting;
    bool *missing; /* for each citation; NULL if none is */
} engine_ending;

static void init(void *self) {
    engine_ending *ending = self;
    ending->rank->outcome.edge_ends_per_rank = base_alloc(ending->rank->net->seats, sizeof(uint64_t));
}

static void release(void *ending) { free(((engine_ending *)ending)->missing); }

static void count_cut(void *ending) {
    engine_rank *rank = ((engine_ending *)ending)->rank;
    rank->outcome.settles++;
    if (rank->cut.flags & CUT_FINAL) rank->outcome.seconds = engine_seconds_since(rank, rank->started);
}

/* A job that resumes counts the events of its log again, and a host's calls say what they mean. */
static void warn_of_overwriting(engine_ending *ending, const char *bound, uint64_t count) {
    engine_rank *rank = ending->rank;
    engine_outcome *outcome = &rank->outcome;
    if (!count || ending->has_warned_of_overwriting || rank->config->repeats || rank->config->hosted ||
        outcome->means_to_overwrite || outcome->resumed_events ||
        !(rank->timed || engine_programs_read_weight_itself(rank->config->programs)))
        return;
    ending->has_warned_of_overwriting = true;
    BASE_PUSH(outcome->warnings,
              base_format("%s%" PRIu64 " %s a pair with another value, and only the last counts; say what repeats mean "
                          "with --repeats each, sum, min, max, count or last",
                          bound, count, count == 1 ? "add repeats" : "adds repeat"));
}

static void hear(void *self, const engine_message *message) {
    engine_ending *ending = self;
    engine_rank *rank = ending->rank;
    if (message->kind == OVERWRITTEN) {
        warn_of_overwriting(ending, "at least ", message->words[0]);
        return;
    }
    if (message->kind == UNSEEN) {
        if (!ending->missing) ending->missing = base_alloc(rank->config->programs->citations.count, sizeof(bool));
        for (size_t i = 0; i < message->length; i++) ending->missing[message->words[i]] = true;
        return;
    }
    engine_totals theirs;
    engine_totals_add(&rank->outcome.totals, memcpy(&theirs, message->words, sizeof theirs));
    rank->outcome.edge_ends_per_rank[net_member_place(rank->net, message->peer)] = theirs.edge_ends;
    ending->ranks_heard++;
}

static void warn_of_missing(void *self) {
    const engine_ending *ending = self;
    if (!ending->rank->outcome.complete || !ending->missing) return;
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

static bool conclude(void *self) {
    engine_ending *ending = self;
    engine_rank *rank = ending->rank;
    engine_outcome *outcome = &rank->outcome;
    if (ending->ranks_heard < rank->net->ranks || engine_is_delayed(rank, GATE_END)) return false;
    engine_feeds_flush(ENGINE_PART(rank, feeds), true);
    if (rank->finished) return true;
    outcome->ranks = rank->net->ranks;
    outcome->path = net_path_to_members(rank->net);
    outcome->complete = !(rank->cut.flags & CUT_FAILED) &&
                        !engine_collector_commit_result(ENGINE_PART(rank, collector), &outcome->error);
    if (outcome->complete) warn_of_overwriting(ending, "", outcome->totals.overwritten);
    engine_notify(rank, ON_CONCLUDING);
    outcome->total_seconds = engine_seconds_since(rank, rank->started);
    engine_stop_all(rank);
    return true;
}

const engine_part engine_ending_part = {
    .size = sizeof(engine_ending),
    .init = init,
    .release = release,
    .hear = hear,
    .step[STEP_IN_SPARE_TIME] = conclude,
    .on[ON_SETTLED] = count_cut,
    .on[ON_CONCLUDING] = warn_of_missing,
};
