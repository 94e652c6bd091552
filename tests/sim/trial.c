#include "sim/trial.h"

#include <ftw.h>
#include <stdio.h>

#include "sim/judge.h"

static remo_status run(const sim_scenario *scenario, const engine_config *config, sim_figures *figures,
                       base_error *error) {
    sim_record record = {0};
    *figures = (sim_figures){0};
    sim_driver *driver = sim_driver_create(scenario, config, &record, &figures->tally);
    sim_network *network = sim_driver_run(driver);
    const engine_outcome *outcome = sim_driver_has_finished(driver) ? sim_network_outcome(network) : NULL;
    remo_status status =
        record.fault.status ? (*error = record.fault).status : sim_judge_job(scenario, config, &record, outcome, error);
    if (outcome)
        *figures = (sim_figures){
            outcome->totals, outcome->hubs, outcome->snapshots.count, outcome->late_events, sim_network_digest(network),
            figures->tally};
    sim_network_destroy(network);
    sim_driver_destroy(driver);
    sim_record_free(&record);
    return status;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

remo_status sim_trial(const sim_scenario *scenario, sim_figures *figures, base_error *error) {
    /* In memory where possible, since every snapshot is a file. */
    char in_memory[] = "/dev/shm/remo-sim-XXXXXX", on_disk[] = "/tmp/remo-sim-XXXXXX";
    const char *folder = mkdtemp(in_memory) ? in_memory : mkdtemp(on_disk);
    if (!folder) return base_fail(error, REMO_FAILED, "cannot make a folder in /tmp");
    sim_job job;
    base_error cause;
    bool failed = sim_job_prepare(&job, scenario, folder, &cause) || run(scenario, &job.config, figures, &cause);
    sim_job_free(&job);
    if (failed && !scenario->is_meant_to_fail)
        return base_fail(error, REMO_FAILED, "%.900s (files in %s)", cause.message, folder);
    nftw(folder, remove_entry, 2, FTW_DEPTH | FTW_PHYS);
    return failed ? (*error = cause).status : REMO_OK;
}
