/* remo-perf: settings -> plan -> trials -> report. */
#include <stdio.h>

#include "io/output/outfile.h"
#include "perf/measure/child.h"
#include "perf/measure/run.h"
#include "perf/measure/targets.h"
#include "perf/report/label.h"
#include "perf/report/report.h"

static void show_preparing(const perf_stream *stream) {
    char *label = label_stream(&stream->recipe);
    fprintf(stderr, "preparing %s%s%s\n", label, stream->recipe.weighted ? ", weighted" : "",
            stream->recipe.most_timed ? ", cut short" : "");
    free(label);
}

static void show_measured(const perf_case *measured, size_t done, size_t total) {
    bool timed_singly = measured->samples[PERF_LATENCY_P99].count;
    perf_metric metric = timed_singly      ? PERF_LATENCY_P99
                         : measured->batch ? PERF_BATCH_SECONDS
                                           : PERF_EVENTS_PER_SECOND;
    const perf_samples *samples = &measured->samples[metric];
    char *label = label_case(measured),
         *figure = label_number(samples->count ? samples->items[samples->count - 1] : NAN);
    fprintf(stderr, "[%zu/%zu] %s: ", done, total, label);
    if (measured->note)
        fprintf(stderr, "%s: %s\n", label_outcome(measured->outcome), measured->note);
    else if (!samples->count)
        fputs("done\n", stderr);
    else
        fprintf(stderr, "%s%s %s\n", timed_singly ? "p99 " : "", figure, PERF_METRIC_NAMES[metric].unit);
    free(figure);
    free(label);
}

/* A missed target is a finding, not a fault. */
static remo_status judge(const perf_plan *plan, base_error *error) {
    if (perf_interrupted()) return base_fail(error, REMO_FAILED, "interrupted; the report holds what was done");
    size_t failed = 0, wrong = 0;
    for (size_t i = 0; i < plan->cases.count; i++) {
        failed += plan->cases.items[i]->outcome == PERF_FAILED;
        wrong += plan->cases.items[i]->outcome == PERF_WRONG;
    }
    if (!failed && !wrong) return REMO_OK;
    return base_fail(error, REMO_FAILED, "of %zu cases, %zu gave a wrong answer and %zu failed", plan->cases.count,
                     wrong, failed);
}

static remo_status measure(perf_plan *plan, base_error *error) {
    const perf_settings *settings = plan->settings;
    if (!settings->targets)
        perf_plan_sweep(plan);
    else if (perf_plan_targets(plan, error))
        return REMO_WRONG_CALL;
    perf_progress progress = settings->quiet ? (perf_progress){0} : (perf_progress){show_preparing, show_measured};
    remo_status status = io_make_folder(settings->output, error);
    if (!status) status = perf_run(plan, progress, error);
    if (!status) status = report_write(plan, error);
    if (!status && !settings->quiet) fprintf(stderr, "report: %s/report.html\n", settings->output);
    return status ? status : judge(plan, error);
}

int main(int argc, char **argv) {
    perf_settings settings;
    perf_plan plan = {.settings = &settings};
    base_error error;
    perf_catch_interrupts();
    remo_status status = perf_settings_read(argc, argv, &settings, &error);
    if (!status && settings.help) fputs(PERF_HELP, stdout);
    if (!status && !settings.help) status = measure(&plan, &error);
    if (status) fprintf(stderr, "remo-perf: %s\n", error.message);
    if (status == REMO_WRONG_CALL) fputs("Try 'remo-perf --help'.\n", stderr);
    perf_plan_free(&plan);
    perf_settings_free(&settings);
    return (int)status;
}
