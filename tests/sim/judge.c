#include "sim/judge.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include <jansson.h>

#include "sim/oracle.h"

enum { TRIGGERS = 3 };
static const char *const trigger_names[TRIGGERS] = {SIM_WHEN, "near", "mixed"};

typedef struct {
    FILE *file;
    json_t *next;
} feed;

typedef struct {
    const sim_scenario *scenario;
    const char *folder;
    base_error *error;
    sim_oracle *oracle;
    feed alerts, changes;
    bool raised[TRIGGERS][SIM_MOST_VERTICES], told[SIM_MOST_VERTICES];
    base_bytes rows[SIM_MOST_VERTICES]; /* as the changes have it */
    base_bytes fields;
    char *line;
    size_t line_capacity;
} judge;

#define FAIL(j, format, ...) \
    base_fail((j)->error, REMO_FAILED, "after %zu events: " format, (j)->oracle->applied, __VA_ARGS__)

static FILE *open_in_folder(const judge *j, const char *name) {
    char *path = base_format("%s/%s", j->folder, name);
    FILE *file = fopen(path, "r");
    free(path);
    return file;
}

static bool read_line(judge *j, FILE *file) {
    if (!file || getline(&j->line, &j->line_capacity, file) <= 0) return false;
    j->line[strcspn(j->line, "\n")] = 0;
    return true;
}

/* An id stays as it is; any other number, alone or after the colon in a list, is spelt as the oracle spells it. */
static void add_field(judge *j, const char *field) {
    char *end;
    double number = strtod(field, &end);
    base_bytes_printf(&j->fields, "\t");
    if (*field && !*end && sim_oracle_vertex(j->oracle, field) == SIM_NO_VERTEX) {
        base_bytes_printf(&j->fields, "%.17g", number);
        return;
    }
    for (const char *colon; (colon = strchr(field, ':')); field = end) {
        number = strtod(colon + 1, &end);
        base_bytes_printf(&j->fields, "%.*s:%.17g", (int)(colon - field), field, number);
    }
    base_bytes_printf(&j->fields, "%s", field);
}

enum { MOST_INEXACT = 2 };

/* `errors` adds up, for each field that the oracle marks as inexact, how far it is off. */
static bool rows_agree(const char *got, const char *right, double errors[MOST_INEXACT]) {
    for (double *error = errors; *right;) {
        if (*right != '~') {
            if (*got++ != *right++) return false;
            continue;
        }
        char *got_end, *right_end;
        *error += fabs(strtod(got, &got_end) - strtod(right + 1, &right_end));
        if (got_end == got || !(*error++ <= SIM_TOLERANCE)) return false;
        got = got_end;
        right = right_end;
    }
    return !*got;
}

static void clear_fields(judge *j) {
    j->fields.count = 0;
    base_bytes_printf(&j->fields, "%s", "");
}

static remo_status compare_rows(judge *j, FILE *file, const char *name) {
    if (!read_line(j, file) || strncmp(j->line, "vertex", strlen("vertex")) != 0)
        return FAIL(j, "%s is missing or has no header", name);
    double errors[MOST_INEXACT] = {0};
    for (int i = 0; i < j->scenario->vertices; i++) {
        int v = j->oracle->by_output[i];
        const char *id = j->oracle->ids[v], *right = j->oracle->rows[v].items;
        if (!j->oracle->exists[v]) continue;
        if (!read_line(j, file)) return FAIL(j, "%s ends before %s", name, id);
        char *rest = j->line;
        if (strcmp(strsep(&rest, "\t"), id) != 0) return FAIL(j, "%s has %s where %s belongs", name, j->line, id);
        for (clear_fields(j); rest;) add_field(j, strsep(&rest, "\t"));
        if (!rows_agree(j->fields.items, right, errors))
            return FAIL(j, "%s has %s as%s, not%s", name, id, j->fields.items, right);
    }
    return read_line(j, file) ? FAIL(j, "%s has the extra row %s", name, j->line) : REMO_OK;
}

static remo_status check_table(judge *j, const char *name) {
    FILE *file = open_in_folder(j, name);
    remo_status status = compare_rows(j, file, name);
    if (file) fclose(file);
    return status;
}

/* Jansson holds no integer past 2^63, so every bare number is put in quotes first. */
static void advance_feed(judge *j, feed *from) {
    json_decref(from->next);
    from->next = NULL;
    if (!read_line(j, from->file)) return;
    base_bytes quoted = {0};
    bool in_string = false;
    for (const char *c = j->line; *c;) {
        size_t digits = in_string || *c == 'e' ? 0 : strspn(c, "0123456789+-.e");
        in_string ^= *c == '"';
        base_bytes_printf(&quoted, digits ? "\"%.*s\"" : "%.*s", digits ? (int)digits : 1, c);
        c += digits ? digits : 1;
    }
    from->next = json_loads(quoted.items ? quoted.items : "", 0, NULL);
    if (!from->next) from->next = json_object();
    free(quoted.items);
}

static const char *text_of(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static bool is_due(const judge *j, const feed *from) {
    return from->next && strtoull(text_of(from->next, "events"), NULL, 10) == j->oracle->applied;
}

static remo_status check_alerts(judge *j) {
    for (; is_due(j, &j->alerts); advance_feed(j, &j->alerts)) {
        const json_t *alert = j->alerts.next;
        int v = sim_oracle_vertex(j->oracle, text_of(alert, "vertex")), trigger = 0;
        while (trigger < TRIGGERS && strcmp(trigger_names[trigger], text_of(alert, "trigger")) != 0) trigger++;
        bool raised = strcmp(text_of(alert, "state"), "raised") == 0;
        if (v == SIM_NO_VERTEX || trigger == TRIGGERS || j->raised[trigger][v] == raised)
            return FAIL(j, "a needless alert of %s for %s", text_of(alert, "trigger"), text_of(alert, "vertex"));
        const bool *holds[TRIGGERS] = {j->oracle->near_bfs, j->oracle->near_upstream, j->oracle->mixed};
        if (holds[trigger][v] != raised)
            return FAIL(j, "a false alert of %s for %s", trigger_names[trigger], j->oracle->ids[v]);
        j->raised[trigger][v] = raised;
    }
    for (int v = 0; v < j->scenario->vertices; v++)
        if (j->raised[0][v] != j->oracle->near_bfs[v] || j->raised[1][v] != j->oracle->near_upstream[v] ||
            j->raised[2][v] != j->oracle->mixed[v])
            return FAIL(j, "an alert for %s is missing", j->oracle->ids[v]);
    return REMO_OK;
}

static void spell_change(judge *j, json_t *change) {
    clear_fields(j);
    for (void *at = json_object_iter(change); at; at = json_object_iter_next(change, at)) {
        const json_t *value = json_object_iter_value(at);
        if (!strchr(json_object_iter_key(at), '.')) continue;
        base_bytes field = {0};
        base_bytes_printf(&field, "%s", json_is_string(value) ? json_string_value(value) : "");
        for (size_t i = 0; i < json_array_size(value); i++) {
            const json_t *item = json_array_get(value, i);
            base_bytes_printf(&field, "%s%s", i ? "," : "",
                              json_string_value(json_is_array(item) ? json_array_get(item, 0) : item));
            if (json_is_array(item)) base_bytes_printf(&field, ":%s", json_string_value(json_array_get(item, 1)));
        }
        add_field(j, field.items);
        free(field.items);
    }
}

static remo_status check_changes(judge *j) {
    for (; is_due(j, &j->changes); advance_feed(j, &j->changes)) {
        int v = sim_oracle_vertex(j->oracle, text_of(j->changes.next, "vertex"));
        bool stays = !json_is_true(json_object_get(j->changes.next, "removed"));
        spell_change(j, j->changes.next);
        if (v == SIM_NO_VERTEX || (j->told[v] == stays && (!stays || strcmp(j->rows[v].items, j->fields.items) == 0)))
            return FAIL(j, "a needless change for %s", text_of(j->changes.next, "vertex"));
        j->told[v] = stays;
        j->rows[v].count = 0;
        base_bytes_printf(&j->rows[v], "%s", j->fields.items);
    }
    double errors[MOST_INEXACT] = {0};
    for (int v = 0; v < j->scenario->vertices; v++)
        if (j->told[v] != j->oracle->exists[v] ||
            (j->told[v] && !rows_agree(j->rows[v].items, j->oracle->rows[v].items, errors)))
            return FAIL(j, "the changes leave %s as%s, not%s", j->oracle->ids[v],
                        j->told[v] ? j->rows[v].items : " absent", j->oracle->rows[v].items);
    return REMO_OK;
}

static remo_status check_aggregates(judge *j, json_t *aggregates) {
    const sim_oracle *oracle = j->oracle;
    bool right = !(j->scenario->algorithms & 1U << SIM_BFS) ||
                 (aggregates && json_integer_value(json_object_get(aggregates, "bfs.reached")) == oracle->reached);
    if (j->scenario->algorithms & 1U << SIM_CC) {
        json_t *sizes = json_object();
        int components = 0;
        for (int size = 1; size <= SIM_MOST_VERTICES; size++) {
            char key[16];
            snprintf(key, sizeof key, "%d", size);
            if (oracle->components_of_size[size])
                json_object_set_new(sizes, key, json_integer(oracle->components_of_size[size]));
            components += oracle->components_of_size[size];
        }
        right &= json_equal(json_object_get(aggregates, "cc.sizes"), sizes) &&
                 json_integer_value(json_object_get(aggregates, "cc.components")) == components;
        json_decref(sizes);
    }
    json_decref(aggregates);
    return right ? REMO_OK : FAIL(j, "the aggregates %s", "are wrong");
}

static remo_status check_snapshot(judge *j) {
    char name[32], *beside = base_format("%s/%012zu.json", j->folder, j->oracle->applied);
    snprintf(name, sizeof name, "%012zu.tsv", j->oracle->applied);
    json_t *aggregates = json_load_file(beside, 0, NULL);
    free(beside);
    return check_aggregates(j, aggregates) ? REMO_FAILED : check_table(j, name);
}

static bool was_snapshot(const engine_outcome *outcome, uint64_t events) {
    for (size_t i = 0; i < outcome->snapshots.count; i++)
        if (outcome->snapshots.items[i].events == events) return true;
    return false;
}

static remo_status check_cuts(judge *j, FILE *timeline, const engine_outcome *outcome) {
    const sim_scenario *scenario = j->scenario;
    bool watched = scenario->changes ||
                   scenario->algorithms & (1U << SIM_UPSTREAM | 1U << SIM_TAINT | (unsigned)scenario->when << SIM_BFS);
    uint64_t counted_snapshots = 0, counted_settles = 0;
    while (read_line(j, timeline)) {
        uint64_t events = strtoull(j->line, NULL, 10);
        if (!events) continue;
        bool counted = scenario->snapshot_every && events % scenario->snapshot_every == 0,
             snapshot = counted || was_snapshot(outcome, events);
        counted_snapshots += counted;
        counted_settles += scenario->settle_every && events % scenario->settle_every == 0;
        if (!watched && !snapshot) continue;

        sim_oracle_advance(j->oracle, events);
        if (check_alerts(j) || (scenario->changes && check_changes(j)) || (snapshot && check_snapshot(j)))
            return REMO_FAILED;
    }
    sim_oracle_advance(j->oracle, scenario->events.count);
    if (j->alerts.next || j->changes.next)
        return FAIL(j, "a line of %s belongs to no cut, or is out of order", j->alerts.next ? "alerts" : "changes");
    if ((scenario->snapshot_every && counted_snapshots != scenario->events.count / scenario->snapshot_every) ||
        (scenario->settle_every && counted_settles != scenario->events.count / scenario->settle_every))
        return FAIL(j, "only %" PRIu64 " snapshots and %" PRIu64 " settles", counted_snapshots, counted_settles);
    if (outcome->events != scenario->events.count || outcome->totals.edges != j->oracle->edges ||
        outcome->totals.absent_removals != j->oracle->absent_removals)
        return FAIL(j,
                    "%" PRIu64 " events, %" PRIu64 " edges and %" PRIu64
                    " absent removals; the last two should be %" PRIu64 " and %" PRIu64,
                    outcome->events, outcome->totals.edges, outcome->totals.absent_removals, j->oracle->edges,
                    j->oracle->absent_removals);
    return check_aggregates(j, json_loads(outcome->aggregates ? outcome->aggregates : "{}", 0, NULL))
               ? REMO_FAILED
               : check_table(j, "result.tsv");
}

remo_status sim_judge(const sim_scenario *scenario, const char *folder, const engine_outcome *outcome,
                      base_error *error) {
    judge j = {.scenario = scenario, .folder = folder, .error = error, .oracle = sim_oracle_create(scenario)};
    FILE *files[] = {open_in_folder(&j, "timeline.tsv"), j.alerts.file = open_in_folder(&j, "alerts.jsonl"),
                     j.changes.file = open_in_folder(&j, "changes.jsonl")};
    advance_feed(&j, &j.alerts);
    advance_feed(&j, &j.changes);
    remo_status status = check_cuts(&j, files[0], outcome);
    for (size_t i = 0; i < BASE_COUNT(files); i++)
        if (files[i]) fclose(files[i]);
    for (int v = 0; v < SIM_MOST_VERTICES; v++) free(j.rows[v].items);
    json_decref(j.alerts.next);
    json_decref(j.changes.next);
    free(j.fields.items);
    free(j.line);
    sim_oracle_destroy(j.oracle);
    return status;
}
