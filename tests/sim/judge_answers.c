/* The replies of a live job. */
#include "sim/judge_state.h"

#include <inttypes.h>

static remo_status check_program_set(sim_judge *j, const sim_answer *answer) {
    for (size_t i = answer->first_program_set; i <= answer->last_program_set; i++)
        if (j->record->program_sets.items[i].algorithms == j->oracle->algorithms) return REMO_OK;
    return FAIL(j, "an answer has the algorithms %#x, which were not running", j->oracle->algorithms);
}

static remo_status check_vertex(sim_judge *j, const sim_answer *answer) {
    int v = answer->step.number;
    json_t *reply = sim_judge_parse(answer->text);
    sim_judge_read_row(j, reply, &j->row);
    bool is_its_own = strcmp(sim_text_of(reply, "vertex"), j->oracle->ids[v]) == 0;
    json_decref(reply);
    sim_oracle_answer(j->oracle, answer->events, j->row.algorithms, SIM_PRESENT);
    if (answer->is_found != j->oracle->exists[v] ||
        (answer->is_found && !(is_its_own && sim_judge_agrees(j, &j->row, v, &(sim_leeway){.allowed = SIM_TOLERANCE}))))
        return FAIL(j, "a query finds %s as%s, not%s", j->oracle->ids[v],
                    answer->is_found ? j->row.text.items : " absent",
                    j->oracle->exists[v] ? j->oracle->rows[v].items : " absent");
    return answer->is_found ? check_program_set(j, answer) : REMO_OK;
}

static uint64_t count_of(const json_t *stats, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(stats, key));
}

static remo_status check_stats(sim_judge *j, const sim_answer *answer, const json_t *stats) {
    const sim_oracle *oracle = j->oracle;
    sim_oracle_answer(j->oracle, answer->events, j->record->program_sets.items[answer->first_program_set].algorithms,
                      SIM_PRESENT);
    if (count_of(stats, "events") < answer->promised) return FAIL(j, "the stats are stale: %.600s", answer->text);
    if (!answer->is_calm) return REMO_OK;
    uint64_t vertices = 0;
    for (int v = 0; v < j->scenario->vertices; v++) vertices += oracle->exists[v];
    if (count_of(stats, "events") != answer->events || count_of(stats, "edges") != oracle->edges ||
        count_of(stats, "vertices") != vertices || count_of(stats, "late_events") != oracle->late_events ||
        (sim_judge_knows_absent_removals(j) && count_of(stats, "absent_removals") != oracle->absent_removals))
        return FAIL(j, "there are %" PRIu64 " vertices and %" PRIu64 " edges, but the stats are %.600s", vertices,
                    oracle->edges, answer->text);
    return answer->first_program_set == answer->last_program_set
               ? sim_judge_aggregates(j, json_object_get(stats, "aggregates"))
               : REMO_OK;
}

static bool is_in_history(const sim_scenario *scenario, sim_event event, int u, int v, bool is_present) {
    if (v == SIM_NO_VERTEX)
        return event.dst == SIM_NO_VERTEX ? event.src == u : !event.removes && (event.src == u || event.dst == u);
    if (event.dst == SIM_NO_VERTEX) return event.removes && is_present && (event.src == u || event.src == v);
    return (event.src == u && event.dst == v) || (!scenario->directed && event.src == v && event.dst == u);
}

typedef BASE_VECTOR(int) key_list;

/* Keeps a key, or 0, for each record of a pair. */
static void follow_records(key_list *keys, sim_event event) {
    size_t kept = 0;
    for (size_t i = 0; i < keys->count; i++)
        if (event.key ? keys->items[i] != event.key : !event.removes) keys->items[kept++] = keys->items[i];
    keys->count = kept;
    if (!event.removes) BASE_PUSH(*keys, event.key);
}

static void write_history(const sim_judge *j, const sim_answer *answer, base_bytes *out) {
    sim_stamps stamps = {0};
    sim_oracle_sort(j->scenario, answer->events, &stamps);
    key_list records = {0};
    bool of_edge = answer->step.other != SIM_NO_VERTEX;
    for (size_t i = 0; i < stamps.count; i++) {
        sim_event event = j->scenario->events.items[stamps.items[i].index];
        if (!is_in_history(j->scenario, event, answer->step.number, answer->step.other, records.count)) continue;
        follow_records(&records, event);
        base_bytes_printf(out, " %s#%zu@%.0f", event.removes ? "remove" : "add", stamps.items[i].index + 1,
                          stamps.items[i].time);
        if (of_edge && !event.removes) base_bytes_printf(out, "*%.17g", event.weight);
        if (of_edge && event.has_fee && j->scenario->time.history) base_bytes_printf(out, "$%d", event.fee);
    }
    free(records.items);
    free(stamps.items);
}

static void read_history(const json_t *entries, base_bytes *out) {
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        const char *weight = sim_text_of(entry, "weight"),
                   *fee = sim_text_of(json_object_get(entry, "properties"), "fee");
        base_bytes_printf(out, " %s#%s@%s", sim_text_of(entry, "op"), sim_text_of(entry, "event"),
                          sim_text_of(entry, "time"));
        if (*weight) base_bytes_printf(out, "*%.17g", strtod(weight, NULL));
        if (*fee) base_bytes_printf(out, "$%s", fee);
    }
}

static remo_status check_history(sim_judge *j, const sim_answer *answer) {
    base_bytes got = {0}, right = {0};
    base_bytes_printf(&got, ":");
    base_bytes_printf(&right, ":");
    json_t *reply = sim_judge_parse(answer->text);
    read_history(json_object_get(reply, "history"), &got);
    write_history(j, answer, &right);
    bool agrees = strcmp(got.items, right.items) == 0;
    if (!agrees)
        base_fail(j->error, REMO_FAILED, "after %" PRIu64 " events, the history of %d %d is%.400s, not%.400s",
                  answer->events, answer->step.number, answer->step.other, got.items, right.items);
    json_decref(reply);
    free(got.items);
    free(right.items);
    return agrees ? REMO_OK : REMO_FAILED;
}

/* Under --step the present is the step being written, which no reply names. */
static remo_status check_answer(sim_judge *j, const sim_answer *answer) {
    sim_deed deed = answer->step.deed;
    if (deed == SIM_ASK_HISTORY) return answer->is_calm ? check_history(j, answer) : REMO_OK;
    if (j->scenario->time.step && deed != SIM_ASK_PAST) return REMO_OK;
    if (deed == SIM_ASK_STATS) {
        json_t *stats = json_loads(answer->text, 0, NULL);
        remo_status status = check_stats(j, answer, stats);
        json_decref(stats);
        return status;
    }
    if (answer->events < answer->promised || answer->events > j->scenario->events.count)
        return base_fail(j->error, REMO_FAILED,
                         "an answer is for %" PRIu64 " events, after %" PRIu64 " were acknowledged", answer->events,
                         answer->promised);
    if (deed == SIM_ASK_VERTEX) return check_vertex(j, answer);
    bool is_past = deed == SIM_ASK_PAST;
    char *table = base_format("%s", answer->text);
    remo_status status = sim_judge_table(j, table, is_past ? "a past snapshot" : "a snapshot", answer->events,
                                         is_past ? (double)answer->step.number : SIM_PRESENT);
    free(table);
    return status ? status : check_program_set(j, answer);
}

remo_status sim_judge_answers(sim_judge *j) {
    for (size_t i = 0; i < j->record->answers.count; i++)
        if (check_answer(j, &j->record->answers.items[i])) return REMO_FAILED;
    return REMO_OK;
}
