/* A job that reads its stream and ends, at any of the paces of a sweep or with its history kept. */
#include <inttypes.h>

#include "perf/measure/child.h"
#include "perf/measure/feed.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial_remo.h"

static void add_inputs(const perf_stream *stream, const char *timed, perf_words *command) {
    perf_words_add(command, stream->first ? stream->loaded : stream->whole);
    if (stream->first) perf_words_add(command, timed);
}

static remo_status run_timed(perf_job *run, const char *snapshots, perf_schedule *schedule) {
    perf_trial *trial = run->trial;
    const char *fifo = run->measured->pace == PERF_AT_RATE ? perf_job_path(run, "feed.wbin") : NULL;
    uint64_t interval = perf_case_snapshot_interval(run->measured, trial->settings);
    perf_words command = perf_job_command(run);
    perf_job_add_outputs(run, &command);
    if (run->stream->first || trial->settings->targets)
        perf_words_add_option(&command, "--timeline", run->timeline_path);
    perf_words_add_count(&command, "--snapshot-every", interval);
    perf_words_add_option(&command, "--snapshot-dir", interval ? snapshots : NULL);
    if (run->measured->pace == PERF_WITH_HISTORY) perf_words_add(&command, "--history");
    add_inputs(run->stream, fifo ? fifo : run->stream->timed, &command);

    perf_feed feed = {run->stream->timed, fifo, run->timeline_path, trial->folder, trial->settings->timeout_seconds};
    perf_job_times times = {NAN, NAN};
    remo_status status =
        fifo ? perf_feed_run(&feed, &command, schedule, &trial->note) : perf_job_run(run, &command, &times);
    trial->figures[PERF_WALL_SECONDS] = times.wall;
    trial->figures[PERF_READY_SECONDS] = times.ready;
    perf_words_free(&command);
    return status;
}

/* Untimed, since the second copy of the graph would count as the engine's memory. */
static remo_status run_verified(const perf_job *run) {
    perf_words command = perf_job_command(run);
    perf_words_add_list(&command, "--verify,--no-output");
    add_inputs(run->stream, run->stream->timed, &command);
    remo_status status =
        perf_child_run(&command, run->trial->folder, run->trial->settings->timeout_seconds, &run->trial->note);
    perf_words_free(&command);
    return status;
}

static remo_status time_from_timeline(const perf_job *run, const perf_schedule *timed, const perf_timeline *timeline,
                                      perf_samples *latencies) {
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

static remo_status take_timeline(const perf_job *run, const perf_schedule *timed) {
    perf_timeline timeline = {0};
    perf_samples latencies = {0};
    perf_timeline_read(&timeline, run->timeline_path);
    remo_status status = time_from_timeline(run, timed, &timeline, &latencies);
    free(latencies.items);
    free(timeline.marks.items);
    return status;
}

static remo_status check_snapshots(const perf_job *run, const char *snapshots) {
    uint64_t interval = perf_case_snapshot_interval(run->measured, run->trial->settings);
    for (uint64_t events = interval; interval && events < run->stream->events; events += interval) {
        char *path = base_format("%s/%012" PRIu64 ".tsv", snapshots, events);
        base_error fault;
        remo_status status = baseline_answer_check(perf_reference_for(run->measured, events)->path, path, &fault);
        free(path);
        if (status) return base_fail(&run->trial->note, status, "snapshot %" PRIu64 ": %s", events, fault.message);
    }
    return REMO_OK;
}

static perf_outcome check_answers(const perf_job *run, const char *snapshots) {
    if (perf_job_check(run)) return PERF_WRONG;
    if (!run->known) return run->measured->outcome != PERF_VERIFIED && run_verified(run) ? PERF_WRONG : PERF_VERIFIED;
    if (!run->result) return PERF_TOTALS_AGREE;
    return check_snapshots(run, snapshots) ? PERF_WRONG : PERF_VERTICES_AGREE;
}

perf_outcome perf_trial_stream(perf_job *run) {
    const char *snapshots = perf_job_path(run, "snapshots");
    perf_schedule timed = {run->stream->first, run->stream->events - run->stream->first, run->measured->rate, 0};
    if (run_timed(run, snapshots, &timed) || perf_job_read_stats(run)) return PERF_FAILED;
    perf_job_take_stats(run);
    perf_outcome outcome = check_answers(run, snapshots);
    return outcome != PERF_WRONG && run->stream->first && take_timeline(run, &timed) ? PERF_FAILED : outcome;
}
