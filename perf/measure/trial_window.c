/* A window that steps along a timed stream. The job writes only the aggregate of each step. */
#include <inttypes.h>
#include <stdio.h>

#include "perf/measure/reference.h"
#include "perf/measure/trial_remo.h"

static remo_status check_steps(const perf_job *run, FILE *series) {
    const perf_numbers *right = &perf_reference_for(run->measured, run->events)->steps;
    base_error *note = &run->trial->note;
    char line[128], *rest;
    size_t steps = 0;
    for (bool headed = fgets(line, sizeof line, series); headed && fgets(line, sizeof line, series); steps++) {
        uint64_t time = strtoull(line, &rest, 10), found = strtoull(rest, NULL, 10);
        if (steps == right->count || time != (steps + 1) * perf_recipe_step(&run->stream->recipe))
            return base_fail(note, REMO_FAILED, "step %zu should not be at time %" PRIu64, steps + 1, time);
        if (found != right->items[steps])
            return base_fail(note, REMO_FAILED, "the step at %" PRIu64 " counts %" PRIu64 ", but should count %" PRIu64,
                             time, found, right->items[steps]);
    }
    if (steps == right->count) return REMO_OK;
    return base_fail(note, REMO_FAILED, "the series has %zu of %zu steps", steps, right->count);
}

static remo_status check_series(const perf_job *run, const char *path) {
    FILE *series = fopen(path, "re");
    if (!series) return base_fail(&run->trial->note, REMO_FAILED, "it wrote no series");
    remo_status status = check_steps(run, series);
    fclose(series);
    return status;
}

perf_outcome perf_trial_window(perf_job *run) {
    const char *series = perf_job_path(run, "series.tsv");
    perf_words command = perf_job_command(run);
    perf_job_add_outputs(run, &command);
    perf_words_add_count(&command, "--window", perf_recipe_window(&run->stream->recipe));
    perf_words_add_count(&command, "--step", perf_recipe_step(&run->stream->recipe));
    perf_words_add_option(&command, "--series", series);
    perf_words_add(&command, run->stream->whole);
    perf_job_times times;
    remo_status status = perf_job_run(run, &command, &times);
    perf_words_free(&command);
    if (status || perf_job_read_stats(run)) return PERF_FAILED;
    perf_job_take_stats(run);
    run->trial->figures[PERF_WALL_SECONDS] = times.wall;
    return perf_job_check(run) || check_series(run, series) ? PERF_WRONG : PERF_STEPS_AGREE;
}
