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

void sim_oracle_write_arrival(sim_oracle *oracle, sim_algorithm algorithm) {
    const sim_scenario *scenario = oracle->scenario;
    double times[SIM_MOST_VERTICES];
    for (int v = 0; v < SIM_MOST_VERTICES; v++) times[v] = v ? INFINITY : -INFINITY;
    for (bool spreads = true; spreads;) {
        spreads = false;
        for (size_t i = 0; i < oracle->contacts.count; i++) {
            sim_arc contact = oracle->contacts.items[i];
            if (algorithm == SIM_TRAIL && (contact.fee < 3 || contact.weight < 0.5)) continue;
            if (times[contact.from] > contact.time || times[contact.to] <= contact.time) continue;
            times[contact.to] = contact.time;
            spreads = true;
        }
    }
    for (int v = 0; v < scenario->vertices; v++)
        if (oracle->exists[v]) base_bytes_printf(&oracle->rows[v], "\t%.17g", times[v]);
}
