/* Read a vertex: the way to the port, before and after a road closes. */
#include <stdio.h>

#include <remo/job.h>

static remo_status print_row(remo_job *job, const char *name) {
    const remo_row *row;
    remo_status status = remo_job_read(job, &(remo_id){.name = name}, &row);
    if (status) return status;

    printf("%s:%s", name, row ? "" : " absent");
    for (size_t i = 0; row && i < row->count; i++) printf(" %s=%s", row->columns[i], row->values[i]);
    putchar('\n');
    return REMO_OK;
}

int main(void) {
    const remo_event roads[] = {
        {REMO_ADD_EDGE, {.name = "depot"}, {.name = "bridge"}, 2},
        {REMO_ADD_EDGE, {.name = "bridge"}, {.name = "port"}, 1.5},
        {REMO_ADD_EDGE, {.name = "depot"}, {.name = "port"}, 9},
    };
    const remo_event closure = {.action = REMO_REMOVE_VERTEX, .src.name = "bridge"};
    const char *arguments[] = {"-p", "source=depot", NULL};
    remo_job_options options = {.size = sizeof options, .algorithms = "paths", .arguments = arguments};

    remo_job *job;
    bool failed = remo_job_start(&options, &job) || remo_job_feed(job, roads, sizeof roads / sizeof *roads) ||
                  print_row(job, "port") || remo_job_feed(job, &closure, 1) || print_row(job, "port") ||
                  print_row(job, "bridge") || remo_job_finish(job);

    if (failed) fprintf(stderr, "read: %s\n", remo_job_error(job));
    remo_job_free(job);
    return failed;
}
