/* Under `each`, a record that no program's guard admits can never offer or support anything. It is *hidden*: it has its
 * row, and keeps its ends in the graph, but has no edge there.
 *
 * That ends for good, and the hidden records are shown, when something needs them: other programs, or the removal of a
 * vertex, which finds its records by its edges. A live job and a host can look at any edge, so they hide none. */
#include "engine/time/state.h"

void time_filter_start(engine_time *time) {
    const engine_config *given = time->rank->given;
    time->hides = time->rule == REMO_REPEATS_EACH && !given->live && !given->hosted && given->programs->count;
    for (size_t i = 0; i < given->programs->count; i++)
        time->hides &= ENGINE_MEMBER(given->programs->items[i].algorithm, admits) != NULL;
    time_filter_check_algorithms(time);
}

void time_filter_events(const engine_time *time, const uint64_t *events, size_t count, bool *is_hidden) {
    const engine_config *given = time->rank->given;
    double values[1 + REMO_MAX_PROPERTIES][ENGINE_CHUNK];
    for (size_t value = 0; value < time->value_count; value++)
        for (size_t i = 0; i < count; i++) {
            double given_value = engine_word_to_weight(events[i * time->rank->timed_words + TIMED_WEIGHT + value]);
            values[value][i] = isnan(given_value) ? 0 : given_value;
        }
    memset(is_hidden, true, count);
    for (const engine_program *program = given->programs->items;
         program < given->programs->items + given->programs->count; program++) {
        const double *properties[REMO_MAX_PROPERTIES];
        for (uint32_t i = 0; i < engine_property_count(program->algorithm); i++)
            properties[i] = values[1 + engine_property_index(program->algorithm, i, &given->reading)];
        bool admits[ENGINE_CHUNK];
        program->algorithm->admits(&(remo_batch){.count = count,
                                                 .words = program->words,
                                                 .params = program->params,
                                                 .weights = values[0],
                                                 .properties = properties},
                                   admits);
        for (size_t i = 0; i < count; i++) is_hidden[i] &= !admits[i];
    }
}

void time_filter_end(engine_time *time) {
    if (time->hides) time->next_shown = 1;
    time->hides = false;
}

void time_filter_end_everywhere(engine_time *time) {
    if (time->hides)
        NET_EACH_MEMBER(peer, time->rank->net)
            *net_outbox_add(&time->rank->work, peer, time->tag + TIME_SHOW_ALL, 1) = 0;
    time_filter_end(time);
}

static bool is_same(const engine_program *a, const engine_program *b) {
    bool same = a->algorithm == b->algorithm;
    for (uint32_t i = 0; same && i < a->algorithm->param_count; i++)
        same = a->texts[i] && b->texts[i] ? strcmp(a->texts[i], b->texts[i]) == 0 : a->texts[i] == b->texts[i];
    return same;
}

/* A state folder may bring programs of its own. Every rank sees that for itself. */
void time_filter_check_algorithms(void *self) {
    engine_time *time = self;
    const engine_programs *given = time->rank->given->programs, *now = engine_working_programs(time->rank->config);
    for (size_t i = 0; time->hides && i < now->count; i++)
        if (i >= given->count || !is_same(&now->items[i], &given->items[i])) time_filter_end(time);
}

bool time_filter_show_some(engine_time *time) {
    if (!time->next_shown) return false;
    for (size_t done = 0;
         done < ENGINE_DRAIN_EDGES && (time->next_shown = time_records_next(&time->records, time->next_shown));
         done++) {
        time_row *row = time_row_at(&time->records, time->next_shown);
        if (row->is_hidden) time_show_row(time, row);
    }
    time_flush_changes(time);
    return true;
}
