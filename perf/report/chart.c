#include "perf/report/chart.h"

#include <inttypes.h>

#include "perf/measure/targets.h"
#include "perf/report/label.h"

typedef enum { BY_NOTHING, BY_RANKS, BY_EVENTS, BY_RATE } x_axis;

/* There is one chart of a kind for each workload and scale; across scales if events are its x. */
typedef struct {
    const char *slug, *title, *value_title;
    perf_pace pace;
    perf_metric metric;
    x_axis x;
    bool weak;
} chart_kind;

static const chart_kind KINDS[] = {
    {"throughput", "Throughput", "events per second", PERF_FLAT_OUT, PERF_EVENTS_PER_SECOND, BY_NOTHING, false},
    {"strong", "Strong scaling", "events per second", PERF_FLAT_OUT, PERF_EVENTS_PER_SECOND, BY_RANKS, false},
    {"weak", "Weak scaling", "events per second and rank", PERF_FLAT_OUT, PERF_EVENTS_PER_SECOND, BY_RANKS, true},
    {"size", "Throughput by size", "events per second", PERF_FLAT_OUT, PERF_EVENTS_PER_SECOND, BY_EVENTS, false},
    {"memory", "Peak memory", "bytes per edge", PERF_FLAT_OUT, PERF_BYTES_PER_EDGE, BY_NOTHING, false},
    {"single", "One event at a time", "p99 until settled, microseconds", PERF_ONE_AT_A_TIME, PERF_LATENCY_P99,
     BY_NOTHING, false},
    {"load", "Latency under load", "p99 until settled, microseconds", PERF_AT_RATE, PERF_LATENCY_P99, BY_RATE, false},
    {"snapshots", "Snapshots", "seconds from cut to file", PERF_WITH_SNAPSHOTS, PERF_SNAPSHOT_SECONDS, BY_NOTHING,
     false},
    {"batches", "Batches", "seconds to settle a batch", PERF_IN_BATCHES, PERF_BATCH_SECONDS, BY_NOTHING, false},
};

static bool belongs(const chart_kind *kind, const perf_case *measured) {
    if (measured->pace != kind->pace || !measured->samples[kind->metric].count) return false;
    if (kind->x != BY_NOTHING && measured->system != PERF_REMO) return false;
    return measured->stream->recipe.multiple == (kind->weak ? measured->ranks : 1);
}

static report_chart *chart_for(report_charts *charts, const chart_kind *kind, const perf_case *measured,
                               size_t file_number) {
    static const char *const X_TITLES[] = {NULL, "ranks", "events in the stream", "offered events per second"};
    const perf_recipe *recipe = &measured->stream->recipe;
    const char *workload = perf_recipe_name(recipe);
    bool own = recipe->workload == PERF_FILE, scaled = !own && kind->x != BY_EVENTS;
    char *name = own      ? base_format("%s-file-%zu.svg", kind->slug, file_number)
                 : scaled ? base_format("%s-%s-%" PRIu64 ".svg", kind->slug, workload, recipe->scale)
                          : base_format("%s-%s.svg", kind->slug, workload);
    for (size_t i = 0; i < charts->count; i++)
        if (!strcmp(charts->items[i].file_name, name)) {
            free(name);
            return &charts->items[i];
        }
    char *title = scaled ? base_format("%s: %s, scale %" PRIu64 "%s", kind->title, workload, recipe->scale,
                                       kind->weak ? " per rank" : "")
                         : base_format("%s: %s", kind->title, workload);
    BASE_PUSH(*charts, (report_chart){.file_name = name,
                                      .title = title,
                                      .value_title = kind->value_title,
                                      .x_title = X_TITLES[kind->x],
                                      .logarithmic = kind->x == BY_RATE});
    return &charts->items[charts->count - 1];
}

static report_series *series_for(report_chart *chart, const chart_kind *kind, const perf_case *measured) {
    static const report_tone TONES[] = {
        [PERF_REMO] = REPORT_REMO, [PERF_RECOMPUTE] = REPORT_RECOMPUTE, [PERF_OUTSIDE] = REPORT_OUTSIDE};
    char *system = label_system(measured);
    char *label = kind->x == BY_RANKS ? base_format("%s", measured->algorithm)
                                      : base_format("%s: %s", measured->algorithm, system);
    free(system);
    for (size_t i = 0; i < chart->series.count; i++)
        if (!strcmp(chart->series.items[i].label, label)) {
            free(label);
            return &chart->series.items[i];
        }
    BASE_PUSH(chart->series, (report_series){.label = label, .tone = TONES[measured->system]});
    return &chart->series.items[chart->series.count - 1];
}

static void add_point(report_series *series, const chart_kind *kind, const perf_case *measured) {
    uint64_t x = kind->x == BY_RANKS ? measured->ranks : kind->x == BY_RATE ? measured->rate : measured->stream->events;
    perf_summary y = perf_summarize(&measured->samples[kind->metric]);
    double share = kind->weak ? (double)measured->ranks : 1;
    report_point point = {(double)x, {y.median / share, y.least / share, y.most / share, y.spread}};
    BASE_PUSH(series->points, point);
    size_t at = series->points.count - 1;
    for (; at && series->points.items[at - 1].x > point.x; at--)
        series->points.items[at] = series->points.items[at - 1];
    series->points.items[at] = point;
}

static size_t file_number_of(const perf_plan *plan, const perf_case *measured) {
    size_t number = 0;
    while (number < plan->settings->files.count && plan->settings->files.items[number] != measured->stream->recipe.file)
        number++;
    return number + 1;
}

static report_chart target_chart(const perf_plan *plan) {
    report_chart chart = {.file_name = base_format("targets.svg"),
                          .title = base_format("Targets"),
                          .value_title = "result relative to its target: 1 or more meets it",
                          .rule = 1};
    for (size_t i = 0; i < plan->targets.count; i++) {
        const perf_target *target = &plan->targets.items[i];
        double margin = perf_target_margin(target);
        if (!isfinite(margin)) continue;
        report_series bar = {.label = base_format("%s: %s", target->row, target->title),
                             .tone = margin >= 1 ? REPORT_MET : REPORT_MISSED};
        BASE_PUSH(bar.points, (report_point){0, {margin, margin, margin, 0}});
        BASE_PUSH(chart.series, bar);
    }
    return chart;
}

static report_chart trace_chart(const perf_case *measured) {
    static const char *const LABELS[] = {"offered", "settled", "ranks"};
    report_chart chart = {.file_name = base_format("autoscale.svg"),
                          .title = base_format("--autoscale 1:%" PRIu64 " under a step in load", measured->ranks),
                          .value_title = "events per second",
                          .x_title = "seconds",
                          .over_time = true};
    for (size_t line = 0; line < BASE_COUNT(LABELS); line++) {
        report_series series = {.label = base_format("%s", LABELS[line])};
        for (size_t i = 0; i < measured->trace.count; i++) {
            perf_moment at = measured->trace.items[i];
            double y = (double[]){at.offered, at.settled, at.ranks}[line];
            BASE_PUSH(series.points, (report_point){at.seconds, {y, y, y, 0}});
        }
        BASE_PUSH(chart.series, series);
    }
    return chart;
}

static void series_free(report_series *series) {
    free(series->label);
    free(series->points.items);
}

/* Drops lines of one point, and tells whether what is left compares anything. */
static bool prune(report_chart *chart) {
    size_t kept = 0;
    for (size_t i = 0; i < chart->series.count; i++) {
        if (chart->x_title && chart->series.items[i].points.count < 2)
            series_free(&chart->series.items[i]);
        else
            chart->series.items[kept++] = chart->series.items[i];
    }
    chart->series.count = kept;
    return kept > (chart->x_title || chart->rule ? 0 : 1);
}

/* Whether no earlier case has its algorithm. */
static bool opens_algorithm(const perf_plan *plan, size_t index) {
    for (size_t i = 0; i < index; i++)
        if (!strcmp(plan->cases.items[i]->algorithm, plan->cases.items[index]->algorithm)) return false;
    return true;
}

static void add_algorithm(report_charts *charts, const perf_plan *plan, const chart_kind *kind, const char *algorithm) {
    for (size_t i = 0; i < plan->cases.count; i++) {
        const perf_case *measured = plan->cases.items[i];
        if (strcmp(measured->algorithm, algorithm) != 0 || !belongs(kind, measured)) continue;
        report_chart *chart = chart_for(charts, kind, measured, file_number_of(plan, measured));
        add_point(series_for(chart, kind, measured), kind, measured);
    }
}

static void chart_free(report_chart *chart) {
    for (size_t i = 0; i < chart->series.count; i++) series_free(&chart->series.items[i]);
    free(chart->series.items);
    free(chart->title);
    free(chart->file_name);
}

report_charts report_charts_of(const perf_plan *plan) {
    report_charts charts = {0};
    BASE_PUSH(charts, target_chart(plan));
    for (const chart_kind *kind = KINDS; kind < KINDS + BASE_COUNT(KINDS); kind++)
        for (size_t i = 0; i < plan->cases.count; i++)
            if (opens_algorithm(plan, i)) add_algorithm(&charts, plan, kind, plan->cases.items[i]->algorithm);
    for (size_t i = 0; i < plan->cases.count; i++)
        if (plan->cases.items[i]->trace.count) BASE_PUSH(charts, trace_chart(plan->cases.items[i]));
    size_t kept = 0;
    for (size_t i = 0; i < charts.count; i++) {
        if (prune(&charts.items[i]))
            charts.items[kept++] = charts.items[i];
        else
            chart_free(&charts.items[i]);
    }
    charts.count = kept;
    return charts;
}

void report_charts_free(report_charts *charts) {
    for (size_t i = 0; i < charts->count; i++) chart_free(&charts->items[i]);
    free(charts->items);
}
