/* The snapshots, the result and the counters. */
#include "sim/judge_state.h"

#include <inttypes.h>

static bool ran_at(const sim_record *record, uint64_t events, unsigned algorithms) {
    const sim_program_set *program_sets = record->program_sets.items;
    for (size_t i = 0; i < record->program_sets.count && program_sets[i].events <= events; i++)
        if (program_sets[i].algorithms == algorithms &&
            (i + 1 == record->program_sets.count || program_sets[i + 1].events >= events))
            return true;
    return false;
}

/* Takes the name, which has no ending. */
static remo_status check_snapshot(sim_judge *j, char *name, size_t events, double at) {
    char *path = base_format("%s/%s.tsv", j->config->snapshot_folder, name), *table = sim_read_file(path),
         *beside = base_format("%s/%s.json", j->config->snapshot_folder, name);
    json_t *aggregates = json_load_file(beside, 0, NULL);
    bool failed = sim_judge_table(j, table, path, events, at) || sim_judge_aggregates(j, aggregates) ||
                  (at == SIM_PRESENT && !ran_at(j->record, events, j->oracle->algorithms) &&
                   FAIL(j, "%s has the wrong columns", path));
    json_decref(aggregates);
    free(beside);
    free(table);
    free(path);
    free(name);
    return failed ? REMO_FAILED : REMO_OK;
}

static remo_status check_steps(sim_judge *j) {
    const sim_time_options *time = &j->scenario->time;
    sim_stamps stamps = {0};
    double last = sim_oracle_sort(j->scenario, j->scenario->events.count, &stamps), first = stamps.items[0].time;
    free(stamps.items);
    if (time->has_at) last = fmin(last, time->at);
    size_t count = 0;
    for (int step = (int)ceil(first / time->step) * time->step; step <= last; step += time->step, count++)
        if (check_snapshot(j, base_format("%d", step), j->scenario->events.count, step)) return REMO_FAILED;
    /* An event that is left out as late may still bring empty steps before the first. */
    bool right = j->record->resumptions || time->has_lateness || count == j->outcome->snapshots.count;
    return right ? REMO_OK : FAIL(j, "%zu steps were written, not %zu", j->outcome->snapshots.count, count);
}

static remo_status check_snapshots(sim_judge *j) {
    const sim_scenario *scenario = j->scenario;
    if (scenario->time.step) return check_steps(j);
    for (size_t events = 1; events <= scenario->events.count; events++) {
        bool is_due = scenario->snapshot_every && events % scenario->snapshot_every == 0;
        for (size_t i = 0; i < j->outcome->snapshots.count; i++)
            is_due |= j->outcome->snapshots.items[i].events == events;
        if (is_due && check_snapshot(j, base_format("%012zu", events), events, SIM_PRESENT)) return REMO_FAILED;
    }
    return REMO_OK;
}

static remo_status check_count(sim_judge *j, const char *name, uint64_t got, uint64_t right) {
    return got == right ? REMO_OK : FAIL(j, "%" PRIu64 " %s, not %" PRIu64, got, name, right);
}

static remo_status check_result(sim_judge *j) {
    const engine_outcome *outcome = j->outcome;
    const sim_oracle *oracle = j->oracle;
    size_t events = j->scenario->events.count;
    char *table = sim_read_file(j->config->output_path);
    json_t *aggregates = json_loads(outcome->aggregates ? outcome->aggregates : "{}", 0, NULL);
    bool failed = check_count(j, "events", outcome->events, events) ||
                  sim_judge_table(j, table, "the result", events, SIM_PRESENT) ||
                  check_count(j, "for algorithms", oracle->algorithms,
                              j->record->program_sets.items[j->record->program_sets.count - 1].algorithms) ||
                  sim_judge_aggregates(j, aggregates) ||
                  check_count(j, "edges", outcome->totals.edges, oracle->edges) ||
                  check_count(j, "late events", outcome->late_events, oracle->late_events) ||
                  (sim_judge_knows_absent_removals(j) &&
                   check_count(j, "absent removals", outcome->totals.absent_removals, oracle->absent_removals));
    json_decref(aggregates);
    free(table);
    return failed ? REMO_FAILED : REMO_OK;
}

remo_status sim_judge_job(const sim_scenario *scenario, const engine_config *config, const sim_record *record,
                          const engine_outcome *outcome, base_error *error) {
    sim_scenario as_run = *scenario;
    as_run.events = sim_record_stream(record, scenario);
    sim_judge j = {&as_run, config, record, outcome, error, sim_oracle_create(&as_run), {0}};
    bool failed =
        sim_judge_answers(&j) || (outcome && (check_snapshots(&j) || check_result(&j) || sim_judge_feeds(&j)));
    sim_oracle_destroy(j.oracle);
    free(j.row.text.items);
    free(as_run.events.items);
    return failed ? REMO_FAILED : REMO_OK;
}
