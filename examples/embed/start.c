/* Start a job: `start FILE` prints the hops from vertex 1 to every vertex of the file. */
#include <stdio.h>

#include <remo/job.h>

int main(int argc, char **argv) {
    if (argc != 2) return fputs("usage: start FILE\n", stderr), REMO_WRONG_CALL;

    /* The same words as `remo run` takes. */
    const char *arguments[] = {argv[1], "-p", "source=1", "-o", "-", NULL};
    remo_job_options options = {.size = sizeof options, .algorithms = "bfs", .arguments = arguments};

    remo_job *job;
    remo_status status = remo_job_start(&options, &job);
    if (!status) status = remo_job_finish(job);

    if (status && remo_job_rank(job) == 0) fprintf(stderr, "start: %s\n", remo_job_error(job));
    remo_job_free(job);
    return status;
}
