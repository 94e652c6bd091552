#include "engine/core/program_set.h"

struct engine_program_set {
    char *words;
    engine_programs programs;
    BASE_VECTOR(engine_condition) conditions;
};

static const char *after(const char *word) { return word + strlen(word) + 1; }
static bool is_name(const char *word) { return !strchr(word, '='); }

#define EACH_WORD(word, words)                                                                          \
    for (const char *(word) = (words).bytes; (words).length && (word) < (words).bytes + (words).length; \
         (word) = after(word))

engine_program_set *engine_program_set_empty(void) {
    engine_program_set *program_set = base_alloc(1, sizeof *program_set);
    base_error ignored;
    engine_programs_bind(&program_set->programs, NULL, 0, NULL, 0, &ignored);
    return program_set;
}

void engine_program_set_free(engine_program_set *program_set) {
    if (!program_set) return;
    for (size_t i = 0; i < program_set->conditions.count; i++) engine_condition_free(&program_set->conditions.items[i]);
    engine_programs_free(&program_set->programs);
    free(program_set->conditions.items);
    free(program_set->words);
    free(program_set);
}

const engine_programs *engine_program_set_programs(const engine_program_set *program_set) {
    return &program_set->programs;
}

void engine_program_set_configure(const engine_program_set *program_set, engine_config *config) {
    config->programs = &program_set->programs;
    config->next_programs = NULL;
    config->conditions = program_set->conditions.items;
    config->condition_count = program_set->conditions.count;
}

const remo_algorithm *engine_program_set_find(const engine_config *given, const char *name) {
    for (size_t i = 0; i < given->programs->count + given->offered_count; i++) {
        const remo_algorithm *algorithm = i < given->programs->count ? given->programs->items[i].algorithm
                                                                     : given->offered[i - given->programs->count];
        if (strcmp(algorithm->name, name) == 0) return algorithm;
    }
    return NULL;
}

static remo_status check_reach(const engine_config *given, const remo_algorithm *algorithm, base_error *error) {
    remo_repeats wanted = ENGINE_MEMBER(algorithm, repeats);
    if (wanted && wanted != BASE_MAX(given->repeats, REMO_REPEATS_LAST))
        return base_fail(error, REMO_WRONG_CALL, "%s says `repeats %s`, but this job runs with --repeats %s",
                         algorithm->name, engine_repeats_name(wanted), engine_repeats_name(given->repeats));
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
        const remo_algorithm *algorithm = engine_program_set_find(given, word);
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

remo_status engine_program_set_bind(const engine_config *given, base_text words, engine_program_set **bound,
                                    base_error *error) {
    engine_program_set *program_set = base_alloc(1, sizeof *program_set);
    words.bytes = program_set->words = base_copy_text(words.bytes, words.length);
    remo_status status = bind_programs(given, words, &program_set->programs, error);
    for (size_t i = 0; i < given->condition_count && !status; i++) {
        BASE_PUSH(program_set->conditions, (engine_condition){0});
        status = engine_condition_parse(&program_set->conditions.items[i], &program_set->programs,
                                        given->conditions[i].text, error);
    }
    if (status) engine_program_set_free(program_set);
    *bound = status ? NULL : program_set;
    return status;
}

void engine_program_set_describe(const engine_programs *programs, base_bytes *words) {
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

void engine_program_set_without(base_text words, const char *name, base_bytes *out) {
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

void engine_program_set_merge(base_text command, base_text last_command, base_text last_program_set, base_bytes *out) {
    bool is_same = command.length == last_command.length &&
                   (!command.length || memcmp(command.bytes, last_command.bytes, command.length) == 0);
    if (!is_same) base_bytes_add(out, command.bytes, command.length);
    bool keeps = true;
    EACH_WORD(word, last_program_set) {
        if (is_name(word)) keeps = is_same || (!has(command, word) && !has(last_command, word));
        if (keeps) base_bytes_add(out, word, strlen(word) + 1);
    }
}
