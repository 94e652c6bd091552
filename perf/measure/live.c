#include "perf/measure/live.h"

#include <poll.h>
#include <stdio.h>

enum { CONNECT_MILLISECONDS = 1, REPLY_MILLISECONDS = 100, DYING_NAPS = 50 };

remo_status perf_live_check_running(perf_live *live) {
    return perf_child_running(&live->child)
               ? REMO_OK
               : base_fail(&live->run->trial->note, REMO_FAILED, "the job ended before it was told to");
}

bool perf_live_has_settled(perf_live *live) {
    perf_timeline_read(&live->timeline, live->run->timeline_path);
    return perf_timeline_covering(&live->timeline, live->run->events);
}

remo_status perf_live_await_settled(perf_live *live) {
    for (; !perf_live_has_settled(live); perf_nap())
        if (perf_live_check_running(live)) return REMO_FAILED;
    return REMO_OK;
}

double perf_live_load_seconds(const perf_live *live) {
    const perf_mark *settled = perf_timeline_covering(&live->timeline, live->run->events);
    return (double)(settled->nanoseconds - live->timeline.marks.items[0].nanoseconds) / 1e9;
}

remo_status perf_live_connect(perf_live *live, perf_http *link) {
    for (; !perf_http_open(link, live->socket_path); poll(NULL, 0, CONNECT_MILLISECONDS))
        if (perf_live_check_running(live)) return REMO_FAILED;
    return REMO_OK;
}

remo_status perf_live_ask(perf_live *live, const char *target, const char *body, json_t **reply) {
    base_error *note = &live->run->trial->note;
    perf_http link;
    remo_status status = perf_live_connect(live, &link);
    if (!status) status = perf_http_send(&link, target, body, note);
    while (!status && !link.status) {
        bool has_news = poll(&(struct pollfd){.fd = link.descriptor, .events = POLLIN}, 1, REPLY_MILLISECONDS) > 0;
        status = has_news ? perf_http_receive(&link, note) : perf_live_check_running(live);
    }
    if (!status && link.status != PERF_HTTP_OK)
        status = base_fail(note, REMO_FAILED, "%s got %d: %.*s", target, link.status, (int)strcspn(link.body, "\n"),
                           link.body);
    if (reply) *reply = status ? NULL : json_loads(link.body, JSON_DECODE_INT_AS_REAL, NULL);
    perf_http_close(&link);
    return status;
}

/* If the job is dying, what it says tells more than the connection that broke. */
static void give_up(perf_live *live) {
    for (int naps = 0; naps < DYING_NAPS && perf_child_running(&live->child); naps++) perf_nap();
    if (perf_child_running(&live->child))
        perf_child_abandon(&live->child);
    else
        perf_child_finish(&live->child, &live->run->trial->note);
}

static perf_outcome visit_and_stop(perf_live *live, perf_live_visit *visit, void *context) {
    perf_outcome outcome = visit(live, context);
    if (outcome < PERF_SKIPPED && (perf_live_await_settled(live) || perf_live_ask(live, "/v1/stop", "", NULL)))
        outcome = PERF_FAILED;
    if (outcome >= PERF_SKIPPED) {
        give_up(live);
        return outcome;
    }
    if (perf_child_finish(&live->child, &live->run->trial->note) || perf_job_read_stats(live->run)) return PERF_FAILED;
    return perf_job_check(live->run) ? PERF_WRONG : PERF_VERTICES_AGREE;
}

perf_outcome perf_live_run(perf_job *run, const perf_words *more, perf_live_visit *visit, void *context) {
    perf_trial *trial = run->trial;
    perf_live live = {.run = run, .socket_path = perf_job_path(run, "socket")};
    char *address = base_format("unix:%s", live.socket_path);
    perf_words command = perf_job_command(run);
    perf_job_add_outputs(run, &command);
    perf_words_add_option(&command, "--timeline", run->timeline_path);
    perf_words_add_option(&command, "--listen", address);
    perf_words_add(&command, run->stream->whole);
    for (size_t i = 0; more && i < more->count; i++) perf_words_add(&command, more->items[i]);

    /* An earlier job of the trial may have left them. */
    remove(run->timeline_path);
    remove(run->result);
    perf_outcome outcome = PERF_FAILED;
    if (!perf_child_start(&live.child, &command, trial->folder, trial->settings->timeout_seconds, &trial->note))
        outcome = visit_and_stop(&live, visit, context);
    free(live.timeline.marks.items);
    perf_words_free(&command);
    free(address);
    return outcome;
}
