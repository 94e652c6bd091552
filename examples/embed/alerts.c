/* Trigger callbacks: outage.remo, compiled into this program, says when a site gains or loses power. */
#include <inttypes.h>
#include <stdio.h>

#include <remo/job.h>

static void print_alert(const remo_alert *alert, void *context) {
    fprintf(context, "after event %" PRIu64 ": %s is %s%s\n", alert->events, alert->vertex.name,
            alert->raised ? "" : "no longer ", alert->trigger);
}

int main(void) {
    const remo_event events[] = {
        {REMO_ADD_EDGE, {.name = "plant"}, {.name = "mill"}, 1},
        {REMO_ADD_EDGE, {.name = "mill"}, {.name = "farm"}, 1},
        {REMO_ADD_EDGE, {.name = "plant"}, {.name = "farm"}, 1},
        {REMO_REMOVE_EDGE, {.name = "plant"}, {.name = "mill"}, 0}, /* the mill draws on the farm: no alert */
        {REMO_REMOVE_EDGE, {.name = "mill"}, {.name = "farm"}, 0},
    };
    /* Triggers are evaluated when the answers settle; here, after every event. */
    const char *arguments[] = {"-p", "plant=plant", "--settle-every", "1", NULL};
    remo_job_options options = {.size = sizeof options,
                                .module = &remo_module_entry,
                                .arguments = arguments,
                                .on_alert = print_alert,
                                .context = stdout};

    remo_job *job;
    remo_status status = remo_job_start(&options, &job);
    if (!status && remo_job_rank(job) == 0) status = remo_job_feed(job, events, sizeof events / sizeof *events);
    if (!status) status = remo_job_finish(job);

    if (status) fprintf(stderr, "alerts: %s\n", remo_job_error(job));
    remo_job_free(job);
    return status;
}
