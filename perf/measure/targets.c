#include "perf/measure/targets.h"

#include <inttypes.h>

#include "gen/argument.h"
#include "perf/measure/queries.h"

enum { STAR_RANKS = 4, TENFOLD = 10, RANK_BATCH = 10000, SMALLEST_BATCH = 10, REPEATS_FACTOR_OF_SNAPSHOTS = 3 };
enum { RANKS_BEFORE_GROWING = 4 };

typedef struct {
    perf_plan *plan;
    const char *row;
    uint64_t scale, ranks;
    const perf_outside *peer, *yardstick, *graphbolt, *payments_yardstick;
} preset;

static const char *const THREE[] = {"bfs", "sssp", "cc"};

static const perf_case *add_case(const preset *table, perf_workload workload, uint64_t multiple, perf_case wanted) {
    if (multiple == TENFOLD) wanted.repeats = table->plan->settings->tenfold_repeats;
    perf_recipe recipe = {.workload = workload, .scale = table->scale, .multiple = multiple};
    return perf_plan_add(table->plan, recipe, wanted);
}

static const perf_case *remo(const preset *table, perf_workload workload, const char *algorithm) {
    return add_case(table, workload, 1, (perf_case){.algorithm = algorithm, .ranks = table->ranks});
}

static perf_case by(const perf_outside *outside, const char *algorithm) {
    return (perf_case){.system = PERF_OUTSIDE, .outside = outside, .algorithm = algorithm};
}

static const char *peer_name(const preset *table) { return table->peer ? table->peer->name : "a peer"; }

/* Takes over the title. */
static void add_target(const preset *table, char *title, perf_target target) {
    target.row = table->row;
    target.title = title;
    BASE_PUSH(table->plan->targets, target);
}

static perf_target speedup(const perf_case *ours, const perf_case *theirs, double least) {
    return (perf_target){.metric = PERF_EVENTS_PER_SECOND,
                         .divisor_metric = PERF_EVENTS_PER_SECOND,
                         .term_count = 2,
                         .terms = {ours, theirs},
                         .bound = least};
}

/* With two terms, of their ratio. */
static perf_target ceiling(perf_metric metric, size_t term_count, const perf_case *ours, const perf_case *theirs,
                           double most) {
    return (perf_target){.metric = metric,
                         .divisor_metric = metric,
                         .term_count = term_count,
                         .terms = {ours, theirs},
                         .at_most = true,
                         .bound = most};
}

static void against_peer(const preset *table, perf_workload workload, const char *algorithm, double least) {
    const perf_case *ours = remo(table, workload, algorithm);
    add_target(table, base_format("%s against %s", algorithm, peer_name(table)),
               speedup(ours, add_case(table, workload, 1, by(table->peer, algorithm)), least));
}

static void standard_row(const preset *table) {
    against_peer(table, PERF_RMAT, "bfs", 6);
    against_peer(table, PERF_RMAT, "sssp", 5);
    against_peer(table, PERF_RMAT, "cc", 6);
    const perf_case *yardstick = add_case(table, PERF_RMAT, 1, by(table->yardstick, "bfs"));
    add_target(table, base_format("bfs against the yardstick"),
               speedup(remo(table, PERF_RMAT, "bfs"), yardstick, 1.25));
    add_target(table, base_format("cc against the yardstick"), speedup(remo(table, PERF_RMAT, "cc"), yardstick, 1.25));
}

static void mixed_row(const preset *table) {
    for (size_t i = 0; i < BASE_COUNT(THREE); i++) against_peer(table, PERF_MIXED, THREE[i], 4);
}

static void memory_row(const preset *table) {
    for (size_t i = 0; i < BASE_COUNT(THREE); i++) {
        double most = baseline_algorithm_named(THREE[i])->weighted ? 64 : 40;
        add_target(table, base_format("%s, peak bytes per edge", THREE[i]),
                   ceiling(PERF_BYTES_PER_EDGE, 1, remo(table, PERF_RMAT, THREE[i]), NULL, most));
    }
}

static void scaling_row(const preset *table) {
    const perf_case *alone = add_case(table, PERF_RMAT, 1, (perf_case){.algorithm = "bfs", .ranks = 1});
    add_target(table, base_format("bfs, %u ranks against 1", (unsigned)table->ranks),
               speedup(remo(table, PERF_RMAT, "bfs"), alone, 1.5));
}

static void text_row(const preset *table) {
    const perf_case *binary = remo(table, PERF_RMAT, "bfs");
    add_target(table, base_format("bfs, text against .bin"), speedup(remo(table, PERF_TEXT, "bfs"), binary, 0.6));
}

static void reach_row(const preset *table) {
    const perf_case *bfs = remo(table, PERF_RMAT, "bfs");
    add_target(table, base_format("%d sources against bfs", BASELINE_MOST_SOURCES),
               speedup(remo(table, PERF_RMAT, "reach"), bfs, 0.5));
}

static void tenfold_row(const preset *table) {
    const perf_case *small = remo(table, PERF_RMAT, "bfs");
    const perf_case *large =
        add_case(table, PERF_RMAT, TENFOLD, (perf_case){.algorithm = "bfs", .ranks = table->ranks});
    perf_target lead = speedup(large, add_case(table, PERF_RMAT, TENFOLD, by(table->yardstick, "bfs")), 1);
    lead.term_count = 4;
    lead.terms[2] = small;
    lead.terms[3] = add_case(table, PERF_RMAT, 1, by(table->yardstick, "bfs"));
    add_target(table, base_format("lead on the yardstick, long against standard"), lead);
    add_target(table, base_format("bytes per edge, long against standard"),
               ceiling(PERF_BYTES_PER_EDGE, 2, large, small, 1));
}

static void latency_row(const preset *table) {
    perf_case wanted = by(table->peer, "bfs");
    wanted.pace = PERF_ONE_AT_A_TIME;
    const perf_case *theirs = add_case(table, PERF_MIXED, 1, wanted);
    wanted = (perf_case){.algorithm = "bfs", .pace = PERF_ONE_AT_A_TIME, .ranks = 1};
    add_target(table, base_format("bfs p99, 1 rank against %s", peer_name(table)),
               ceiling(PERF_LATENCY_P99, 2, add_case(table, PERF_MIXED, 1, wanted), theirs, 1));
    wanted.ranks = table->ranks;
    add_target(table, base_format("bfs p99, %u ranks against %s", (unsigned)table->ranks, peer_name(table)),
               ceiling(PERF_LATENCY_P99, 2, add_case(table, PERF_MIXED, 1, wanted), theirs, 3));
}

static void grid_row(const preset *table) {
    const perf_case *ours = remo(table, PERF_GRID, "sssp");
    const perf_case *anew = add_case(table, PERF_GRID, 1, (perf_case){.system = PERF_RECOMPUTE, .algorithm = "sssp"});
    add_target(table, base_format("sssp against recomputing"), speedup(ours, anew, 1));
}

static void star_row(const preset *table) {
    const perf_case *star = add_case(table, PERF_STAR, 1, (perf_case){.algorithm = "bfs", .ranks = STAR_RANKS});
    add_target(table, base_format("edges on the fullest of %d ranks", STAR_RANKS),
               ceiling(PERF_IMBALANCE, 1, star, NULL, 1.25));
}

static void against_full_run(const preset *table, perf_workload workload, const char *algorithm, double most) {
    const perf_case *ours = remo(table, workload, algorithm);
    perf_target share = ceiling(PERF_BATCH_SECONDS, 2, ours, ours, most);
    share.divisor_metric = PERF_LOAD_SECONDS;
    add_target(table, base_format("%s, %" PRIu64 " changes against the full run", algorithm, ours->batch), share);
}

static void incremental_row(const preset *table) {
    against_full_run(table, PERF_CHANGES, "sssp", 0.03);
    against_full_run(table, PERF_CHANGES, "cc", 0.03);
    against_full_run(table, PERF_CHANGES, "color", 0.03);
    against_full_run(table, PERF_FEW_CHANGES, "knn", 0.01);
    against_full_run(table, PERF_FEW_CHANGES, "triangles", 0.01);
    against_full_run(table, PERF_FEW_CHANGES, "clique", 0.03);
}

static const perf_case *ranks_in_batches(const preset *table, perf_case wanted) {
    wanted.algorithm = "pagerank";
    wanted.pace = PERF_IN_BATCHES;
    wanted.batch = perf_scaled(RANK_BATCH, table->scale, SMALLEST_BATCH);
    return add_case(table, PERF_MIXED, 1, wanted);
}

static void pagerank_row(const preset *table) {
    const perf_case *ours = ranks_in_batches(table, (perf_case){.ranks = table->ranks});
    const perf_case *anew = ranks_in_batches(table, (perf_case){.system = PERF_RECOMPUTE});
    const perf_case *theirs = ranks_in_batches(table, by(table->graphbolt, "pagerank"));
    add_target(table, base_format("a batch of %" PRIu64 " against recomputing", ours->batch),
               ceiling(PERF_BATCH_SECONDS, 2, ours, anew, 1));
    add_target(table, base_format("a batch of %" PRIu64 " against GraphBolt", ours->batch),
               ceiling(PERF_BATCH_SECONDS, 2, ours, theirs, 0.2));
}

/* The cost that it bounds is no larger than the noise of a run, so it takes more repeats. */
static void snapshots_row(const preset *table) {
    const perf_settings *settings = table->plan->settings;
    perf_case wanted = {
        .algorithm = "bfs", .ranks = table->ranks, .repeats = REPEATS_FACTOR_OF_SNAPSHOTS * settings->repeats};
    const perf_case *without = add_case(table, PERF_RMAT, 1, wanted);
    wanted.pace = PERF_WITH_SNAPSHOTS;
    add_target(table, base_format("bfs, %" PRIu64 " snapshots against none", settings->snapshots),
               speedup(add_case(table, PERF_RMAT, 1, wanted), without, 0.85));
}

static const perf_case *paced(const preset *table, perf_workload workload, const char *algorithm, perf_pace pace) {
    return add_case(table, workload, 1, (perf_case){.algorithm = algorithm, .pace = pace, .ranks = table->ranks});
}

static perf_target no_less_than(perf_metric metric, const perf_case *ours, double least) {
    return (perf_target){.metric = metric, .term_count = 1, .terms = {ours}, .bound = least};
}

static void serve_row(const preset *table) {
    remo(table, PERF_RMAT, "bfs"); /* to stand beside the rates under --listen */
    const perf_case *idle = paced(table, PERF_RMAT, "bfs", PERF_LISTENING);
    add_target(table, base_format("queries a second, idle, %d connections", PERF_QUERY_CONNECTIONS),
               no_less_than(PERF_QUERIES_PER_SECOND, idle, 20000));
    add_target(table, base_format("query p99 during the stream, ms"),
               ceiling(PERF_QUERY_P99, 1, paced(table, PERF_RMAT, "bfs", PERF_QUERIED), NULL, 5));
    add_target(table, base_format("idle CPU of the busiest rank, %%"),
               ceiling(PERF_IDLE_CPU_PERCENT, 1, idle, NULL, 2));
}

static void state_row(const preset *table) {
    const perf_case *without = remo(table, PERF_RMAT, "bfs"), *with = paced(table, PERF_RMAT, "bfs", PERF_WITH_STATE);
    add_target(table, base_format("bfs, --state against none"), speedup(with, without, 0.7));
    perf_target resuming = ceiling(PERF_RESUME_SECONDS, 2, with, without, 1);
    resuming.divisor_metric = PERF_READY_SECONDS;
    add_target(table, base_format("resuming against reading again"), resuming);
}

static void in_windows(const preset *table, const char *algorithm) {
    perf_case wanted = {.algorithm = algorithm, .pace = PERF_IN_WINDOWS, .ranks = table->ranks};
    const perf_case *ours = add_case(table, PERF_TIMED, 1, wanted);
    perf_case anew = {.system = PERF_RECOMPUTE, .algorithm = algorithm, .pace = PERF_IN_WINDOWS};
    add_target(table, base_format("%s against a static loop on each window", algorithm),
               speedup(ours, add_case(table, PERF_TIMED, 1, anew), 3));
    perf_target afresh = speedup(ours, remo(table, PERF_ONE_WINDOW, algorithm), 3);
    afresh.divisor_runs = PERF_STEPS_IN_WINDOW;
    add_target(table, base_format("%s against a new job on each window", algorithm), afresh);
    add_target(table, base_format("%s, peak memory, long against standard", algorithm),
               ceiling(PERF_PEAK_BYTES, 2, add_case(table, PERF_TIMED, TENFOLD, wanted), ours, 1.25));
}

static void window_row(const preset *table) {
    in_windows(table, "bfs");
    in_windows(table, "cc");
}

static void history_row(const preset *table) {
    const perf_case *yardstick = add_case(table, PERF_RMAT, 1, by(table->yardstick, "bfs"));
    add_target(table, base_format("taking in churn against the yardstick"),
               speedup(paced(table, PERF_CHURN, "none", PERF_WITH_HISTORY), yardstick, 0.5));
    add_target(table, base_format("cc on churn against the yardstick"),
               speedup(paced(table, PERF_CHURN, "cc", PERF_WITH_HISTORY), yardstick, 0.5));
}

static void scale_row(const preset *table) {
    perf_case wanted = {.algorithm = "bfs,cc", .pace = PERF_GROWING, .ranks = RANKS_BEFORE_GROWING};
    const perf_case *grown = add_case(table, PERF_RMAT, 1, wanted);
    add_target(table, base_format("share that moves, %d ranks to %d", RANKS_BEFORE_GROWING, RANKS_BEFORE_GROWING + 1),
               ceiling(PERF_MOVED_SHARE, 1, grown, NULL, 0.25));
    perf_target request = ceiling(PERF_SCALE_SECONDS, 2, grown, grown, 1.0 / 3);
    request.divisor_metric = PERF_LOAD_SECONDS;
    add_target(table, base_format("the request against loading"), request);
}

static void autoscale_row(const preset *table) {
    perf_case wanted = {.algorithm = "bfs", .pace = PERF_AUTOSCALED, .ranks = BASE_MAX(table->ranks, 2)};
    const perf_case *ours = add_case(table, PERF_RMAT, 1, wanted);
    add_target(table, base_format("ranks gained after the step up"), no_less_than(PERF_RANKS_GAINED, ours, 1));
    add_target(table, base_format("ranks shed after the step down"), no_less_than(PERF_RANKS_SHED, ours, 1));
}

static void payments_row(const preset *table) {
    paced(table, PERF_PAYMENTS, PERF_PAYMENTS_ALGORITHM, PERF_ALERTING); /* to stand beside the rate under --state */
    perf_case wanted = {.algorithm = PERF_PAYMENTS_ALGORITHM, .pace = PERF_ALERTING_WITH_STATE, .ranks = table->ranks};
    perf_case theirs = by(table->payments_yardstick, PERF_PAYMENTS_ALGORITHM);
    theirs.pace = PERF_ALERTING;
    const perf_case *ours = add_case(table, PERF_PAYMENTS, 1, wanted);
    add_target(table, base_format("with --state against the payments yardstick"),
               speedup(ours, add_case(table, PERF_PAYMENTS, 1, theirs), 0.75));
    add_target(table, base_format("peak memory with --state"), ceiling(PERF_PEAK_BYTES, 1, ours, NULL, 200e6));
    add_target(table, base_format("peak memory, long against standard"),
               ceiling(PERF_PEAK_BYTES, 2, add_case(table, PERF_PAYMENTS, TENFOLD, wanted), ours, 1.25));
}

static const char *const ROW_NAMES[] = {"standard",  "mixed",    "memory", "scaling", "text",        "reach",
                                        "tenfold",   "latency",  "grid",   "star",    "incremental", "pagerank",
                                        "snapshots", "serve",    "state",  "window",  "history",     "scale",
                                        "autoscale", "payments", NULL};
static void (*const ROWS[])(const preset *) = {
    standard_row, mixed_row,  memory_row,  scaling_row,     text_row,      reach_row,     tenfold_row,
    latency_row,  grid_row,   star_row,    incremental_row, pagerank_row,  snapshots_row, serve_row,
    state_row,    window_row, history_row, scale_row,       autoscale_row, payments_row};

remo_status perf_plan_targets(perf_plan *plan, base_error *error) {
    const perf_settings *settings = plan->settings;
    for (size_t i = 0; i < settings->rows.count; i++)
        if (argument_choice("a row", settings->rows.items[i], ROW_NAMES, &(int){0}, error)) return REMO_WRONG_CALL;

    preset table = {.plan = plan, .scale = settings->scales.items[0], .ranks = settings->ranks.items[0]};
    for (size_t i = 0; i < settings->outsides.count; i++) {
        const perf_outside *outside = &settings->outsides.items[i];
        if (perf_template_uses(&outside->command, "{flagged}"))
            table.payments_yardstick = outside;
        else if (!strcmp(outside->name, "yardstick"))
            table.yardstick = outside;
        else if (!strcmp(outside->name, "GraphBolt"))
            table.graphbolt = outside;
        else if (!table.peer)
            table.peer = outside;
        else
            return base_fail(error, REMO_WRONG_CALL, "`targets` takes one --outside besides yardstick and GraphBolt");
    }
    for (size_t i = 0; i < BASE_COUNT(ROWS); i++) {
        table.row = ROW_NAMES[i];
        if (!settings->rows.count || perf_words_hold(&settings->rows, table.row)) ROWS[i](&table);
    }
    return REMO_OK;
}

double perf_target_term(const perf_target *target, size_t term) {
    perf_metric metric = term % 2 ? target->divisor_metric : target->metric;
    double runs = term == 1 && target->divisor_runs ? (double)target->divisor_runs : 1;
    return target->terms[term] ? perf_summarize(&target->terms[term]->samples[metric]).median / runs : NAN;
}

double perf_target_value(const perf_target *target) {
    double value = perf_target_term(target, 0);
    if (target->term_count > 1) value /= perf_target_term(target, 1);
    if (target->term_count > 2) value /= perf_target_term(target, 2) / perf_target_term(target, 3);
    return value;
}

double perf_target_margin(const perf_target *target) {
    return target->at_most ? target->bound / perf_target_value(target) : perf_target_value(target) / target->bound;
}
