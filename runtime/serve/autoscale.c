/* --autoscale: samples the load, and asks the scaler for the ranks that the policy wants. */
#include <stdio.h>

#include "serve/call.h"
#include "serve/limits.h"
#include "serve/policy.h"
#include "serve/scale.h"
#include "serve/state.h"

enum { DEFAULT_SECONDS = 2, SAMPLES_PER_TIME_SCALE = 8, LONGEST_BACK_OFF = 64 };

struct serve_autoscaler {
    serve_server *server;
    serve_policy policy;
    struct event *timer;
    serve_load load;
    uint32_t back_off; /* in units of the time scale; doubles with each failure in a row */

    /* The previous reading. `ranks` is 0 if there is none to compare with. */
    uint32_t ranks;
    uint64_t busy_nanoseconds;
    double seconds;
};

static void sample_after(serve_autoscaler *autoscaler, double time_scales) {
    struct timeval pause = serve_timeval(time_scales * autoscaler->policy.seconds);
    event_add(autoscaler->timer, &pause);
}

static void note_scaled(void *context, int status, uint32_t ranks, const char *failure) {
    (void)status;
    serve_autoscaler *autoscaler = context;
    autoscaler->ranks = 0;
    autoscaler->back_off = failure ? BASE_MIN(BASE_MAX(2 * autoscaler->back_off, 2), LONGEST_BACK_OFF) : 0;
    if (failure)
        fprintf(stderr, "remo: autoscale: failed: %s\n", failure);
    else
        fprintf(stderr, "remo: autoscale: now on %u rank%s\n", ranks, ranks == 1 ? "" : "s");
    sample_after(autoscaler, autoscaler->back_off);
}

/* Moving partitions is work too, so the average starts afresh whenever the ranks change. */
static void update_load(serve_autoscaler *autoscaler, const serve_gauges *gauges) {
    const engine_gauges *job = gauges->job;
    uint64_t busy = 0;
    for (size_t i = 0; i < gauges->rank_count; i++) busy += gauges->ranks[i].busy_nanoseconds;
    double seconds = job->seconds - autoscaler->seconds;
    if (job->ranks != autoscaler->ranks || busy < autoscaler->busy_nanoseconds ||
        serve_scaler_busy(autoscaler->server->scaler)) {
        autoscaler->load = (serve_load){0};
    } else if (seconds > 0) {
        double share = (double)(busy - autoscaler->busy_nanoseconds) * 1e-9 / (seconds * job->ranks);
        serve_load sample = {.busy = BASE_MIN(share, 1), .lag_seconds = job->lag_seconds, .seconds = seconds};
        autoscaler->load = serve_policy_average(&autoscaler->policy, autoscaler->load, sample);
    }
    autoscaler->ranks = job->ranks;
    autoscaler->busy_nanoseconds = busy;
    autoscaler->seconds = job->seconds;
}

static void decide(serve_call *call) {
    serve_autoscaler *autoscaler = call->context;
    if (call->request.verdict != ENGINE_DONE) return; /* the job is ending */
    serve_gauges gauges = serve_call_gauges(call);
    update_load(autoscaler, &gauges);
    serve_decision decision = serve_policy_decide(&autoscaler->policy, autoscaler->load, autoscaler->ranks);
    if (!decision.reason || serve_scaler_busy(call->server->scaler)) {
        sample_after(autoscaler, 1.0 / SAMPLES_PER_TIME_SCALE);
        return;
    }
    fprintf(stderr, "remo: autoscale: from %u to %u ranks at %.1f s: %s (busy %.0f%%, lag %.2f s)\n", autoscaler->ranks,
            decision.ranks, autoscaler->seconds, decision.reason, 100 * autoscaler->load.busy,
            autoscaler->load.lag_seconds);
    serve_scaler_start(call->server->scaler, decision.ranks, note_scaled, autoscaler);
}

static void ask_for_gauges(evutil_socket_t descriptor, short what, void *context) {
    (void)descriptor, (void)what;
    serve_autoscaler *autoscaler = context;
    serve_call *call = serve_call_new(autoscaler->server, NULL, ENGINE_ASK_GAUGES, decide);
    call->context = autoscaler;
    serve_call_submit(call);
}

serve_autoscaler *serve_autoscaler_new(serve_server *server) {
    serve_autoscaler *autoscaler = base_alloc(1, sizeof *autoscaler);
    autoscaler->server = server;
    autoscaler->policy = (serve_policy){server->options.least_ranks, server->options.most_ranks,
                                        serve_seconds_from("REMO_AUTOSCALE_SECONDS", DEFAULT_SECONDS)};
    autoscaler->timer = serve_allocated(evtimer_new(server->loop, ask_for_gauges, autoscaler));
    sample_after(autoscaler, 0);
    return autoscaler;
}

void serve_autoscaler_free(serve_autoscaler *autoscaler) {
    event_free(autoscaler->timer);
    free(autoscaler);
}
