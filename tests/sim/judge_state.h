/* What the judge's files share. */
#ifndef SIM_JUDGE_STATE_H
#define SIM_JUDGE_STATE_H

#include <jansson.h>

#include "sim/judge.h"
#include "sim/oracle.h"

typedef struct {
    unsigned algorithms;
    base_bytes text; /* as the oracle spells it */
} sim_row;

typedef struct {
    const sim_scenario *scenario; /* with its events in the order of the stream */
    const engine_config *config;
    const sim_record *record;
    const engine_outcome *outcome;
    base_error *error;
    sim_oracle *oracle;
    sim_row row; /* the last one read */
} sim_judge;

/* For each field that the oracle marks as inexact, how far all the rows so far are off together. */
typedef struct {
    double allowed, used[2];
} sim_leeway;

#define FAIL(j, format, ...) \
    base_fail((j)->error, REMO_FAILED, "after %zu events: " format, (j)->oracle->applied, __VA_ARGS__)

static inline const char *sim_text_of(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

/* Where the engine goes by times, whether a removal finds something depends on what has arrived by then. */
static inline bool sim_judge_knows_absent_removals(const sim_judge *j) {
    return !j->scenario->timed && j->scenario->repeats <= REMO_REPEATS_LAST && !j->config->reading.property_count;
}

/* judge_rows.c. Numbers become strings, and what is no JSON an empty object. */
json_t *sim_judge_parse(const char *line);
void sim_judge_read_row(const sim_judge *j, json_t *object, sim_row *row);
bool sim_judge_agrees(const sim_judge *j, const sim_row *row, int vertex, sim_leeway *leeway);
/* Uses up the text, and leaves the oracle with the answer for the algorithms in its header. */
remo_status sim_judge_table(sim_judge *j, char *table, const char *name, size_t events, double at);
remo_status sim_judge_aggregates(sim_judge *j, json_t *aggregates);

remo_status sim_judge_feeds(sim_judge *j);
remo_status sim_judge_answers(sim_judge *j);

#endif
