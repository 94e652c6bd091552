#include "perf/measure/reference.h"

static const baseline_algorithm *baseline_for(const perf_case *measured) {
    const baseline_algorithm *known = baseline_algorithm_named(measured->algorithm);
    return known ? known : baseline_algorithm_named("none");
}

const perf_answer *perf_reference_for(const perf_case *measured, uint64_t events) {
    for (size_t i = 0; i < measured->stream->answers.count; i++) {
        const perf_answer *answer = &measured->stream->answers.items[i];
        if (answer->algorithm == baseline_for(measured) && answer->events == events) return answer;
    }
    return NULL;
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

static bool needs_answer(const perf_plan *plan, const perf_case *measured, uint64_t events) {
    uint64_t interval = perf_case_snapshot_interval(measured, plan->settings);
    bool is_cut = events == measured->stream->events || (interval && events % interval == 0);
    return is_cut && !perf_reference_for(measured, events);
}

static remo_status save_answers_at(const perf_plan *plan, perf_stream *stream, const baseline_log *log, uint64_t events,
                                   const char *stem, base_error *error) {
    baseline_edges edges = baseline_edges_at(log, events);
    remo_status status = stream->sources.count ? REMO_OK : pick_sources(stream, log, &edges, error);
    uint32_t sources[BASELINE_MOST_SOURCES];
    perf_reference_sources(stream, log, sources);
    for (size_t i = 0; !status && i < plan->cases.count; i++) {
        const perf_case *measured = plan->cases.items[i];
        if (measured->stream != stream || !needs_answer(plan, measured, events)) continue;
        perf_answer answer = {.algorithm = baseline_for(measured),
                              .events = events,
                              .path = base_format("%s-answer-%zu", stem, stream->answers.count)};
        status = baseline_answer_save(answer.path, answer.algorithm, log, &edges, sources, stream->sources.count,
                                      &answer.totals, error);
        BASE_PUSH(stream->answers, answer);
    }
    baseline_edges_free(&edges);
    return status;
}

remo_status perf_reference_prepare(const perf_plan *plan, perf_stream *stream, const char *stem, base_error *error) {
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
