/* The payments job: alerts on every account within three large payments of a flagged one, over the last day. */
#include "perf/measure/trial_remo.h"

static const char PROGRAM[] = "algorithm " PERF_PAYMENTS_ALGORITHM " {\n"
                              "    param flagged: set\n"
                              "    state hops: u32 = inf\n"
                              "    merge min\n"
                              "    seed flagged = 0\n"
                              "    propagate hops + 1 if hops < 3 and edge.amount >= 1000\n"
                              "    when hops <= 3 emit near\n"
                              "}\n";

static remo_status write_program(const char *path, base_error *error) {
    io_outfile *file;
    if (io_outfile_create_feed(path, &file, error)) return error->status;
    if (!io_outfile_write(file, PROGRAM, strlen(PROGRAM), error)) return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return error->status;
}

static perf_words command_of(perf_job *run, const char *alerts) {
    perf_words command = perf_job_command(run);
    char *names = perf_words_join(&run->stream->sources, ","), *flagged = base_format("flagged=%s", names);
    perf_words_add_option(&command, "-p", flagged);
    perf_words_add_option(&command, "--repeats", "each");
    perf_words_add_option(&command, "--window", "24h");
    perf_words_add_option(&command, "--alerts", alerts);
    if (run->measured->pace == PERF_ALERTING_WITH_STATE)
        perf_words_add_option(&command, "--state", perf_job_path(run, "state"));
    perf_job_add_outputs(run, &command);
    perf_words_add(&command, run->stream->whole);
    free(flagged);
    free(names);
    return command;
}

static remo_status check(const perf_job *run, const char *alerts) {
    const baseline_exposure *right = run->stream->exposures;
    base_error *note = &run->trial->note;
    if (perf_job_check_count(run, "events", run->events) ||
        baseline_exposure_check_result(&right[PERF_PAYMENTS_CHECKS - 1], run->result, note))
        return REMO_FAILED;
    for (size_t i = 0; i < PERF_PAYMENTS_CHECKS; i++)
        if (baseline_exposure_check_alerts(&right[i], alerts, note)) return REMO_FAILED;
    return REMO_OK;
}

perf_outcome perf_trial_payments(perf_job *run) {
    const char *alerts = perf_job_path(run, "alerts.jsonl");
    run->program = perf_job_path(run, PERF_PAYMENTS_ALGORITHM ".remo");
    run->result = perf_job_path(run, "result.tsv");
    if (write_program(run->program, &run->trial->note)) return PERF_FAILED;
    perf_words command = command_of(run, alerts);
    perf_job_times times;
    remo_status status = perf_job_run(run, &command, &times);
    perf_words_free(&command);
    if (status || perf_job_read_stats(run)) return PERF_FAILED;
    perf_job_take_stats(run);
    run->trial->figures[PERF_WALL_SECONDS] = times.wall;
    return check(run, alerts) ? PERF_WRONG : PERF_VERTICES_AGREE;
}
