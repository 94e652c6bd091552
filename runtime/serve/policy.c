#include "serve/policy.h"

#include <stdbool.h>

#include "base/memory.h"

/* Either change aims at a share between the two that cause one, so a steady load never makes the job swing. */
#define SATURATED 0.9
#define TOO_BUSY 0.8
#define AIM 0.6
#define AIM_WHEN_SHRINKING 0.5

/* In units of the time scale. Ranks are given up more slowly than they are taken. */
#define GROWING_COOL_DOWN 1.0
#define SHRINKING_COOL_DOWN 3.0
#define TOO_MUCH_LAG 0.5

serve_load serve_policy_average(const serve_policy *policy, serve_load load, serve_load sample) {
    if (sample.seconds <= 0) return load;
    double weight = sample.seconds / (sample.seconds + BASE_MIN(load.seconds, policy->seconds / 2));
    return (serve_load){.busy = load.busy + weight * (sample.busy - load.busy),
                        .lag_seconds = load.lag_seconds + weight * (sample.lag_seconds - load.lag_seconds),
                        .seconds = load.seconds + sample.seconds};
}

static serve_decision move_to(const serve_policy *policy, uint32_t ranks, double wanted, const char *reason) {
    uint32_t chosen = policy->most_ranks;
    if (wanted < chosen) chosen = (uint32_t)wanted + ((uint32_t)wanted < wanted);
    chosen = BASE_MAX(chosen, policy->least_ranks);
    return (serve_decision){chosen, chosen == ranks ? NULL : reason};
}

serve_decision serve_policy_decide(const serve_policy *policy, serve_load load, uint32_t ranks) {
    if (ranks < policy->least_ranks) return (serve_decision){policy->least_ranks, "below the minimum"};
    if (ranks > policy->most_ranks) return (serve_decision){policy->most_ranks, "above the maximum"};
    double work = load.busy * ranks, age = load.seconds / policy->seconds;
    bool lags = load.lag_seconds > TOO_MUCH_LAG * policy->seconds;
    if (age < GROWING_COOL_DOWN) return (serve_decision){ranks, NULL};
    /* Saturated ranks do not show how much more is wanted. Lag among idle ones has a cause that more would not cure. */
    if (load.busy > SATURATED) return move_to(policy, ranks, 2.0 * ranks, "the ranks are saturated");
    if (lags && load.busy > AIM) return move_to(policy, ranks, 2.0 * ranks, "answers lag behind the stream");
    if (load.busy > TOO_BUSY) return move_to(policy, ranks, work / AIM, "the ranks are busy");
    if (age >= SHRINKING_COOL_DOWN && !lags && load.busy < AIM_WHEN_SHRINKING)
        return move_to(policy, ranks, work / AIM_WHEN_SHRINKING, "fewer ranks would do");
    return (serve_decision){ranks, NULL};
}
