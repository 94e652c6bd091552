#include "perf/report/json.h"

#include <stdio.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "perf/measure/targets.h"
#include "perf/report/label.h"

static json_t *text(const char *raw) {
    if (!raw) return json_null();
    char *printable = label_printable(raw);
    json_t *string = json_string(printable);
    free(printable);
    return string;
}

static json_t *number(double value) { return isfinite(value) ? json_real(value) : json_null(); }
static json_t *count(uint64_t value) { return json_integer((json_int_t)value); }
static json_t *count_if_any(uint64_t value) { return value ? count(value) : json_null(); }

static json_t *processor_name(const char *fallback) {
    FILE *file = fopen("/proc/cpuinfo", "re");
    char line[256], name[sizeof line];
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file)) found = sscanf(line, "model name : %255[^\n]", name) == 1;
    if (file) fclose(file);
    return text(found ? name : fallback);
}

/* As it could be typed again. */
static json_t *command_line(const perf_words *typed) {
    base_bytes line = {0};
    base_bytes_printf(&line, "remo-perf");
    for (size_t i = 0; i < typed->count; i++) {
        const char *word = typed->items[i], *quote = !*word || strpbrk(word, " \t\"'\\$`&|;<>(){}[]*?#~!") ? "'" : "";
        base_bytes_printf(&line, " %s", quote);
        for (; *word; word++) base_bytes_printf(&line, *word == '\'' ? "'\\%c'" : "%c", *word);
        base_bytes_printf(&line, "%s", quote);
    }
    json_t *string = text(line.items);
    free(line.items);
    return string;
}

json_t *report_circumstances(const perf_plan *plan) {
    struct utsname system = {0};
    uname(&system);
    char date[32];
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    json_t *about = json_object();
    json_object_set_new(about, "command", command_line(&plan->settings->typed));
    json_object_set_new(about, "version", text(REMO_VERSION));
    json_object_set_new(about, "finished", text(date));
    json_object_set_new(about, "seconds", count((uint64_t)ceil(plan->seconds)));
    json_object_set_new(about, "processor", processor_name(system.machine));
    json_object_set_new(about, "cpus", count((uint64_t)sysconf(_SC_NPROCESSORS_ONLN)));
    json_object_set_new(about, "memory_mib", count((uint64_t)(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)) >> 20));
    json_object_set_new(about, "kernel", text(system.release));
    json_object_set_new(about, "settle_every", count(plan->settings->settle));
    return about;
}

static json_t *metric_json(const perf_samples *samples) {
    perf_summary summary = perf_summarize(samples);
    json_t *list = json_array();
    for (size_t i = 0; i < samples->count; i++) json_array_append_new(list, number(samples->items[i]));
    return json_pack("{so so so so so}", "median", number(summary.median), "least", number(summary.least), "most",
                     number(summary.most), "spread", number(summary.spread), "samples", list);
}

static json_t *trace_json(const perf_trace *trace) {
    json_t *moments = json_array();
    for (const perf_moment *at = trace->items; at < trace->items + trace->count; at++)
        json_array_append_new(moments, json_pack("{so so so so}", "seconds", number(at->seconds), "offered_rate",
                                                 number(at->offered), "settled_rate", number(at->settled), "ranks",
                                                 count((uint64_t)at->ranks)));
    return moments;
}

static json_t *case_json(const perf_case *measured) {
    static const char *const PACES[] = {"flat_out",  "snapshots",  "single",   "offered",       "batches",
                                        "listening", "queried",    "state",    "windows",       "history",
                                        "growing",   "autoscaled", "alerting", "alerting_state"};
    const perf_stream *stream = measured->stream;
    json_t *result = json_object(), *metrics = json_object();
    json_object_set_new(result, "workload", text(perf_recipe_name(&stream->recipe)));
    json_object_set_new(result, "scale", count_if_any(stream->recipe.scale));
    json_object_set_new(result, "multiple", count(stream->recipe.multiple));
    json_object_set_new(result, "events", count(stream->events));
    json_object_set_new(result, "timed_events", count(stream->events - stream->first));
    json_object_set_new(result, "source", text(stream->sources.items[0]));
    json_object_set_new(result, "algorithm", text(measured->algorithm));
    json_object_set_new(result, "system", text(perf_case_system(measured)));
    json_object_set_new(result, "ranks", count_if_any(measured->ranks));
    json_object_set_new(result, "pace", text(PACES[measured->pace]));
    json_object_set_new(result, "offered_rate", count_if_any(measured->rate));
    json_object_set_new(result, "batch_events", count_if_any(measured->batch));
    json_object_set_new(result, "check", text(label_outcome(measured->outcome)));
    json_object_set_new(result, "note", text(measured->note));
    for (int metric = 0; metric < PERF_METRICS; metric++)
        if (measured->samples[metric].count)
            json_object_set_new(metrics, PERF_METRIC_NAMES[metric].key, metric_json(&measured->samples[metric]));
    json_object_set_new(result, "metrics", metrics);
    if (measured->trace.count) json_object_set_new(result, "trace", trace_json(&measured->trace));
    return result;
}

static json_t *target_json(const perf_target *target) {
    const char *divisor = target->term_count > 1 ? PERF_METRIC_NAMES[target->divisor_metric].key : NULL;
    json_t *terms = json_array();
    for (size_t i = 0; i < target->term_count; i++) json_array_append_new(terms, number(perf_target_term(target, i)));
    return json_pack("{ss so ss ss? so so sf ss}", "row", target->row, "what", text(target->title), "metric",
                     PERF_METRIC_NAMES[target->metric].key, "divisor_metric", divisor, "terms", terms, "value",
                     number(perf_target_value(target)), target->at_most ? "at_most" : "at_least", target->bound,
                     "verdict", label_verdict(target));
}

json_t *report_json(const perf_plan *plan, json_t *circumstances) {
    json_t *targets = json_array(), *cases = json_array();
    for (size_t i = 0; i < plan->targets.count; i++)
        json_array_append_new(targets, target_json(&plan->targets.items[i]));
    for (size_t i = 0; i < plan->cases.count; i++) json_array_append_new(cases, case_json(plan->cases.items[i]));
    return json_pack("{sO so so}", "run", circumstances, "targets", targets, "cases", cases);
}
