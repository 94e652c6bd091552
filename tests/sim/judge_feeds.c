/* The alerts and the changes, cut by cut. */
#include "sim/judge_state.h"

enum { TRIGGERS = 3 };
static const char *const trigger_names[TRIGGERS] = {SIM_WHEN, "near", "mixed"};
static const unsigned trigger_owners[TRIGGERS] = {1U << SIM_BFS, 1U << SIM_UPSTREAM, 1U << SIM_TAINT};

typedef struct {
    char *text, *rest;
    json_t *next;
    size_t number;
} feed;

typedef struct {
    sim_judge *judge;
    feed alerts, changes;
    size_t events;
    bool raised[TRIGGERS][SIM_MOST_VERTICES], told[SIM_MOST_VERTICES];
    int restarts[TRIGGERS]; /* times that its algorithm is detached at this cut */
    bool tells_changes;
    sim_row rows[SIM_MOST_VERTICES];    /* as the changes have it */
    bool is_guessed[SIM_MOST_VERTICES]; /* the row is the oracle's, and a subscriber started from an inexact one */
} audit;

static void advance(feed *from) {
    json_decref(from->next);
    from->next = from->rest && *from->rest ? sim_judge_parse(strsep(&from->rest, "\n")) : NULL;
    from->number++;
}

/* A live job's file, if it has one, must hold just what its listener heard. */
static remo_status open_feed(sim_judge *j, engine_feed which, const char *path, feed *opened) {
    base_bytes heard = {0};
    base_bytes_printf(&heard, "%s", "");
    for (size_t i = 0; i < j->record->lines[which].count; i++)
        base_bytes_printf(&heard, "%s\n", j->record->lines[which].items[i]);
    opened->rest = opened->text = path ? sim_read_file(path) : base_format("%s", heard.items);
    bool agrees = opened->text && (!j->scenario->live || strcmp(opened->text, heard.items) == 0);
    free(heard.items);
    advance(opened);
    return agrees ? REMO_OK : FAIL(j, "%s is not what the listener heard", path);
}

static bool is_due(const audit *a, const feed *from) {
    bool is_numbered = a->judge->scenario->live || a->judge->scenario->checkpoint_every;
    return from->next && strtoull(sim_text_of(from->next, "events"), NULL, 10) == a->events &&
           strtoull(sim_text_of(from->next, "seq"), NULL, 10) == (is_numbered ? from->number : 0);
}

static bool holds(const sim_oracle *oracle, int trigger, int v) {
    return (trigger == 0 ? oracle->near_bfs : trigger == 1 ? oracle->near_upstream : oracle->mixed)[v];
}

/* An algorithm's alerts go with it, uncleared, and are raised again if it comes back. */
static void restart(audit *a, int trigger) {
    a->restarts[trigger]--;
    memset(a->raised[trigger], 0, sizeof a->raised[trigger]);
}

static remo_status take_alerts(audit *a, bool are_judged) {
    sim_judge *j = a->judge;
    for (; is_due(a, &a->alerts); advance(&a->alerts)) {
        const char *id = sim_text_of(a->alerts.next, "vertex"), *name = sim_text_of(a->alerts.next, "trigger");
        int v = sim_oracle_vertex(j->oracle, id), trigger = 0;
        while (trigger < TRIGGERS && strcmp(trigger_names[trigger], name) != 0) trigger++;
        bool raised = strcmp(sim_text_of(a->alerts.next, "state"), "raised") == 0;
        if (v == SIM_NO_VERTEX || trigger == TRIGGERS) return FAIL(j, "a strange alert of %s for %s", name, id);
        if (raised && a->raised[trigger][v] && a->restarts[trigger]) restart(a, trigger);
        if (a->raised[trigger][v] == raised) return FAIL(j, "a needless alert of %s for %s", name, id);
        if (are_judged && holds(j->oracle, trigger, v) != raised)
            return FAIL(j, "a false alert of %s for %s", name, id);
        a->raised[trigger][v] = raised;
    }
    return REMO_OK;
}

/* A job that resumes works out its inexact sums anew, so it cannot know just what it had told. */
static bool repeats(const audit *a, const sim_row *told, const sim_row *row) {
    return told->algorithms == row->algorithms && strcmp(told->text.items, row->text.items) == 0 &&
           !(row->algorithms & SIM_INEXACT && a->judge->record->resumptions);
}

static void note_row(audit *a, int v, unsigned algorithms, const char *text) {
    a->rows[v].algorithms = algorithms;
    a->rows[v].text.count = 0;
    for (; *text; text++) base_bytes_add(&a->rows[v].text, text, *text != '~');
    base_bytes_add(&a->rows[v].text, "", 1);
}

static remo_status take_changes(audit *a) {
    sim_judge *j = a->judge;
    for (; is_due(a, &a->changes); advance(&a->changes)) {
        const char *id = sim_text_of(a->changes.next, "vertex");
        int v = sim_oracle_vertex(j->oracle, id);
        bool stays = !json_is_true(json_object_get(a->changes.next, "removed"));
        sim_judge_read_row(j, a->changes.next, &j->row);
        if (v == SIM_NO_VERTEX || !a->tells_changes ||
            (a->told[v] == stays && (!stays || (!a->is_guessed[v] && repeats(a, &a->rows[v], &j->row)))))
            return FAIL(j, "a needless change for %s", id);
        a->told[v] = stays;
        a->is_guessed[v] = false;
        note_row(a, v, j->row.algorithms, j->row.text.items);
    }
    return REMO_OK;
}

static void subscribe(audit *a) {
    sim_oracle *oracle = a->judge->oracle;
    sim_oracle_answer(oracle, a->events, a->judge->record->subscription.algorithms, SIM_PRESENT);
    a->tells_changes = true;
    for (int v = 0; v < oracle->scenario->vertices; v++) {
        a->told[v] = oracle->exists[v];
        a->is_guessed[v] = oracle->algorithms & SIM_INEXACT;
        note_row(a, v, oracle->algorithms, oracle->rows[v].items);
    }
}

static remo_status check_sums(audit *a) {
    sim_judge *j = a->judge;
    const sim_oracle *oracle = j->oracle;
    /* Inexact rows may stem from as many different solutions as there were runs. */
    sim_leeway leeway = {.allowed = SIM_TOLERANCE * (double)(1 + 2 * (j->record->resumptions + j->record->subscribed))};
    for (int v = 0; v < j->scenario->vertices; v++) {
        for (int trigger = 0; trigger < TRIGGERS; trigger++)
            if (a->raised[trigger][v] != holds(oracle, trigger, v))
                return FAIL(j, "an alert of %s for %s is missing", trigger_names[trigger], oracle->ids[v]);
        if (a->tells_changes &&
            (a->told[v] != oracle->exists[v] || (a->told[v] && !sim_judge_agrees(j, &a->rows[v], v, &leeway))))
            return FAIL(j, "the changes leave %s as%s, not%s", oracle->ids[v],
                        a->told[v] ? a->rows[v].text.items : " absent", oracle->rows[v].items);
    }
    return REMO_OK;
}

/* Returns the algorithms that run after the cut; `all` has any that run at it. */
static unsigned go_through_program_sets(audit *a, unsigned *all) {
    const sim_record *record = a->judge->record;
    unsigned last = *all = 0;
    memset(a->restarts, 0, sizeof a->restarts);
    for (size_t i = 0; i < record->program_sets.count && record->program_sets.items[i].events <= a->events; i++) {
        sim_program_set program_set = record->program_sets.items[i];
        bool is_here = program_set.events == a->events;
        for (int trigger = 0; trigger < TRIGGERS; trigger++)
            a->restarts[trigger] += is_here && last & ~program_set.algorithms & trigger_owners[trigger];
        *all = (is_here ? *all : 0) | (last = program_set.algorithms);
    }
    return last;
}

/* Under --step, cuts with the same count of events show different times, so only the last is held to the oracle. */
static remo_status check_cut(audit *a) {
    sim_judge *j = a->judge;
    bool is_judged = !j->scenario->time.step;
    unsigned all, last = go_through_program_sets(a, &all),
                  watched = trigger_owners[0] | trigger_owners[1] | trigger_owners[2];
    if (!a->tells_changes && j->record->subscribed && j->record->subscription.events == a->events) subscribe(a);
    if (a->tells_changes) watched = ~0U;
    if (is_judged) sim_oracle_answer(j->oracle, a->events, all & watched, SIM_PRESENT);
    if (take_alerts(a, is_judged) || take_changes(a)) return REMO_FAILED;
    for (int trigger = 0; trigger < TRIGGERS; trigger++)
        if (!(last & trigger_owners[trigger])) restart(a, trigger);
    if (!is_judged && a->events < j->scenario->events.count) return REMO_OK;
    sim_oracle_answer(j->oracle, a->events, last & watched, SIM_PRESENT);
    return check_sums(a);
}

/* The timeline is that of the last run, which tells nothing up to where it resumed. */
static remo_status list_cuts(sim_judge *j, bool *cuts) {
    const sim_scenario *scenario = j->scenario;
    char *timeline = sim_read_file(j->config->timeline_path);
    for (char *rest = timeline; rest;) {
        uint64_t events = strtoull(strsep(&rest, "\n"), NULL, 10);
        if (events > j->outcome->resumed_events && events <= scenario->events.count) cuts[events] = true;
    }
    free(timeline);
    for (size_t events = scenario->settle_every; events && events <= scenario->events.count;
         events += scenario->settle_every) {
        if (!cuts[events] && events > j->outcome->resumed_events) return FAIL(j, "there was no cut at %zu", events);
        cuts[events] = true;
    }
    for (size_t i = 0; i < j->record->program_sets.count; i++) cuts[j->record->program_sets.items[i].events] = true;
    cuts[scenario->events.count] = true;
    return REMO_OK;
}

static remo_status check_cuts(audit *a, bool *cuts) {
    sim_judge *j = a->judge;
    if (open_feed(j, ENGINE_ALERTS, j->config->alerts_path, &a->alerts) ||
        open_feed(j, ENGINE_CHANGES, j->config->changes_path, &a->changes) || list_cuts(j, cuts))
        return REMO_FAILED;
    for (; a->events <= j->scenario->events.count; a->events++) {
        bool was_earlier_cut =
            a->events <= j->outcome->resumed_events && (is_due(a, &a->alerts) || is_due(a, &a->changes));
        if ((cuts[a->events] || was_earlier_cut) && check_cut(a)) return REMO_FAILED;
    }
    const feed *stuck = a->alerts.next ? &a->alerts : &a->changes;
    return stuck->next ? FAIL(j, "line %zu of the %s belongs to no cut, or is out of order", stuck->number,
                              a->alerts.next ? "alerts" : "changes")
                       : REMO_OK;
}

remo_status sim_judge_feeds(sim_judge *j) {
    audit a = {.judge = j, .tells_changes = j->scenario->changes};
    bool *cuts = base_alloc(j->scenario->events.count + 1, sizeof *cuts);
    remo_status status = check_cuts(&a, cuts);
    for (int v = 0; v < SIM_MOST_VERTICES; v++) free(a.rows[v].text.items);
    json_decref(a.alerts.next);
    json_decref(a.changes.next);
    free(a.alerts.text);
    free(a.changes.text);
    free(cuts);
    return status;
}
