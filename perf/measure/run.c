#include "perf/measure/run.h"

#include "base/clock.h"
#include "perf/measure/child.h"
#include "perf/measure/folder.h"
#include "perf/measure/reference.h"
#include "perf/measure/trial.h"

static remo_status prepare_streams(perf_plan *plan, const char *work, perf_progress progress, base_error *error) {
    remo_status status = REMO_OK;
    for (size_t i = 0; !status && i < plan->streams.count; i++) {
        perf_stream *stream = plan->streams.items[i];
        if (progress.preparing) progress.preparing(stream);
        char *stem = base_format("%s/stream-%zu", work, i);
        status = perf_stream_write(stream, plan->settings, stem, error);
        if (!status) status = perf_reference_prepare(plan, stream, stem, error);
        if (perf_interrupted()) status = base_fail(error, REMO_FAILED, "interrupted");
        free(stem);
    }
    if (!status) perf_folder_sync(work);
    return status;
}

static perf_outcome try_in_new_folder(perf_trial *trial, const char *work) {
    static perf_outcome (*const TRIALS[])(perf_trial *) = {
        [PERF_REMO] = perf_trial_remo, [PERF_RECOMPUTE] = perf_trial_recompute, [PERF_OUTSIDE] = perf_trial_outside};
    char *folder;
    if (perf_folder_create(work, &folder, &trial->note)) return PERF_FAILED;
    trial->folder = folder;
    perf_outcome outcome = TRIALS[trial->measured->system](trial);
    perf_folder_remove(folder);
    free(folder);
    return outcome;
}

/* One bad repeat voids the others: the speed of a wrong answer means nothing. */
static void take_trial(const perf_settings *settings, perf_case *measured, const char *work) {
    perf_trial trial = {.settings = settings, .measured = measured};
    for (int metric = 0; metric < PERF_METRICS; metric++) trial.figures[metric] = NAN;
    perf_outcome outcome = try_in_new_folder(&trial, work);
    if (outcome >= PERF_SKIPPED) trial.trace.count = 0;
    if (perf_interrupted()) {
        free(trial.trace.items);
        return;
    }
    free(measured->trace.items);
    measured->trace = trial.trace;
    measured->outcome = outcome;
    if (outcome >= PERF_SKIPPED) measured->note = base_format("%s", trial.note.message);
    for (int metric = 0; metric < PERF_METRICS; metric++) {
        if (outcome >= PERF_SKIPPED)
            measured->samples[metric].count = 0;
        else if (isfinite(trial.figures[metric]))
            BASE_PUSH(measured->samples[metric], trial.figures[metric]);
    }
}

/* A case with fewer repeats than there are rounds spreads them evenly, to meet the same drift as the others. */
static bool takes_part(const perf_case *measured, uint64_t round, uint64_t rounds) {
    return (round * measured->repeats + rounds / 2) % rounds + measured->repeats >= rounds;
}

/* Every other round runs backwards, so that a machine that drifts favours no case. */
static void take_rounds(perf_plan *plan, const char *work, perf_progress progress) {
    size_t count = plan->cases.count, done = 0, total = 0;
    uint64_t rounds = 0;
    for (size_t i = 0; i < count; i++) {
        total += plan->cases.items[i]->repeats;
        rounds = BASE_MAX(rounds, plan->cases.items[i]->repeats);
    }
    for (uint64_t round = 0; round < rounds; round++)
        for (size_t i = 0; i < count; i++) {
            perf_case *measured = plan->cases.items[round % 2 ? count - 1 - i : i];
            if (!takes_part(measured, round, rounds)) continue;
            done++;
            if (measured->outcome >= PERF_SKIPPED) continue;
            take_trial(plan->settings, measured, work);
            if (perf_interrupted()) return;
            if (progress.measured) progress.measured(measured, done, total);
        }
}

/* Open MPI refuses more ranks than cores, yet balance and message counts are worth measuring there too. */
static void allow_oversubscription(void) {
    setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", false);
    setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", false);
}

remo_status perf_run(perf_plan *plan, perf_progress progress, base_error *error) {
    uint64_t start = base_nanoseconds();
    if (!plan->settings->own_launcher) allow_oversubscription();
    char *work;
    if (perf_folder_create(plan->settings->work, &work, error)) return REMO_FAILED;
    remo_status status = prepare_streams(plan, work, progress, error);
    if (!status) take_rounds(plan, work, progress);
    perf_folder_remove(work);
    free(work);
    plan->seconds = (double)(base_nanoseconds() - start) / 1e9;
    return status;
}
