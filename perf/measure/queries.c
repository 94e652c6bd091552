#include "perf/measure/queries.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/hash.h"

enum { LOOK_NANOSECONDS = 10000000 };

typedef struct {
    perf_http link;
    const baseline_row *asked; /* NULL while it is free */
    uint64_t number;
} connection;

typedef struct {
    perf_live *live;
    const baseline_rows *right;
    perf_schedule schedule; /* with no rate, every query is due at once */
    uint64_t end;           /* none is due from then on */
    uint64_t random, sent, answered;
    perf_numbers answered_at; /* by query, if there is a rate */
    connection connections[PERF_QUERY_CONNECTIONS];
} client;

static uint64_t next_due(const client *asker, uint64_t now) {
    return asker->schedule.rate ? perf_schedule_due(&asker->schedule, asker->sent) : now;
}

static remo_status send_due(client *asker, uint64_t now) {
    for (connection *free_one = asker->connections; free_one < asker->connections + PERF_QUERY_CONNECTIONS;
         free_one++) {
        if (next_due(asker, now) > now || next_due(asker, now) >= asker->end) break;
        if (free_one->asked) continue;
        free_one->asked = &asker->right->items[base_random(&asker->random) % asker->right->count];
        free_one->number = asker->sent++;
        if (asker->schedule.rate) BASE_PUSH(asker->answered_at, 0);
        char target[64];
        snprintf(target, sizeof target, "/v1/vertices/%" PRIu64, free_one->asked->key);
        if (perf_http_send(&free_one->link, target, NULL, &asker->live->run->trial->note)) return REMO_FAILED;
    }
    return REMO_OK;
}

static double level_in(const json_t *row) {
    const char *word = json_string_value(json_object_get(row, "bfs.level"));
    return word && !strcmp(word, "inf") ? INFINITY : perf_json_number(row, "bfs.level");
}

/* The stream only adds edges, so before its end a vertex may be absent or further away, but never nearer. */
static bool reply_agrees(const client *asker, const connection *answered) {
    const perf_http *link = &answered->link;
    bool early = asker->schedule.rate && perf_http_header(link, "Remo-Events") < (double)asker->live->run->events;
    if (link->status != PERF_HTTP_OK) return early && link->status == PERF_HTTP_NOT_FOUND;
    json_t *row = json_loads(link->body, 0, NULL);
    double level = level_in(row), last = answered->asked->value.number;
    bool agrees =
        perf_json_number(row, "vertex") == (double)answered->asked->key && (early ? level >= last : level == last);
    json_decref(row);
    return agrees;
}

static perf_outcome take_reply(client *asker, connection *waiting) {
    base_error *note = &asker->live->run->trial->note;
    const perf_http *link = &waiting->link;
    if (perf_http_receive(&waiting->link, note)) return PERF_FAILED;
    if (!link->status) return PERF_UNCHECKED;
    if (asker->schedule.rate) asker->answered_at.items[waiting->number] = base_nanoseconds();
    if (!reply_agrees(asker, waiting)) {
        base_fail(note, REMO_FAILED, "vertex %" PRIu64 " ends at level %g, but a query got %d: %.*s",
                  waiting->asked->key, waiting->asked->value.number, link->status, (int)strcspn(link->body, "\n"),
                  link->body);
        return PERF_WRONG;
    }
    waiting->asked = NULL;
    asker->answered++;
    return PERF_UNCHECKED;
}

/* Waits for replies, or until a query falls due that a connection is free for. */
static perf_outcome take_replies(client *asker) {
    struct pollfd watched[PERF_QUERY_CONNECTIONS];
    for (size_t i = 0; i < PERF_QUERY_CONNECTIONS; i++)
        watched[i] =
            (struct pollfd){asker->connections[i].asked ? asker->connections[i].link.descriptor : -1, POLLIN, 0};
    uint64_t now = base_nanoseconds(), due = next_due(asker, now), wait = LOOK_NANOSECONDS;
    if (asker->sent - asker->answered < PERF_QUERY_CONNECTIONS && due < asker->end)
        wait = BASE_MIN(wait, due - BASE_MIN(due, now));
    ppoll(watched, PERF_QUERY_CONNECTIONS, &(struct timespec){.tv_nsec = (long)wait}, NULL);
    perf_outcome outcome = PERF_UNCHECKED;
    for (size_t i = 0; outcome < PERF_SKIPPED && i < PERF_QUERY_CONNECTIONS; i++)
        if (watched[i].revents) outcome = take_reply(asker, &asker->connections[i]);
    return outcome;
}

static perf_outcome exchange(client *asker) {
    perf_live *live = asker->live;
    perf_outcome outcome = PERF_UNCHECKED;
    for (uint64_t next_look = 0; outcome < PERF_SKIPPED; outcome = take_replies(asker)) {
        uint64_t now = base_nanoseconds();
        if (now >= next_look) {
            next_look = now + LOOK_NANOSECONDS;
            if (perf_live_check_running(live)) return PERF_FAILED;
            if (asker->end == UINT64_MAX && perf_live_has_settled(live))
                asker->end = perf_timeline_covering(&live->timeline, live->run->events)->nanoseconds;
        }
        if (send_due(asker, now)) return PERF_FAILED;
        if (asker->answered == asker->sent && next_due(asker, now) >= asker->end) break;
    }
    return outcome;
}

/* With no `nanoseconds`, until the stream has settled. */
static perf_outcome query(client *asker, uint64_t nanoseconds) {
    size_t opened = 0;
    while (opened < PERF_QUERY_CONNECTIONS && !perf_live_connect(asker->live, &asker->connections[opened].link))
        opened++;
    asker->random = asker->live->run->trial->settings->seed;
    asker->schedule.start = base_nanoseconds();
    asker->end = nanoseconds ? asker->schedule.start + nanoseconds : UINT64_MAX;
    perf_outcome outcome = opened == PERF_QUERY_CONNECTIONS ? exchange(asker) : PERF_FAILED;
    while (opened) perf_http_close(&asker->connections[--opened].link);
    return outcome;
}

perf_outcome perf_queries_flat_out(perf_live *live, const baseline_rows *right, uint64_t nanoseconds,
                                   double *per_second) {
    client asker = {.live = live, .right = right};
    perf_outcome outcome = query(&asker, nanoseconds);
    *per_second = (double)asker.answered * 1e9 / (double)(base_nanoseconds() - asker.schedule.start);
    return outcome;
}

perf_outcome perf_queries_on_schedule(perf_live *live, const baseline_rows *right, perf_samples *latencies) {
    client asker = {.live = live, .right = right, .schedule.rate = PERF_QUERY_RATE};
    perf_outcome outcome = query(&asker, 0);
    for (size_t i = 0; outcome < PERF_SKIPPED && i < asker.answered_at.count; i++) {
        uint64_t due = perf_schedule_due(&asker.schedule, i);
        if (due >= live->timeline.marks.items[0].nanoseconds && due < asker.end)
            BASE_PUSH(*latencies, (double)(asker.answered_at.items[i] - due) / 1e6);
    }
    free(asker.answered_at.items);
    return outcome;
}
