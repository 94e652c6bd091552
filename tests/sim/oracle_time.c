/* The oracle's time: a timed stream is sorted, and then applied like any other. */
#include "sim/oracle.h"

static int compare_stamps(const void *a, const void *b) {
    const sim_stamp *left = a, *right = b;
    return (left->time != right->time ? left->time < right->time : left->index < right->index) ? -1 : 1;
}

double sim_oracle_sort(const sim_scenario *scenario, size_t events, sim_stamps *stamps) {
    double clock = -INFINITY;
    stamps->count = 0;
    for (size_t i = 0; i < events; i++) {
        const sim_event *event = &scenario->events.items[i];
        double time = event->has_time ? event->time : clock;
        if (!scenario->time.has_lateness || time >= clock - scenario->time.lateness)
            BASE_PUSH(*stamps, (sim_stamp){time, i});
        clock = fmax(clock, time);
    }
    if (stamps->count) qsort(stamps->items, stamps->count, sizeof *stamps->items, compare_stamps);
    return clock;
}

void sim_oracle_choose_events(sim_oracle *oracle, size_t events, double at) {
    const sim_time_options *options = &oracle->scenario->time;
    sim_stamps *stamps = &oracle->stamps;
    double clock = sim_oracle_sort(oracle->scenario, events, stamps);
    if (at == SIM_PRESENT) at = options->has_at ? options->at : clock;
    oracle->late_events = events - stamps->count;
    size_t kept = 0;
    for (size_t i = 0; i < stamps->count; i++) {
        sim_stamp stamp = stamps->items[i];
        if (stamp.time <= at && (!options->window || stamp.time > at - options->window)) stamps->items[kept++] = stamp;
    }
    stamps->count = kept;
}

static bool cross(double *times, int from, int to, double time) {
    if (times[from] > time || times[to] <= time) return false;
    times[to] = time;
    return true;
}

void sim_oracle_write_arrival(sim_oracle *oracle) {
    const sim_scenario *scenario = oracle->scenario;
    double times[SIM_MOST_VERTICES];
    for (int v = 0; v < SIM_MOST_VERTICES; v++) times[v] = v ? INFINITY : -INFINITY;
    for (bool spreads = true; spreads;) {
        spreads = false;
        for (size_t place = 0; place < oracle->stamps.count; place++) {
            sim_stamp stamp = oracle->stamps.items[place];
            sim_event event = scenario->events.items[stamp.index];
            int u = event.src, v = event.dst;
            if (event.removes || v == SIM_NO_VERTEX || oracle->weights[u][v] == SIM_NO_EDGE ||
                place < oracle->born[u][v])
                continue;
            spreads |= cross(times, u, v, stamp.time) || (!scenario->directed && cross(times, v, u, stamp.time));
        }
    }
    for (int v = 0; v < scenario->vertices; v++)
        if (oracle->exists[v]) base_bytes_printf(&oracle->rows[v], "\t%.17g", times[v]);
}
