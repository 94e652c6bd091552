/* Feed events from your own parser: reads make-style rules, `app: main.o util.o`, from standard input, and prints how
 * many steps each target lies downstream of the file named on the command line. */
#include <stdio.h>
#include <string.h>

#include <remo/job.h>

static remo_status feed_rule(remo_job *job, char *rule) {
    static const char separators[] = ": \t\r\n";
    remo_event edge = {.action = REMO_ADD_EDGE, .dst.name = strtok(rule, separators), .weight = 1};
    remo_status status = REMO_OK;
    /* The job copies the names and batches the events, so feeding one at a time is cheap. */
    while (!status && (edge.src.name = strtok(NULL, separators))) status = remo_job_feed(job, &edge, 1);
    return status;
}

int main(int argc, char **argv) {
    if (argc != 2) return fputs("usage: feed CHANGED-FILE < RULES\n", stderr), REMO_WRONG_CALL;

    char source[BUFSIZ], rule[BUFSIZ];
    snprintf(source, sizeof source, "source=%s", argv[1]);
    const char *arguments[] = {"--directed", "-p", source, "-o", "-", NULL};
    remo_job_options options = {.size = sizeof options, .algorithms = "bfs", .arguments = arguments};

    remo_job *job;
    remo_status status = remo_job_start(&options, &job);
    while (!status && fgets(rule, sizeof rule, stdin)) status = feed_rule(job, rule);
    if (!status) status = remo_job_finish(job);

    if (status) fprintf(stderr, "feed: %s\n", remo_job_error(job));
    remo_job_free(job);
    return status;
}
