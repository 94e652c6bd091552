#include "perf/measure/job.h"

#include <inttypes.h>

#include "base/clock.h"
#include "perf/measure/child.h"
#include "perf/measure/reference.h"
#include "perf/measure/timeline.h"

const char *perf_job_path(perf_job *run, const char *name) {
    char *path = base_format("%s/%s", run->trial->folder, name);
    BASE_PUSH(run->paths, path);
    return path;
}

perf_job perf_job_for(perf_trial *trial) {
    const perf_case *measured = trial->measured;
    perf_job run = {.trial = trial,
                    .measured = measured,
                    .stream = measured->stream,
                    .program = measured->algorithm,
                    .known = perf_case_baseline(measured, 0),
                    .ranks = measured->ranks,
                    .events = measured->stream->events};
    if (run.known && run.known->kind != BASELINE_NO_VALUE && measured->pace != PERF_IN_WINDOWS)
        run.result = perf_job_path(&run, "result.tsv");
    run.stats_path = perf_job_path(&run, "stats.json");
    run.timeline_path = perf_job_path(&run, "timeline.tsv");
    return run;
}

void perf_job_free(perf_job *run) {
    json_decref(run->stats);
    perf_words_free(&run->paths);
}

static void add_sources(const perf_job *run, perf_words *command) {
    if (!run->known || !run->known->parameter) return;
    perf_words sources = run->stream->sources;
    if (run->known->kind != BASELINE_SOURCE_SET) sources.count = 1;
    char *list = perf_words_join(&sources, ","), *parameter = base_format("%s=%s", run->known->parameter, list);
    perf_words_add_option(command, "-p", parameter);
    free(parameter);
    free(list);
}

static void add_tolerance(const perf_job *run, perf_words *command) {
    if (!run->known || run->known->tolerance == 0) return;
    char *parameter = base_format("tolerance=%g", run->known->tolerance);
    perf_words_add_option(command, "-p", parameter);
    free(parameter);
}

static void add_reading(const perf_stream *stream, perf_words *command) {
    perf_words_add_option(command, "--format", stream->reading.format);
    perf_words_add_option(command, "--columns", stream->reading.columns);
    if (stream->reading.header == IO_HEADER_PRESENT) perf_words_add(command, "--header");
    if (stream->reading.header == IO_HEADER_ABSENT) perf_words_add(command, "--no-header");
    if (stream->reading.skip_bad) perf_words_add(command, "--skip-bad");
    if (stream->directed) perf_words_add(command, "--directed");
}

/* A lone batch is settled by the end of its file; a multiple of its size would fall inside it. A window is settled
 * by its steps, or at its end if it is run by itself. */
static void add_settling(const perf_job *run, perf_words *command) {
    if (run->measured->batch == run->stream->events - run->stream->first || run->measured->pace == PERF_IN_WINDOWS ||
        run->stream->recipe.workload == PERF_ONE_WINDOW)
        return;
    perf_words_add_count(command, "--settle-every", perf_case_settle(run->measured, run->trial->settings));
    perf_words_add_count(command, "--settle-from", run->stream->first);
}

perf_words perf_job_command(const perf_job *run) {
    const perf_settings *settings = run->trial->settings;
    perf_words command = {0};
    if (run->ranks > 1 || settings->own_launcher) {
        char *ranks = base_format("%" PRIu64, run->ranks);
        perf_template_fill(&settings->launcher, PERF_LAUNCHER_PLACEHOLDERS, (const char *[]){ranks}, &command);
        free(ranks);
    }
    perf_words_add(&command, settings->remo);
    perf_words_add_option(&command, "run", run->program);
    perf_words_add(&command, "--quiet");
    add_sources(run, &command);
    add_tolerance(run, &command);
    add_reading(run->stream, &command);
    add_settling(run, &command);
    perf_template_fill(&settings->run_options, PERF_RUN_PLACEHOLDERS, (const char *[]){run->stream->sources.items[0]},
                       &command);
    return command;
}

void perf_job_add_outputs(const perf_job *run, perf_words *command) {
    perf_words_add_option(command, "--stats", run->stats_path);
    perf_words_add_option(command, "-o", run->result);
    if (!run->result) perf_words_add(command, "--no-output");
}

remo_status perf_job_run(const perf_job *run, const perf_words *command, perf_job_times *times) {
    uint64_t launch = base_nanoseconds();
    remo_status status =
        perf_child_run(command, run->trial->folder, run->trial->settings->timeout_seconds, &run->trial->note);
    times->wall = (double)(base_nanoseconds() - launch) / 1e9;
    perf_timeline timeline = {0};
    perf_timeline_read(&timeline, run->timeline_path);
    const perf_mark *settled = perf_timeline_covering(&timeline, run->events);
    /* Another host's clock tells nothing. */
    times->ready = settled && settled->nanoseconds > launch ? (double)(settled->nanoseconds - launch) / 1e9 : NAN;
    if (times->ready > times->wall) times->ready = NAN;
    free(timeline.marks.items);
    return status;
}

double perf_json_number(const json_t *object, const char *key) {
    const json_t *number = json_object_get(object, key);
    return json_is_number(number) ? json_number_value(number) : NAN;
}

remo_status perf_job_read_stats(perf_job *run) {
    json_error_t fault;
    json_decref(run->stats);
    run->stats = json_load_file(run->stats_path, JSON_DECODE_INT_AS_REAL, &fault);
    if (!run->stats) return base_fail(&run->trial->note, REMO_FAILED, "no usable --stats file: %s", fault.text);
    if (!run->ranks || perf_json_number(run->stats, "ranks") == (double)run->ranks) return REMO_OK;
    return base_fail(&run->trial->note, REMO_FAILED, "the launcher started %g ranks, not %" PRIu64,
                     perf_json_number(run->stats, "ranks"), run->ranks);
}

static double imbalance_of(const json_t *edges_per_rank) {
    double most = 0, sum = 0;
    for (size_t rank = 0; rank < json_array_size(edges_per_rank); rank++) {
        double edges = json_number_value(json_array_get(edges_per_rank, rank));
        most = fmax(most, edges);
        sum += edges;
    }
    return most * (double)json_array_size(edges_per_rank) / sum;
}

static double median_snapshot_seconds(const json_t *snapshots) {
    perf_samples seconds = {0};
    for (size_t i = 0; i < json_array_size(snapshots); i++)
        BASE_PUSH(seconds, perf_json_number(json_array_get(snapshots, i), "seconds"));
    double median = perf_summarize(&seconds).median;
    free(seconds.items);
    return median;
}

void perf_job_take_stats(const perf_job *run) {
    double *figures = run->trial->figures, events = perf_json_number(run->stats, "events");
    figures[PERF_EVENTS_PER_SECOND] = perf_json_number(run->stats, "events_per_second");
    figures[PERF_SNAPSHOT_SECONDS] = median_snapshot_seconds(json_object_get(run->stats, "snapshots"));
    figures[PERF_PEAK_BYTES] = perf_json_number(run->stats, "peak_rss_bytes");
    figures[PERF_BYTES_PER_EDGE] = figures[PERF_PEAK_BYTES] / perf_json_number(run->stats, "edges");
    figures[PERF_MESSAGES_PER_EVENT] = perf_json_number(run->stats, "messages") / events;
    figures[PERF_MESSAGE_BYTES_PER_EVENT] = perf_json_number(run->stats, "message_bytes") / events;
    figures[PERF_RECORDS_PER_EVENT] = perf_json_number(run->stats, "records") / events;
    figures[PERF_PEAK_BUFFER_BYTES] = perf_json_number(run->stats, "peak_buffer_bytes");
    figures[PERF_IMBALANCE] = imbalance_of(json_object_get(run->stats, "edges_per_rank"));
}

remo_status perf_job_check_count(const perf_job *run, const char *key, uint64_t right) {
    if (perf_json_number(run->stats, key) == (double)right) return REMO_OK;
    return base_fail(&run->trial->note, REMO_FAILED, "it counts %.0f %s, but there are %" PRIu64,
                     perf_json_number(run->stats, key), key, right);
}

remo_status perf_job_check(const perf_job *run) {
    const perf_answer *right = perf_reference_for(run->measured, run->stream->events);
    if (perf_job_check_count(run, "events", run->events) ||
        perf_job_check_count(run, "vertices", right->totals.vertices) ||
        perf_job_check_count(run, "edges", right->totals.edges))
        return REMO_FAILED;
    for (size_t column = 0; run->result && right;
         right = perf_reference_for_column(run->measured, ++column, run->stream->events))
        if (baseline_answer_check_column(right->path, run->result, column, &run->trial->note)) return REMO_FAILED;
    return REMO_OK;
}
