#include "perf/measure/reference.h"

#include <stdio.h>

#include "perf/baseline/window.h"
#include "perf/measure/child.h"

static const baseline_algorithm *baseline_for(const perf_case *measured, size_t column) {
    const baseline_algorithm *known = perf_case_baseline(measured, column);
    return known || column ? known : baseline_algorithm_named("none");
}

const perf_answer *perf_reference_for_column(const perf_case *measured, size_t column, uint64_t events) {
    const baseline_algorithm *algorithm = baseline_for(measured, column);
    for (size_t i = 0; i < measured->stream->answers.count; i++) {
        const perf_answer *answer = &measured->stream->answers.items[i];
        if (answer->algorithm == algorithm && answer->events == events) return answer;
    }
    return NULL;
}

const perf_answer *perf_reference_for(const perf_case *measured, uint64_t events) {
    return perf_reference_for_column(measured, 0, events);
}

void perf_reference_sources(const perf_stream *stream, const baseline_log *log,
                            uint32_t sources[BASELINE_MOST_SOURCES]) {
    for (size_t i = 0; i < stream->sources.count; i++) sources[i] = baseline_log_find(log, stream->sources.items[i]);
}

static remo_status pick_sources(perf_stream *stream, const baseline_log *log, const baseline_edges *edges,
                                base_error *error) {
    const char *name = perf_recipe_name(&stream->recipe);
    if (stream->source && baseline_log_find(log, stream->source) == BASELINE_NO_VERTEX)
        return base_fail(error, REMO_FAILED, "%s has no vertex %s", name, stream->source);
    if (stream->source) perf_words_add(&stream->sources, stream->source);
    uint32_t hubs[BASELINE_MOST_SOURCES];
    size_t count = baseline_hubs(edges, hubs, BASELINE_MOST_SOURCES - stream->sources.count);
    for (size_t i = 0; i < count; i++) {
        char *id = baseline_log_id(log, hubs[i]);
        bool fits_list = !stream->sources.count || !strchr(id, ',');
        if (fits_list && !perf_words_hold(&stream->sources, id)) perf_words_add(&stream->sources, id);
        free(id);
    }
    return count ? REMO_OK : base_fail(error, REMO_FAILED, "%s leaves an empty graph", name);
}

static bool is_cut(const perf_plan *plan, const perf_case *measured, uint64_t events) {
    uint64_t interval = perf_case_snapshot_interval(measured, plan->settings);
    return events == measured->stream->events || (interval && events % interval == 0);
}

perf_numbers perf_reference_steps(const perf_stream *stream, const baseline_log *log,
                                  const baseline_algorithm *algorithm) {
    uint32_t source = baseline_log_find(log, stream->sources.items[0]);
    uint64_t step = perf_recipe_step(&stream->recipe);
    perf_numbers steps = {0};
    for (uint64_t time = step; time <= stream->events && !perf_interrupted(); time += step) {
        baseline_log window = baseline_window(log, time, perf_recipe_window(&stream->recipe));
        BASE_PUSH(steps, baseline_window_aggregate(&window, algorithm, source));
    }
    return steps;
}

static remo_status save_answers_at(const perf_plan *plan, perf_stream *stream, const baseline_log *log, uint64_t events,
                                   const char *stem, base_error *error) {
    bool timed = stream->recipe.workload == PERF_TIMED;
    baseline_log seen = timed ? baseline_window(log, events, perf_recipe_window(&stream->recipe)) : *log;
    baseline_edges edges = baseline_edges_at(&seen, timed ? seen.ends.count : events);
    remo_status status = stream->sources.count ? REMO_OK : pick_sources(stream, log, &edges, error);
    uint32_t sources[BASELINE_MOST_SOURCES];
    perf_reference_sources(stream, log, sources);
    for (size_t i = 0; !status && i < plan->cases.count; i++) {
        const perf_case *measured = plan->cases.items[i];
        if (measured->stream != stream || !is_cut(plan, measured, events)) continue;
        for (size_t column = 0; !status && baseline_for(measured, column); column++) {
            if (perf_reference_for_column(measured, column, events)) continue;
            perf_answer answer = {.algorithm = baseline_for(measured, column),
                                  .events = events,
                                  .path = base_format("%s-answer-%zu", stem, stream->answers.count)};
            status = baseline_answer_save(answer.path, answer.algorithm, log, &edges, sources, stream->sources.count,
                                          &answer.totals, error);
            if (timed) answer.steps = perf_reference_steps(stream, log, answer.algorithm);
            BASE_PUSH(stream->answers, answer);
        }
    }
    baseline_edges_free(&edges);
    return status;
}

static remo_status prepare_payments(perf_stream *stream, base_error *error) {
    FILE *flagged = fopen(stream->flagged, "re");
    if (!flagged) return base_fail(error, REMO_FAILED, "cannot read %s", stream->flagged);
    for (char name[32]; fscanf(flagged, "%31s", name) == 1;) perf_words_add(&stream->sources, name);
    fclose(flagged);
    uint64_t settles = stream->events / PERF_PAYMENTS_SETTLE;
    for (uint64_t i = 1; i <= PERF_PAYMENTS_CHECKS; i++)
        stream->exposures[i - 1].events =
            i < PERF_PAYMENTS_CHECKS ? settles * i / PERF_PAYMENTS_CHECKS * PERF_PAYMENTS_SETTLE : stream->events;
    return baseline_exposure_solve(stream->whole, stream->flagged, stream->exposures, PERF_PAYMENTS_CHECKS, error);
}

remo_status perf_reference_prepare(const perf_plan *plan, perf_stream *stream, const char *stem, base_error *error) {
    if (stream->recipe.workload == PERF_PAYMENTS) return prepare_payments(stream, error);
    baseline_log log = {0};
    remo_status status = perf_stream_load(stream, &log, error);
    stream->events = log.ends.count;
    if (!status) status = save_answers_at(plan, stream, &log, stream->events, stem, error);

    uint64_t interval = 0;
    for (size_t i = 0; !interval && i < plan->cases.count; i++)
        if (plan->cases.items[i]->stream == stream)
            interval = perf_case_snapshot_interval(plan->cases.items[i], plan->settings);
    for (uint64_t events = interval; !status && interval && events < stream->events; events += interval)
        status = save_answers_at(plan, stream, &log, events, stem, error);
    baseline_log_free(&log);
    return status;
}
