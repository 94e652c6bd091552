/* Take a snapshot: writes the hops along a chain to chain.csv, closes it into a ring, and writes them to ring.csv. */
#include <stdio.h>

#include <remo/job.h>

enum { LAST = 5 };

static remo_status join(remo_job *job, uint64_t src, uint64_t dst) {
    return remo_job_feed(job, &(remo_event){REMO_ADD_EDGE, {.number = src}, {.number = dst}, 1}, 1);
}

int main(void) {
    const char *arguments[] = {"-p", "source=0", NULL};
    remo_job_options options = {.size = sizeof options, .algorithms = "bfs", .arguments = arguments};

    remo_job *job;
    remo_status status = remo_job_start(&options, &job);
    for (uint64_t vertex = 0; vertex < LAST && !status; vertex++) status = join(job, vertex, vertex + 1);
    if (!status) status = remo_job_snapshot(job, "chain.csv");
    if (!status) status = join(job, LAST, 0);
    if (!status) status = remo_job_snapshot(job, "ring.csv");
    if (!status) status = remo_job_finish(job);

    if (status) fprintf(stderr, "snapshot: %s\n", remo_job_error(job));
    remo_job_free(job);
    return status;
}
