#include "compiler/edge.h"

#include <ctype.h>

#define REFUSE(scope, span, ...) dsl_error((scope)->report, (scope)->algorithm->source, span, __VA_ARGS__)

static const term *declare(program *algorithm, const char *spelling, term_op op, uint32_t index) {
    const term *input = program_add_term(algorithm, (term){.op = op, .type = REMO_F64, .value = index});
    algorithm->edge_inputs[algorithm->edge_input_count++] = (program_variable){.name = spelling, .term = input};
    return input;
}

static const term *find_declared(const program *algorithm, input_set input) {
    for (uint32_t i = 0; i < algorithm->edge_input_count; i++)
        if (algorithm->edge_inputs[i].term->reads == input) return algorithm->edge_inputs[i].term;
    return NULL;
}

void edge_declare_weight(program *algorithm) { algorithm->weight = declare(algorithm, "edge.weight", OP_WEIGHT, 0); }

static const term *resolve_time(const typing_scope *scope, dsl_span span) {
    program *algorithm = scope->algorithm;
    bool is_ordered = algorithm->merge == REMO_MERGE_MIN || algorithm->merge == REMO_MERGE_MAX;
    if (!(scope->visible & INPUT_TIME)) {
        REFUSE(scope, span, "%s cannot read `edge.time`", scope->place);
        dsl_note(scope->report, "an edge has a time for each of its contacts, and only `propagate` sees them");
        return NULL;
    }
    if (!is_ordered || algorithm->length) {
        REFUSE(scope, span, "`edge.time` goes only with `merge min` or `merge max`, without `top`");
        dsl_note(scope->report, "each contact of an edge makes an offer, and only the best of them counts");
        return NULL;
    }
    const term *declared = find_declared(algorithm, INPUT_TIME);
    return declared ? declared : declare(algorithm, "edge.time", OP_TIME, 0);
}

/* A misspelt `weight` or `time` would read as 0 on every edge. `height` and `weight_kg` are names of their own. */
static const char *misspelt_built_in(const char *name) {
    const char *nearest = dsl_nearest(name, (const char *const[]){"weight", "time", NULL});
    return nearest && tolower((unsigned char)*name) == *nearest && strlen(name) <= strlen(nearest) + 1 ? nearest : NULL;
}

static const term *resolve_property(const typing_scope *scope, dsl_word name, bool quoted) {
    program *algorithm = scope->algorithm;
    const char *meant = quoted ? NULL : misspelt_built_in(name.text);
    if (meant) {
        REFUSE(scope, name.span, "unknown edge property `%s`", name.text);
        dsl_help(scope->report, "did you mean `%s`?", meant);
        dsl_help(scope->report, "if a property has this very name, write `edge.\"%s\"`", name.text);
        return NULL;
    }
    if (!*name.text) {
        REFUSE(scope, name.span, "the name of a property cannot be empty");
        return NULL;
    }
    for (uint32_t i = 0; i < algorithm->property_count; i++)
        if (strcmp(algorithm->properties[i], name.text) == 0) return find_declared(algorithm, INPUT_PROPERTY(i));
    if (algorithm->property_count == REMO_MAX_PROPERTIES) {
        REFUSE(scope, name.span, "an algorithm reads at most %d edge properties", REMO_MAX_PROPERTIES);
        return NULL;
    }
    const char *spelling = dsl_keep(algorithm->source, base_format(quoted ? "edge.\"%s\"" : "edge.%s", name.text));
    algorithm->properties[algorithm->property_count] = name.text;
    return declare(algorithm, spelling, OP_PROPERTY, algorithm->property_count++);
}

const term *edge_resolve(const typing_scope *scope, const dsl_expression *expression) {
    const dsl_expression *owner = expression->operands;
    if (owner->form != DSL_NAME || strcmp(owner->word.text, "edge") != 0) {
        REFUSE(scope, owner->span, "only `edge` has properties");
        dsl_help(scope->report, "write `edge.weight`, or a field of the state by its bare name");
        return NULL;
    }
    if (strcmp(expression->word.text, "weight") == 0) return scope->algorithm->weight;
    if (strcmp(expression->word.text, "time") == 0) return resolve_time(scope, expression->span);
    return resolve_property(scope, expression->word, expression->form == DSL_QUOTED_PROPERTY);
}
