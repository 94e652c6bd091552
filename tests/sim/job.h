/* A scenario as the engine is given it: input files, and a config filled as the command line would fill it. */
#ifndef SIM_JOB_H
#define SIM_JOB_H

#include "sim/scenario.h"

typedef struct {
    engine_config config;
    engine_programs programs;
    engine_condition condition;
    const remo_algorithm *offered[SIM_ALGORITHMS];
    BASE_VECTOR(char *) texts; /* the inputs' paths come first */
} sim_job;

/* Writes the inputs into the folder, where the outputs go too. Free the job even if this fails. */
remo_status sim_job_prepare(sim_job *job, const sim_scenario *scenario, const char *folder, base_error *error);
void sim_job_free(sim_job *job);

/* Appends lines. */
void sim_job_write_events(const sim_scenario *scenario, size_t from, size_t to, base_bytes *text);
/* NAME=VALUE for the one parameter that has no default, to be freed; or NULL. */
char *sim_job_assignment(const sim_scenario *scenario, sim_algorithm algorithm);

/* The standard algorithms and those of rules.remo. */
const remo_algorithm *sim_find_algorithm(const char *name);

#endif
