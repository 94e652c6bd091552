/* A job under --autoscale is offered a low rate, more than one rank can take, and the low rate again. A job that stays
 * on one rank first finds how much that is. */
#include <inttypes.h>
#include <time.h>

#include "base/clock.h"
#include "perf/measure/live.h"
#include "perf/measure/replay.h"
#include "perf/measure/trial_remo.h"

/* Shares of what one rank can take. */
#define LOW_RATE 0.1
#define HIGH_RATE 1.2

/* In units of the autoscaler's time scale. */
enum { STEP_UP = 2, STEP_DOWN = 8, CALM = 7, LONGEST_SHEDDING = 10, MOMENTS_PER_UNIT = 4 };
enum { DEFAULT_UNIT_SECONDS = 2, FLOOD_EVENTS = 1 << 20, PAUSE_NANOSECONDS = 20000000 };

typedef struct {
    perf_replay replay;
    double unit;     /* seconds */
    double capacity; /* of one rank, in events a second */
} load;

static double unit_seconds(void) {
    const char *text = getenv("REMO_AUTOSCALE_SECONDS");
    double seconds = text ? strtod(text, NULL) : 0;
    return seconds > 0 ? seconds : DEFAULT_UNIT_SECONDS;
}

static double seconds_since(uint64_t start) { return (double)(base_nanoseconds() - start) / 1e9; }

static remo_status send_the_rest(perf_live *live, perf_replay *replay, uint64_t events) {
    for (; perf_replay_sent(replay) < events; perf_replay_offer(replay, events))
        if (perf_live_check_running(live)) return REMO_FAILED;
    live->run->events += events;
    return perf_live_await_settled(live);
}

static perf_outcome find_capacity(perf_live *live, void *context) {
    load *offer = context;
    if (perf_live_await_settled(live)) return PERF_FAILED;
    uint64_t start = base_nanoseconds(), events = 0;
    while (seconds_since(start) < offer->unit && perf_child_running(&live->child))
        perf_replay_offer(&offer->replay, events = perf_replay_sent(&offer->replay) + FLOOD_EVENTS);
    if (send_the_rest(live, &offer->replay, events)) return PERF_FAILED;
    offer->capacity = (double)events / seconds_since(start);
    return PERF_UNCHECKED;
}

static double offered_by(const load *offer, double seconds) {
    double high_seconds = fmax(0, fmin(seconds, STEP_DOWN * offer->unit) - STEP_UP * offer->unit);
    return offer->capacity * (LOW_RATE * seconds + (HIGH_RATE - LOW_RATE) * high_seconds);
}

static double metric_in(const char *text, const char *name) {
    char *opening = base_format("\n%s ", name);
    const char *line = strstr(text, opening);
    double value = line ? strtod(line + strlen(opening), NULL) : NAN;
    free(opening);
    return value;
}

/* Readings of /metrics. The feeder does not wait for them, since a job that is moving partitions may answer late. */
typedef struct {
    perf_http link;
    bool waiting;
    double due;                     /* seconds */
    double seconds, settled_events; /* of the last one */
} readings;

static remo_status keep_trace(perf_trial *trial, const load *offer, readings *read, double seconds) {
    if (!read->waiting) {
        read->waiting = seconds >= read->due;
        return read->waiting ? perf_http_send(&read->link, "/metrics", NULL, &trial->note) : REMO_OK;
    }
    if (perf_http_receive(&read->link, &trial->note)) return REMO_FAILED;
    if (!read->link.status) return REMO_OK;
    double settled = metric_in(read->link.body, "remo_settled_events_total"),
           ranks = metric_in(read->link.body, "remo_ranks");
    if (isnan(settled + ranks))
        return base_fail(&trial->note, REMO_FAILED, "/metrics got %d, without ranks and settled events",
                         read->link.status);
    double span = seconds - read->seconds, offered = offered_by(offer, seconds) - offered_by(offer, read->seconds);
    BASE_PUSH(trial->trace, (perf_moment){seconds, offered / span, (settled - read->settled_events) / span, ranks});
    double interval = offer->unit / MOMENTS_PER_UNIT;
    *read = (readings){read->link, false, (round(seconds / interval) + 1) * interval, seconds, settled};
    return REMO_OK;
}

/* Loading the graph is a step up too, so the job may have ranks to shed first. */
static remo_status await_one_rank(perf_live *live, perf_http *link, double unit) {
    base_error *note = &live->run->trial->note;
    for (uint64_t start = base_nanoseconds(); seconds_since(start) < LONGEST_SHEDDING * unit + 1;) {
        if (perf_http_send(link, "/metrics", NULL, note)) return REMO_FAILED;
        do {
            nanosleep(&(struct timespec){.tv_nsec = PAUSE_NANOSECONDS}, NULL);
            if (perf_live_check_running(live) || perf_http_receive(link, note)) return REMO_FAILED;
        } while (!link->status);
        if (metric_in(link->body, "remo_ranks") == 1) break;
    }
    return REMO_OK;
}

static perf_outcome offer_step(perf_live *live, void *context) {
    load *offer = context;
    readings read = {.due = offer->unit / MOMENTS_PER_UNIT, .settled_events = (double)live->run->events};
    live->run->ranks = 0;
    if (perf_live_await_settled(live) || perf_live_connect(live, &read.link)) return PERF_FAILED;
    remo_status status = await_one_rank(live, &read.link, offer->unit);
    uint64_t start = base_nanoseconds(), events = 0;
    for (double seconds, calm_from = STEP_DOWN * offer->unit;
         !status && (seconds = seconds_since(start)) < calm_from + CALM * offer->unit;) {
        events = (uint64_t)offered_by(offer, seconds);
        perf_replay_offer(&offer->replay, events);
        /* What the job could not take in time is still owed, and keeps it busy past the step. */
        if ((double)(events - perf_replay_sent(&offer->replay)) > LOW_RATE * offer->capacity * offer->unit)
            calm_from = fmax(calm_from, seconds);
        status = perf_live_check_running(live);
        if (!status) status = keep_trace(live->run->trial, offer, &read, seconds_since(start));
    }
    perf_http_close(&read.link);
    return status || send_the_rest(live, &offer->replay, events) ? PERF_FAILED : PERF_UNCHECKED;
}

static void take_response(perf_trial *trial, double unit) {
    double *figures = trial->figures, up = STEP_UP * unit, down = STEP_DOWN * unit;
    double before = 1, at_end_of_step = 1, last = 1;
    for (size_t i = 0; i < trial->trace.count; i++) {
        perf_moment at = trial->trace.items[i];
        if (at.seconds <= up) before = at.ranks;
        if (at.seconds <= down) at_end_of_step = at.ranks;
        if (at.ranks > before && isnan(figures[PERF_RISE_SECONDS])) figures[PERF_RISE_SECONDS] = at.seconds - up;
        if (at.ranks < at_end_of_step && isnan(figures[PERF_FALL_SECONDS]))
            figures[PERF_FALL_SECONDS] = at.seconds - down;
        last = at.ranks;
    }
    figures[PERF_RANKS_GAINED] = fmax(0, at_end_of_step - before);
    figures[PERF_RANKS_SHED] = fmax(0, at_end_of_step - last);
}

static perf_outcome run_fed(perf_job *run, const char *fifo_name, const char *limits, perf_live_visit *visit,
                            load *offer) {
    const char *fifo = perf_job_path(run, fifo_name);
    perf_words more = {0};
    perf_words_add(&more, fifo);
    perf_words_add_option(&more, "--autoscale", limits);
    run->ranks = 1;
    run->events = run->stream->events;
    perf_outcome outcome = PERF_FAILED;
    if (!perf_replay_open(&offer->replay, run->stream, fifo, &run->trial->note))
        outcome = perf_live_run(run, &more, visit, offer);
    perf_replay_close(&offer->replay);
    perf_words_free(&more);
    return outcome;
}

perf_outcome perf_trial_autoscale(perf_job *run) {
    load offer = {.unit = unit_seconds()};
    char *limits = base_format("1:%" PRIu64, run->measured->ranks);
    perf_outcome outcome = run_fed(run, "flood.bin", NULL, find_capacity, &offer);
    if (outcome < PERF_SKIPPED) outcome = run_fed(run, "step.bin", limits, offer_step, &offer);
    take_response(run->trial, offer.unit);
    free(limits);
    return outcome;
}
