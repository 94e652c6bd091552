/* Runs the algorithms that it is linked with, on the arguments that it is given. */
#include <remo/job.h>

int main(int argc, char **argv) {
    remo_job_options options = {
        .size = sizeof options, .module = &remo_module_entry, .arguments = (const char *const *)argv + (argc > 0)};
    remo_job *job;
    bool failed = remo_job_start(&options, &job) || remo_job_finish(job);
    remo_job_free(job);
    return failed;
}
