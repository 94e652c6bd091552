/* The same command twice on one --state folder: first it reads the stream, then it resumes. */
#include <stdio.h>

#include "perf/measure/folder.h"
#include "perf/measure/trial_remo.h"

static perf_outcome run_and_check(perf_job *run, const perf_words *command, uint64_t resumed, perf_job_times *times) {
    /* What the first run left must not pass for the second's. */
    remove(run->result);
    remove(run->stats_path);
    remove(run->timeline_path);
    if (perf_job_run(run, command, times) || perf_job_read_stats(run)) return PERF_FAILED;
    return perf_job_check(run) || perf_job_check_count(run, "resumed_events", resumed) ? PERF_WRONG
                                                                                       : PERF_VERTICES_AGREE;
}

static perf_outcome run_twice(perf_job *run, const perf_words *command, const char *folder) {
    double *figures = run->trial->figures;
    perf_job_times times;
    perf_outcome outcome = run_and_check(run, command, 0, &times);
    if (outcome != PERF_VERTICES_AGREE) return outcome;
    if (!(perf_json_number(run->stats, "checkpoints") > 0)) {
        base_fail(&run->trial->note, REMO_FAILED, "it left no checkpoint to resume from");
        return PERF_FAILED;
    }
    perf_job_take_stats(run);
    figures[PERF_READY_SECONDS] = times.ready;
    figures[PERF_WALL_SECONDS] = times.wall;
    figures[PERF_STATE_BYTES] = (double)perf_folder_bytes(folder);

    outcome = run_and_check(run, command, run->events, &times);
    figures[PERF_RESUME_SECONDS] = times.ready;
    return outcome;
}

perf_outcome perf_trial_state(perf_job *run) {
    const char *folder = perf_job_path(run, "state");
    perf_words command = perf_job_command(run);
    perf_job_add_outputs(run, &command);
    perf_words_add_option(&command, "--timeline", run->timeline_path);
    perf_words_add_option(&command, "--state", folder);
    perf_words_add(&command, run->stream->whole);
    perf_outcome outcome = run_twice(run, &command, folder);
    perf_words_free(&command);
    return outcome;
}
