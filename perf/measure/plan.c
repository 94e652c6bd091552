#include "perf/measure/plan.h"

enum { TIMED_BATCHES = 5 };

const perf_metric_name PERF_METRIC_NAMES[PERF_METRICS] = {
    [PERF_EVENTS_PER_SECOND] = {"events_per_second", "events/s"},
    [PERF_LATENCY_P50] = {"latency_p50_us", "us"},
    [PERF_LATENCY_P99] = {"latency_p99_us", "us"},
    [PERF_LATENCY_P999] = {"latency_p999_us", "us"},
    [PERF_SNAPSHOT_SECONDS] = {"snapshot_seconds", "s"},
    [PERF_LOAD_SECONDS] = {"load_seconds", "s"},
    [PERF_BATCH_SECONDS] = {"batch_seconds", "s"},
    [PERF_SOLVE_SECONDS] = {"solve_seconds", "s"},
    [PERF_PEAK_BYTES] = {"peak_rss_bytes", "B"},
    [PERF_BYTES_PER_EDGE] = {"bytes_per_edge", "B/edge"},
    [PERF_MESSAGES_PER_EVENT] = {"messages_per_event", "messages/event"},
    [PERF_MESSAGE_BYTES_PER_EVENT] = {"message_bytes_per_event", "B/event"},
    [PERF_RECORDS_PER_EVENT] = {"records_per_event", "records/event"},
    [PERF_PEAK_BUFFER_BYTES] = {"peak_buffer_bytes", "B"},
    [PERF_IMBALANCE] = {"imbalance", "x the mean"},
    [PERF_WALL_SECONDS] = {"wall_seconds", "s"},
    [PERF_READY_SECONDS] = {"ready_seconds", "s"},
    [PERF_RESUME_SECONDS] = {"resume_seconds", "s"},
    [PERF_STATE_BYTES] = {"state_bytes", "B"},
    [PERF_QUERIES_PER_SECOND] = {"queries_per_second", "queries/s"},
    [PERF_QUERY_P50] = {"query_p50_ms", "ms"},
    [PERF_QUERY_P99] = {"query_p99_ms", "ms"},
    [PERF_QUERY_P999] = {"query_p999_ms", "ms"},
    [PERF_TIMED_QUERIES] = {"timed_queries", "queries"},
    [PERF_IDLE_CPU_PERCENT] = {"idle_cpu_percent", "% of a core"},
    [PERF_MOVED_SHARE] = {"moved_share", "of the edge ends"},
    [PERF_SCALE_SECONDS] = {"scale_seconds", "s"},
    [PERF_PAUSE_SECONDS] = {"last_pause_seconds", "s"},
    [PERF_RANKS_GAINED] = {"ranks_gained", "ranks"},
    [PERF_RANKS_SHED] = {"ranks_shed", "ranks"},
    [PERF_RISE_SECONDS] = {"rise_seconds", "s"},
    [PERF_FALL_SECONDS] = {"fall_seconds", "s"},
};

/* An outside command says what it can do by the placeholders that it uses. */
static bool outside_can(const perf_case *wanted, const perf_recipe *recipe) {
    const perf_words *command = &wanted->outside->command;
    if (perf_template_uses(command, "{flagged}")) return wanted->pace == PERF_ALERTING;
    if (recipe->workload == PERF_PAYMENTS) return false;
    if (wanted->pace == PERF_WITH_SNAPSHOTS || wanted->pace == PERF_AT_RATE) return false;
    if (wanted->pace != PERF_FLAT_OUT && !perf_template_uses(command, "{settle}")) return false;
    if (!perf_template_uses(command, "{algorithm}") && strcmp(wanted->algorithm, "bfs") != 0) return false;
    if (!strcmp(wanted->algorithm, "none") || recipe->workload == PERF_TEXT) return false;
    if (perf_template_uses(command, "{first}")) return true;
    return !perf_recipe_preloads(recipe) && perf_recipe_format(recipe) == GEN_BIN;
}

static bool system_can(const perf_case *wanted, const perf_recipe *recipe) {
    switch (wanted->system) {
    case PERF_REMO: return recipe->workload != PERF_TEXT || !recipe->most_timed;
    case PERF_RECOMPUTE:
        if (wanted->pace == PERF_IN_WINDOWS) return true;
        return (wanted->pace == PERF_FLAT_OUT || wanted->pace == PERF_IN_BATCHES) && recipe->workload != PERF_TEXT &&
               baseline_algorithm_named(wanted->algorithm);
    case PERF_OUTSIDE: break;
    }
    return wanted->outside && outside_can(wanted, recipe);
}

static perf_stream *stream_for(perf_plan *plan, const perf_recipe *recipe) {
    for (size_t i = 0; i < plan->streams.count; i++)
        if (perf_recipe_equal(&plan->streams.items[i]->recipe, recipe)) return plan->streams.items[i];
    perf_stream *stream = base_alloc(1, sizeof *stream);
    stream->recipe = *recipe;
    BASE_PUSH(plan->streams, stream);
    return stream;
}

static bool same_case(const perf_case *a, const perf_case *b) {
    return a->system == b->system && a->outside == b->outside && a->stream == b->stream &&
           !strcmp(a->algorithm, b->algorithm) && a->pace == b->pace && a->ranks == b->ranks && a->rate == b->rate &&
           a->batch == b->batch;
}

perf_case *perf_plan_add(perf_plan *plan, perf_recipe recipe, perf_case wanted) {
    const perf_settings *settings = plan->settings;
    const baseline_algorithm *known = perf_case_baseline(&wanted, 0);
    /* An algorithm with no baseline may read weights, so generated streams offer them. */
    recipe.weighted = known ? known->weighted : recipe.workload != PERF_FILE;
    if (wanted.pace == PERF_ONE_AT_A_TIME) recipe.most_timed = settings->single_events;
    if (wanted.pace == PERF_AT_RATE) recipe.most_timed = (wanted.rate * settings->rate_milliseconds + 999) / 1000;
    if (wanted.pace == PERF_IN_BATCHES) recipe.most_timed = TIMED_BATCHES * wanted.batch;
    recipe.batch = wanted.batch;
    recipe = perf_recipe_normal(recipe);
    if (wanted.pace == PERF_FLAT_OUT && perf_recipe_changes(&recipe)) {
        wanted.pace = PERF_IN_BATCHES;
        wanted.batch = perf_recipe_changes(&recipe);
    }
    if (!system_can(&wanted, &recipe)) return NULL;

    wanted.stream = stream_for(plan, &recipe);
    if (!wanted.repeats) wanted.repeats = settings->repeats;
    for (size_t i = 0; i < plan->cases.count; i++) {
        perf_case *planned = plan->cases.items[i];
        if (!same_case(planned, &wanted)) continue;
        planned->repeats = BASE_MAX(planned->repeats, wanted.repeats);
        return planned;
    }
    perf_case *added = base_alloc(1, sizeof *added);
    *added = wanted;
    BASE_PUSH(plan->cases, added);
    return added;
}

static void sweep_systems(perf_plan *plan, perf_recipe recipe, perf_case wanted) {
    const perf_settings *settings = plan->settings;
    for (size_t i = 0; i < settings->ranks.count; i++) {
        wanted.ranks = settings->ranks.items[i];
        perf_plan_add(plan, recipe, wanted);
    }
    wanted.ranks = 0;
    wanted.system = PERF_RECOMPUTE;
    if (settings->recompute) perf_plan_add(plan, recipe, wanted);
    wanted.system = PERF_OUTSIDE;
    for (size_t i = 0; i < settings->outsides.count; i++) {
        wanted.outside = &settings->outsides.items[i];
        perf_plan_add(plan, recipe, wanted);
    }
}

static void sweep_weakly(perf_plan *plan, perf_recipe recipe, perf_case wanted) {
    for (size_t i = 0; i < plan->settings->ranks.count; i++) {
        wanted.ranks = recipe.multiple = plan->settings->ranks.items[i];
        perf_plan_add(plan, recipe, wanted);
    }
}

static void sweep_stream(perf_plan *plan, perf_recipe recipe) {
    const perf_settings *settings = plan->settings;
    if (recipe.workload == PERF_PAYMENTS) {
        for (perf_pace pace = PERF_ALERTING; pace <= PERF_ALERTING_WITH_STATE; pace++)
            sweep_systems(plan, recipe, (perf_case){.algorithm = PERF_PAYMENTS_ALGORITHM, .pace = pace});
        return;
    }
    for (size_t i = 0; i < settings->algorithms.count; i++) {
        perf_case wanted = {.algorithm = settings->algorithms.items[i]};
        sweep_systems(plan, recipe, wanted);
        if (settings->weak && recipe.workload != PERF_FILE) sweep_weakly(plan, recipe, wanted);
        if (!strcmp(wanted.algorithm, "none")) continue; /* it has no answers to wait for */
        wanted.pace = PERF_WITH_SNAPSHOTS;
        if (settings->snapshots) sweep_systems(plan, recipe, wanted);
        wanted.pace = PERF_ONE_AT_A_TIME;
        if (settings->single_events) sweep_systems(plan, recipe, wanted);
        wanted.pace = PERF_AT_RATE;
        for (size_t rate = 0; rate < settings->rates.count; rate++) {
            wanted.rate = settings->rates.items[rate];
            sweep_systems(plan, recipe, wanted);
        }
    }
}

void perf_plan_sweep(perf_plan *plan) {
    const perf_settings *settings = plan->settings;
    for (size_t i = 0; i < settings->workloads.count; i++)
        for (size_t scale = 0; scale < settings->scales.count; scale++)
            sweep_stream(plan, (perf_recipe){.workload = (perf_workload)settings->workloads.items[i],
                                             .scale = settings->scales.items[scale]});
    for (size_t i = 0; i < settings->files.count; i++)
        sweep_stream(plan, (perf_recipe){.workload = PERF_FILE, .file = settings->files.items[i]});
}

void perf_plan_free(perf_plan *plan) {
    for (size_t i = 0; i < plan->cases.count; i++) {
        perf_case *measured = plan->cases.items[i];
        for (int metric = 0; metric < PERF_METRICS; metric++) free(measured->samples[metric].items);
        free(measured->trace.items);
        free(measured->note);
        free(measured);
    }
    for (size_t i = 0; i < plan->streams.count; i++) perf_stream_free(plan->streams.items[i]);
    for (size_t i = 0; i < plan->targets.count; i++) free(plan->targets.items[i].title);
    free(plan->cases.items);
    free(plan->streams.items);
    free(plan->targets.items);
}

const char *perf_case_system(const perf_case *measured) {
    return measured->outside ? measured->outside->name : measured->system == PERF_REMO ? "remo" : "recompute";
}

const baseline_algorithm *perf_case_baseline(const perf_case *measured, size_t index) {
    perf_words names = {0};
    perf_words_add_list(&names, measured->algorithm);
    const baseline_algorithm *known = index < names.count ? baseline_algorithm_named(names.items[index]) : NULL;
    perf_words_free(&names);
    return known;
}

uint64_t perf_case_settle(const perf_case *measured, const perf_settings *settings) {
    if (measured->pace == PERF_IN_BATCHES) return measured->batch;
    if (measured->stream->recipe.workload == PERF_PAYMENTS) return PERF_PAYMENTS_SETTLE;
    return measured->pace == PERF_ONE_AT_A_TIME ? 1 : settings->settle;
}

/* Rounded up so that none falls on the last event, where no stream would be running beside it. */
uint64_t perf_case_snapshot_interval(const perf_case *measured, const perf_settings *settings) {
    return measured->pace == PERF_WITH_SNAPSHOTS ? measured->stream->events / (settings->snapshots + 1) + 1 : 0;
}
