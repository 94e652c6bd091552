#include "engine/core/requirements.h"

#include <math.h>
#include <stdio.h>

#include "engine/core/rank.h"

typedef struct {
    const engine_config *config;
    const engine_program *program;
    const remo_requirement *requirement;
} rule;

#define EACH_RULE(each, of)                                          \
    for (rule each = {of, engine_working_programs(of)->items, NULL}; \
         /* NOLINT(bugprone-macro-parentheses) */ next_rule(&(each));)

/* Those that read no edge were checked as the parameters were bound. */
static bool next_rule(rule *at) {
    const engine_programs *programs = engine_working_programs(at->config);
    for (; at->program < programs->items + programs->count; at->program++, at->requirement = NULL) {
        const remo_algorithm *algorithm = at->program->algorithm;
        for (uint32_t i = at->requirement ? (uint32_t)(at->requirement - algorithm->requirements) + 1 : 0;
             i < algorithm->requirement_count; i++)
            if ((at->requirement = &algorithm->requirements[i])->reads_weight) return true;
    }
    return false;
}

static double property_of(const rule *which, const double *numbers, size_t edge, uint32_t property) {
    const io_options *reading = &which->config->reading;
    size_t index = engine_property_index(which->program->algorithm, property, reading);
    double value = numbers ? numbers[edge * reading->property_count + index] : 0;
    return isnan(value) ? 0 : value;
}

/* Among at most ENGINE_CHUNK edges; `count` if there is none. Either array may be NULL. */
static size_t first_breach(const rule *which, const double *weights, const double *numbers, size_t count) {
    double ones[ENGINE_CHUNK], values[REMO_MAX_PROPERTIES][ENGINE_CHUNK];
    const double *properties[REMO_MAX_PROPERTIES];
    for (size_t i = 0; i < count && !weights; i++) ones[i] = 1;
    for (uint32_t property = 0; property < engine_property_count(which->program->algorithm); property++) {
        properties[property] = values[property];
        for (size_t i = 0; i < count; i++) values[property][i] = property_of(which, numbers, i, property);
    }
    return which->requirement->first_breach(&(remo_batch){.count = count,
                                                          .words = which->program->words,
                                                          .params = which->program->params,
                                                          .weights = weights ? weights : ones,
                                                          .properties = properties});
}

static const double *numbers_at(const io_block *block, size_t event) {
    return block->number_count ? block->numbers + event * block->number_count : NULL;
}

static bool adds_edge(const io_block *block, size_t event) {
    return block->ends[2 * event + 1] != IO_NO_ID && !(block->has_removals && block->removes[event]);
}

/* NULL where each counts as 1. */
static const double *weights_at(const rule *which, const io_block *block, size_t event) {
    return block->has_weights && which->config->repeats != REMO_REPEATS_COUNT ? block->weights + event : NULL;
}

/* block->count if there is none. */
static size_t next_breach(const rule *which, const io_block *block, size_t from) {
    if (!block->has_weights && !block->number_count && first_breach(which, NULL, NULL, 1)) return block->count;
    while (from < block->count) {
        size_t count = BASE_MIN(block->count - from, ENGINE_CHUNK),
               breach = first_breach(which, weights_at(which, block, from), numbers_at(block, from), count);
        if (breach < count && adds_edge(block, from + breach)) return from + breach;
        from += BASE_MIN(breach + 1, count);
    }
    return block->count;
}

static void describe(char *cause, size_t room, const rule *which, double weight, const double *numbers) {
    const remo_algorithm *algorithm = which->program->algorithm;
    base_bytes edge = {0};
    base_bytes_printf(&edge, "the weight ");
    io_json_write_cell(&edge, &(io_cell){.kind = IO_CELL_F64, .f64 = weight});
    for (uint32_t property = 0; property < engine_property_count(algorithm); property++) {
        base_bytes_printf(&edge, "%s %.60s ", property ? "," : " with", algorithm->properties[property]);
        io_json_write_cell(&edge, &(io_cell){.kind = IO_CELL_F64, .f64 = property_of(which, numbers, 0, property)});
    }
    snprintf(cause, room, "%.*s breaks `require %s` in %s", (int)edge.count, edge.items, which->requirement->text,
             algorithm->name);
    free(edge.items);
}

static void end_at(io_block *block, size_t event, const rule *which) {
    describe(block->fault, sizeof block->fault, which, weights_at(which, block, event) ? block->weights[event] : 1,
             numbers_at(block, event));
    block->faulty = true;
    block->fault_line = io_block_line(block, event);
    block->count = event;
}

static void drop_from(io_block *block, size_t breach, const rule *which) {
    size_t kept = breach;
    while (breach < block->count) {
        block->tally.skipped++;
        size_t from = breach + 1;
        breach = next_breach(which, block, from);
        io_block_move_events(block, kept, from, breach - from);
        kept += breach - from;
    }
    block->count = kept;
}

void engine_requirements_enforce(const engine_config *config, io_block *block, bool skip_bad) {
    EACH_RULE(which, config) {
        size_t breach = next_breach(&which, block, 0);
        if (breach < block->count) (skip_bad ? drop_from : end_at)(block, breach, &which);
    }
}

remo_status engine_requirements_check(const engine_config *config, double weight, const double *numbers,
                                      base_error *error) {
    EACH_RULE(which, config) {
        if (first_breach(&which, &weight, numbers, 1)) continue;
        describe(error->message, sizeof error->message, &which, weight, numbers);
        return error->status = REMO_WRONG_CALL;
    }
    return REMO_OK;
}
