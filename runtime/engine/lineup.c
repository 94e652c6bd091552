#include "engine/lineup.h"

struct engine_lineup {
    char *words;
    engine_programs programs;
    BASE_VECTOR(engine_condition) conditions;
};

static const char *after(const char *word) { return word + strlen(word) + 1; }
static bool is_name(const char *word) { return !strchr(word, '='); }

#define EACH_WORD(word, words)                                                                          \
    for (const char *(word) = (words).bytes; (words).length && (word) < (words).bytes + (words).length; \
         (word) = after(word))

engine_lineup *engine_lineup_empty(void) {
    engine_lineup *lineup = base_alloc(1, sizeof *lineup);
    base_error ignored;
    engine_programs_bind(&lineup->programs, NULL, 0, NULL, 0, &ignored);
    return lineup;
}

void engine_lineup_free(engine_lineup *lineup) {
    if (!lineup) return;
    for (size_t i = 0; i < lineup->conditions.count; i++) engine_condition_free(&lineup->conditions.items[i]);
    engine_programs_free(&lineup->programs);
    free(lineup->conditions.items);
    free(lineup->words);
    free(lineup);
}

const engine_programs *engine_lineup_programs(const engine_lineup *lineup) { return &lineup->programs; }

void engine_lineup_configure(const engine_lineup *lineup, engine_config *config) {
    config->programs = &lineup->programs;
    config->next_programs = NULL;
    config->conditions = lineup->conditions.items;
    config->condition_count = lineup->conditions.count;
}

const remo_algorithm *engine_lineup_find(const engine_config *given, const char *name) {
    for (size_t i = 0; i < given->programs->count + given->offered_count; i++) {
        const remo_algorithm *algorithm = i < given->programs->count ? given->programs->items[i].algorithm
                                                                     : given->offered[i - given->programs->count];
        if (strcmp(algorithm->name, name) == 0) return algorithm;
    }
    return NULL;
}

static remo_status check_reach(const engine_config *given, const remo_algorithm *algorithm, base_error *error) {
    if (algorithm->flags & REMO_RULE_READS_TIME && !given->keeps_contacts)
        return base_fail(error, REMO_WRONG_CALL,
                         "%s reads edge.time, which this job has not kept; start it with --offer %s", algorithm->name,
                         algorithm->name);
    return REMO_OK;
}

static remo_status bind_programs(const engine_config *given, base_text words, engine_programs *programs,
                                 base_error *error) {
    BASE_VECTOR(const remo_algorithm *) algorithms = {0};
    BASE_VECTOR(const char *) assignments = {0};
    remo_status status = REMO_OK;
    EACH_WORD(word, words) {
        if (!is_name(word)) BASE_PUSH(assignments, word);
        if (!is_name(word) || status) continue;
        const remo_algorithm *algorithm = engine_lineup_find(given, word);
        status = algorithm ? check_reach(given, algorithm, error)
                           : base_fail(error, REMO_WRONG_CALL,
                                       "no algorithm is named `%.200s`; a file must be given with --offer", word);
        BASE_PUSH(algorithms, algorithm);
    }
    if (!status)
        status = engine_programs_bind(programs, algorithms.items, algorithms.count, assignments.items,
                                      assignments.count, error);
    free(algorithms.items);
    free(assignments.items);
    return status;
}

remo_status engine_lineup_bind(const engine_config *given, base_text words, engine_lineup **bound, base_error *error) {
    engine_lineup *lineup = base_alloc(1, sizeof *lineup);
    words.bytes = lineup->words = base_copy_text(words.bytes, words.length);
    remo_status status = bind_programs(given, words, &lineup->programs, error);
    for (size_t i = 0; i < given->condition_count && !status; i++) {
        BASE_PUSH(lineup->conditions, (engine_condition){0});
        status =
            engine_condition_parse(&lineup->conditions.items[i], &lineup->programs, given->conditions[i].text, error);
    }
    if (status) engine_lineup_free(lineup);
    *bound = status ? NULL : lineup;
    return status;
}

void engine_lineup_describe(const engine_programs *programs, base_bytes *words) {
    for (const engine_program *program = programs->items; program < programs->items + programs->count; program++) {
        const remo_algorithm *algorithm = program->algorithm;
        base_bytes_add(words, algorithm->name, strlen(algorithm->name) + 1);
        for (uint32_t i = 0; i < algorithm->param_count; i++) {
            if (!program->texts[i]) continue;
            base_bytes_printf(words, "%s.%s=%s", algorithm->name, algorithm->params[i].name, program->texts[i]);
            words->count++;
        }
    }
}

void engine_lineup_without(base_text words, const char *name, base_bytes *out) {
    bool keeps = true;
    EACH_WORD(word, words) {
        if (is_name(word)) keeps = strcmp(word, name) != 0;
        if (keeps) base_bytes_add(out, word, strlen(word) + 1);
    }
}

static bool has(base_text words, const char *name) {
    EACH_WORD(word, words) if (strcmp(word, name) == 0) return true;
    return false;
}

void engine_lineup_merge(base_text command, base_text last_command, base_text last_lineup, base_bytes *out) {
    bool is_same = command.length == last_command.length &&
                   (!command.length || memcmp(command.bytes, last_command.bytes, command.length) == 0);
    if (!is_same) base_bytes_add(out, command.bytes, command.length);
    bool keeps = true;
    EACH_WORD(word, last_lineup) {
        if (is_name(word)) keeps = is_same || (!has(command, word) && !has(last_command, word));
        if (keeps) base_bytes_add(out, word, strlen(word) + 1);
    }
}
