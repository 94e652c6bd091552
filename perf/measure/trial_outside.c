/* A command that the user named. docs/benchmarking.md has the contract. */
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>

#include "perf/measure/child.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial.h"

static remo_status run_command(perf_trial *trial) {
    const perf_case *measured = trial->measured;
    const perf_stream *stream = measured->stream;
    const baseline_algorithm *known = baseline_algorithm_named(measured->algorithm);
    char *sources = perf_words_join(&stream->sources, ",");
    char *settle = base_format("%" PRIu64, perf_case_settle(measured, trial->settings));
    char *first = base_format("%" PRIu64, stream->first);
    const char *source = known && known->kind == BASELINE_SOURCE_SET ? sources : stream->sources.items[0];
    perf_words command = {0};
    perf_template_fill(&measured->outside->command, PERF_OUTSIDE_PLACEHOLDERS,
                       (const char *[]){stream->whole, measured->algorithm, source, settle, first,
                                        stream->flagged ? stream->flagged : ""},
                       &command);
    remo_status status = perf_child_run(&command, trial->folder, trial->settings->timeout_seconds, &trial->note);
    perf_words_free(&command);
    free(first);
    free(settle);
    free(sources);
    return status;
}

/* The last line that is a JSON object, or NULL. */
static json_t *read_reply(const char *folder) {
    char *path = base_format("%s/stdout", folder), *line = NULL;
    FILE *file = fopen(path, "re");
    json_t *reply = NULL;
    for (size_t capacity = 0; file && getline(&line, &capacity, file) > 0;) {
        json_t *parsed = json_loads(line, JSON_DECODE_INT_AS_REAL, NULL);
        json_decref(json_is_object(parsed) ? reply : parsed);
        if (json_is_object(parsed)) reply = parsed;
    }
    if (file) fclose(file);
    free(line);
    free(path);
    return reply;
}

static perf_outcome check_totals(perf_trial *trial, const json_t *reply, const perf_answer *right) {
    const baseline_algorithm *algorithm = right->algorithm;
    const struct {
        const char *key;
        double value;
    } totals[] = {
        {algorithm->kind == BASELINE_NUMBER ? "reached" : NULL, (double)right->totals.reached},
        {algorithm->kind == BASELINE_COMPONENT ? "components" : NULL, (double)right->totals.components},
        {algorithm->sum_name, right->totals.sum},
    };
    perf_outcome outcome = PERF_UNCHECKED;
    for (size_t i = 0; i < BASE_COUNT(totals); i++) {
        const json_t *told = totals[i].key ? json_object_get(reply, totals[i].key) : NULL;
        if (!json_is_number(told)) continue;
        if (fabs(json_number_value(told) - totals[i].value) > 1e-10 * totals[i].value) {
            base_fail(&trial->note, REMO_FAILED, "%s is %.17g, but should be %.17g", totals[i].key,
                      json_number_value(told), totals[i].value);
            return PERF_WRONG;
        }
        outcome = PERF_TOTALS_AGREE;
    }
    return outcome;
}

static perf_outcome check_exposed(perf_trial *trial, const json_t *told) {
    size_t right = trial->measured->stream->exposures[PERF_PAYMENTS_CHECKS - 1].exposed.count;
    if (!json_is_number(told)) return PERF_UNCHECKED;
    if (json_number_value(told) == (double)right) return PERF_TOTALS_AGREE;
    base_fail(&trial->note, REMO_FAILED, "near is %.17g, but should be %zu", json_number_value(told), right);
    return PERF_WRONG;
}

static perf_outcome take_reply(perf_trial *trial, const json_t *reply) {
    const char *excuse = json_string_value(json_object_get(reply, "skipped"));
    if (excuse) {
        base_fail(&trial->note, REMO_FAILED, "%s", excuse);
        return PERF_SKIPPED;
    }
    for (int metric = 0; metric < PERF_METRICS; metric++) {
        const json_t *figure = json_object_get(reply, PERF_METRIC_NAMES[metric].key);
        if (json_number_value(figure) > 0) trial->figures[metric] = json_number_value(figure);
    }
    if (isnan(trial->figures[PERF_EVENTS_PER_SECOND])) {
        base_fail(&trial->note, REMO_FAILED, "it printed no JSON line with a positive events_per_second");
        return PERF_FAILED;
    }
    if (trial->measured->batch && isnan(trial->figures[PERF_BATCH_SECONDS]))
        trial->figures[PERF_BATCH_SECONDS] = (double)trial->measured->batch / trial->figures[PERF_EVENTS_PER_SECOND];
    if (trial->measured->pace == PERF_ALERTING) return check_exposed(trial, json_object_get(reply, "near"));
    const perf_answer *right = perf_reference_for(trial->measured, trial->measured->stream->events);
    trial->figures[PERF_BYTES_PER_EDGE] = trial->figures[PERF_PEAK_BYTES] / (double)right->totals.edges;
    return check_totals(trial, reply, right);
}

perf_outcome perf_trial_outside(perf_trial *trial) {
    if (run_command(trial)) return PERF_FAILED;
    json_t *reply = read_reply(trial->folder);
    perf_outcome outcome = take_reply(trial, reply);
    json_decref(reply);
    return outcome;
}
