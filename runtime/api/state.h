/* What stands behind a remo_job. */
#ifndef API_STATE_H
#define API_STATE_H

#include <remo/job.h>

#include "cli/plan.h"
#include "io/output/outfile.h"

struct remo_job {
    remo_job_options options;
    BASE_VECTOR(char *) words; /* copies of the arguments, from which the plan borrows */
    cli_plan plan;
    net_port *net;
    engine_rank *engine;
    io_outfile *stats;
    base_error error;
    bool in_callback;

    io_block fed;
    remo_row row;
    BASE_VECTOR(const char *) values;
    base_bytes text;
};

/* Fails unless the job is running, and the call comes from outside a callback. */
remo_status api_enter(remo_job *job);
/* Steps until `done` says so, or the job has ended. */
remo_status api_step_until(remo_job *job, bool (*done)(engine_rank *));
remo_status api_gather(remo_job *job, const char *snapshot_path);
/* Hands the buffered events to the engine. */
remo_status api_flush(remo_job *job);

/* Fails with REMO_WRONG_CALL. */
remo_status api_check_id(const remo_id *id, base_error *error);

#endif
