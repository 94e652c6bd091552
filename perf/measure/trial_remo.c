/* `remo run` as a child: its command line, its figures, and the check of its answers. */
#include <inttypes.h>
#include <jansson.h>

#include "perf/measure/child.h"
#include "perf/measure/feed.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial.h"

typedef struct {
    perf_trial *trial;
    const perf_case *measured;
    const perf_stream *stream;
    const baseline_algorithm *known; /* NULL if there is no baseline for it */
    char *result, *stats_path, *timeline_path, *snapshots, *fifo;
    perf_schedule schedule;
    json_t *stats;
} job;

static void add_option(perf_words *command, const char *option, const char *value) {
    if (!value) return;
    perf_words_add(command, option);
    perf_words_add(command, value);
}

static void add_count(perf_words *command, const char *option, uint64_t count) {
    char *text = base_format("%" PRIu64, count);
    if (count) add_option(command, option, text);
    free(text);
}

static void add_sources(const job *run, perf_words *command) {
    if (!run->known || !run->known->parameter) return;
    perf_words sources = run->stream->sources;
    if (run->known->kind != BASELINE_SOURCE_SET) sources.count = 1;
    char *list = perf_words_join(&sources, ","), *parameter = base_format("%s=%s", run->known->parameter, list);
    add_option(command, "-p", parameter);
    free(parameter);
    free(list);
}

static void add_tolerance(const job *run, perf_words *command) {
    if (!run->known || run->known->tolerance == 0) return;
    char *parameter = base_format("tolerance=%g", run->known->tolerance);
    add_option(command, "-p", parameter);
    free(parameter);
}

static void add_reading(const perf_stream *stream, perf_words *command) {
    add_option(command, "--format", stream->reading.format);
    add_option(command, "--columns", stream->reading.columns);
    if (stream->reading.header == IO_HEADER_PRESENT) perf_words_add(command, "--header");
    if (stream->reading.header == IO_HEADER_ABSENT) perf_words_add(command, "--no-header");
    if (stream->reading.skip_bad) perf_words_add(command, "--skip-bad");
    if (stream->directed) perf_words_add(command, "--directed");
}

/* A lone batch is settled by the end of its file; a multiple of its size would fall inside it. */
static void add_settling(const job *run, perf_words *command) {
    if (run->measured->batch == run->schedule.count) return;
    add_count(command, "--settle-every", perf_case_settle(run->measured, run->trial->settings));
    add_count(command, "--settle-from", run->stream->first);
}

static void add_inputs(const perf_stream *stream, const char *timed, perf_words *command) {
    perf_words_add(command, stream->first ? stream->loaded : stream->whole);
    if (stream->first) perf_words_add(command, timed);
}

/* All but the inputs and outputs. */
static perf_words command_for(const job *run) {
    const perf_settings *settings = run->trial->settings;
    perf_words command = {0};
    if (run->measured->ranks > 1 || settings->own_launcher) {
        char *ranks = base_format("%" PRIu64, run->measured->ranks);
        perf_template_fill(&settings->launcher, PERF_LAUNCHER_PLACEHOLDERS, (const char *[]){ranks}, &command);
        free(ranks);
    }
    perf_words_add(&command, settings->remo);
    add_option(&command, "run", run->measured->algorithm);
    perf_words_add(&command, "--quiet");
    add_sources(run, &command);
    add_tolerance(run, &command);
    add_reading(run->stream, &command);
    add_settling(run, &command);
    perf_template_fill(&settings->run_options, PERF_RUN_PLACEHOLDERS, (const char *[]){run->stream->sources.items[0]},
                       &command);
    return command;
}

static bool has_rows_to_check(const job *run) { return run->known && run->known->kind != BASELINE_NO_VALUE; }

static remo_status run_timed(job *run) {
    perf_trial *trial = run->trial;
    bool fed = run->measured->pace == PERF_AT_RATE;
    uint64_t interval = perf_case_snapshot_interval(run->measured, trial->settings);
    perf_words command = command_for(run);
    add_option(&command, "--stats", run->stats_path);
    add_option(&command, "--timeline", run->stream->first ? run->timeline_path : NULL);
    add_count(&command, "--snapshot-every", interval);
    add_option(&command, "--snapshot-dir", interval ? run->snapshots : NULL);
    if (has_rows_to_check(run))
        add_option(&command, "-o", run->result);
    else
        perf_words_add(&command, "--no-output");
    add_inputs(run->stream, fed ? run->fifo : run->stream->timed, &command);

    perf_feed feed = {run->stream->timed, run->fifo, run->timeline_path, trial->folder,
                      trial->settings->timeout_seconds};
    remo_status status = fed ? perf_feed_run(&feed, &command, &run->schedule, &trial->note)
                             : perf_child_run(&command, trial->folder, feed.timeout_seconds, &trial->note);
    perf_words_free(&command);
    return status;
}

/* Untimed, since the second copy of the graph would count as the engine's memory. */
static remo_status run_verified(const job *run) {
    perf_words command = command_for(run);
    perf_words_add_list(&command, "--verify,--no-output");
    add_inputs(run->stream, run->stream->timed, &command);
    remo_status status =
        perf_child_run(&command, run->trial->folder, run->trial->settings->timeout_seconds, &run->trial->note);
    perf_words_free(&command);
    return status;
}

static double number_in(const json_t *object, const char *key) {
    const json_t *number = json_object_get(object, key);
    return json_is_number(number) ? json_number_value(number) : NAN;
}

static remo_status read_stats(job *run) {
    json_error_t fault;
    run->stats = json_load_file(run->stats_path, JSON_DECODE_INT_AS_REAL, &fault);
    if (!run->stats) return base_fail(&run->trial->note, REMO_FAILED, "no usable --stats file: %s", fault.text);
    if (number_in(run->stats, "ranks") == (double)run->measured->ranks) return REMO_OK;
    return base_fail(&run->trial->note, REMO_FAILED, "the launcher started %g ranks, not %" PRIu64,
                     number_in(run->stats, "ranks"), run->measured->ranks);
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
        BASE_PUSH(seconds, number_in(json_array_get(snapshots, i), "seconds"));
    double median = perf_summarize(&seconds).median;
    free(seconds.items);
    return median;
}

static void take_stats(const job *run) {
    double *figures = run->trial->figures, events = number_in(run->stats, "events");
    figures[PERF_EVENTS_PER_SECOND] = number_in(run->stats, "events_per_second");
    figures[PERF_SNAPSHOT_SECONDS] = median_snapshot_seconds(json_object_get(run->stats, "snapshots"));
    figures[PERF_PEAK_BYTES] = number_in(run->stats, "peak_rss_bytes");
    figures[PERF_BYTES_PER_EDGE] = figures[PERF_PEAK_BYTES] / number_in(run->stats, "edges");
    figures[PERF_MESSAGES_PER_EVENT] = number_in(run->stats, "messages") / events;
    figures[PERF_MESSAGE_BYTES_PER_EVENT] = number_in(run->stats, "message_bytes") / events;
    figures[PERF_RECORDS_PER_EVENT] = number_in(run->stats, "records") / events;
    figures[PERF_PEAK_BUFFER_BYTES] = number_in(run->stats, "peak_buffer_bytes");
    figures[PERF_IMBALANCE] = imbalance_of(json_object_get(run->stats, "edges_per_rank"));
}

static remo_status time_from_timeline(const job *run, const perf_timeline *timeline, perf_samples *latencies) {
    const perf_schedule *timed = &run->schedule;
    base_error *note = &run->trial->note;
    const perf_mark *from = perf_timeline_covering(timeline, timed->first);
    const perf_mark *to = perf_timeline_covering(timeline, timed->first + timed->count);
    if (!from || !to || from->events != timed->first)
        return base_fail(note, REMO_FAILED, "the timeline lacks the start or the end of the timed part");
    bool batched = run->measured->pace == PERF_IN_BATCHES;
    uint64_t settle = perf_case_settle(run->measured, run->trial->settings);
    if ((batched || run->measured->pace == PERF_ONE_AT_A_TIME) &&
        !perf_timeline_gaps(timeline, timed->first, timed->count, settle, latencies))
        return base_fail(note, REMO_FAILED, "the timeline lacks a row for some settle");
    if (timed->rate && (from->nanoseconds > timed->start || !perf_timeline_delays(timeline, timed, latencies)))
        return base_fail(note, REMO_FAILED, "the clocks disagree: --rates needs rank 0 on this host");

    double *figures = run->trial->figures;
    uint64_t start = timed->rate ? timed->start : from->nanoseconds;
    figures[PERF_EVENTS_PER_SECOND] = (double)timed->count * 1e9 / (double)(to->nanoseconds - start);
    if (batched) {
        figures[PERF_LOAD_SECONDS] = (double)(from->nanoseconds - timeline->marks.items[0].nanoseconds) / 1e9;
        figures[PERF_BATCH_SECONDS] = perf_summarize(latencies).median / 1e6;
        return REMO_OK;
    }
    perf_sort(latencies);
    figures[PERF_LATENCY_P50] = perf_percentile(latencies, 0.5);
    figures[PERF_LATENCY_P99] = perf_percentile(latencies, 0.99);
    figures[PERF_LATENCY_P999] = perf_percentile(latencies, 0.999);
    return REMO_OK;
}

static remo_status take_timeline(const job *run) {
    perf_timeline timeline = {0};
    perf_samples latencies = {0};
    perf_timeline_read(&timeline, run->timeline_path);
    remo_status status = time_from_timeline(run, &timeline, &latencies);
    free(latencies.items);
    free(timeline.marks.items);
    return status;
}

static remo_status check_count(const job *run, const char *key, uint64_t right) {
    if (number_in(run->stats, key) == (double)right) return REMO_OK;
    return base_fail(&run->trial->note, REMO_FAILED, "it counts %.0f %s, but there are %" PRIu64,
                     number_in(run->stats, key), key, right);
}

static remo_status check_snapshots(const job *run) {
    uint64_t interval = perf_case_snapshot_interval(run->measured, run->trial->settings);
    for (uint64_t events = interval; interval && events < run->stream->events; events += interval) {
        char *path = base_format("%s/%012" PRIu64 ".tsv", run->snapshots, events);
        base_error fault;
        remo_status status = baseline_answer_check(perf_reference_for(run->measured, events)->path, path, &fault);
        free(path);
        if (status) return base_fail(&run->trial->note, status, "snapshot %" PRIu64 ": %s", events, fault.message);
    }
    return REMO_OK;
}

static perf_outcome check_answers(const job *run) {
    const perf_answer *right = perf_reference_for(run->measured, run->stream->events);
    if (check_count(run, "events", right->events) || check_count(run, "vertices", right->totals.vertices) ||
        check_count(run, "edges", right->totals.edges))
        return PERF_WRONG;
    if (!run->known) return run->measured->outcome != PERF_VERIFIED && run_verified(run) ? PERF_WRONG : PERF_VERIFIED;
    if (!has_rows_to_check(run)) return PERF_TOTALS_AGREE;
    if (baseline_answer_check(right->path, run->result, &run->trial->note) || check_snapshots(run)) return PERF_WRONG;
    return PERF_VERTICES_AGREE;
}

static perf_outcome measure(job *run) {
    if (run_timed(run) || read_stats(run)) return PERF_FAILED;
    take_stats(run);
    perf_outcome outcome = check_answers(run);
    return outcome != PERF_WRONG && run->stream->first && take_timeline(run) ? PERF_FAILED : outcome;
}

perf_outcome perf_trial_remo(perf_trial *trial) {
    const perf_stream *stream = trial->measured->stream;
    job run = {.trial = trial,
               .measured = trial->measured,
               .stream = stream,
               .known = baseline_algorithm_named(trial->measured->algorithm),
               .result = base_format("%s/result.tsv", trial->folder),
               .stats_path = base_format("%s/stats.json", trial->folder),
               .timeline_path = base_format("%s/timeline.tsv", trial->folder),
               .snapshots = base_format("%s/snapshots", trial->folder),
               .fifo = base_format("%s/feed.wbin", trial->folder),
               .schedule = {stream->first, stream->events - stream->first, trial->measured->rate, 0}};
    perf_outcome outcome = measure(&run);
    json_decref(run.stats);
    free(run.result);
    free(run.stats_path);
    free(run.timeline_path);
    free(run.snapshots);
    free(run.fifo);
    return outcome;
}
