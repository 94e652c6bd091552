/* How many ranks a load deserves. Pure arithmetic: autoscale.c measures, and acts. */
#ifndef SERVE_POLICY_H
#define SERVE_POLICY_H

#include <stdint.h>

typedef struct {
    uint32_t least_ranks, most_ranks;
    double seconds; /* the time scale: of the moving average and the cool-downs, and the lag that is too much */
} serve_policy;

/* Moving averages over the time since the last scaling. Start it as {0}. */
typedef struct {
    double busy; /* the share of their time that ranks spend working, from 0 to 1 */
    double lag_seconds;
    double seconds; /* for which it has been measured */
} serve_load;

typedef struct {
    uint32_t ranks;
    const char *reason; /* NULL if the number stays */
} serve_decision;

/* With one more reading, which covers `sample.seconds`. */
serve_load serve_policy_average(const serve_policy *policy, serve_load load, serve_load sample);
serve_decision serve_policy_decide(const serve_policy *policy, serve_load load, uint32_t ranks);

#endif
