#include "compiler/check.h"

#include "compiler/edge.h"
#include "compiler/typing.h"

#define REFUSE(scope, span, ...) dsl_error((scope)->report, (scope)->algorithm->source, span, __VA_ARGS__)

static bool holds_set(const program *algorithm) { return algorithm->fields[0].term->type == REMO_VERTEX_SET; }

static bool check_type(const typing_scope *scope, const dsl_variable *variable, remo_type *type) {
    int chosen = typing_choose(scope, variable->type, "type", value_type_names);
    *type = (remo_type)chosen;
    return chosen >= 0;
}

/* `type` is NULL when it was refused. */
static program_variable declare(const typing_scope *scope, dsl_word name, term_op op, const remo_type *type,
                                uint32_t index) {
    term input = {.op = op, .type = type ? *type : REMO_F64, .span = name.span, .value = index};
    return (program_variable){.name = name.text, .term = program_add_term(scope->algorithm, input), .mistyped = !type};
}

static void refuse_second(const typing_scope *scope, dsl_word name) {
    REFUSE(scope, name.span, "`%s` is declared twice", name.text);
}

/* An id is kept as text, since only the runtime knows its place in the order of vertices. */
static const char *check_id(const typing_scope *scope, const dsl_expression *id) {
    if (id->form == DSL_INTEGER || (id->form == DSL_STRING && *id->word.text)) return id->word.text;
    REFUSE(scope, id->span, "expected the id of a vertex, such as `7` or `\"alice\"`");
    return NULL;
}

static const char *check_id_list(const typing_scope *scope, const dsl_expression *set) {
    if (set->form != DSL_SET) {
        REFUSE(scope, set->span, "expected a set of ids, such as `{7, \"alice\"}`");
        return NULL;
    }
    base_bytes list = {0};
    for (const dsl_expression *member = set->operands; member; member = member->next) {
        const char *id = check_id(scope, member);
        if (id && strchr(id, ',')) REFUSE(scope, member->span, "an id in a set cannot hold a comma");
        if (id) base_bytes_printf(&list, "%s%s", list.count ? "," : "", id);
    }
    return list.count ? dsl_keep(scope->algorithm->source, list.items) : "";
}

static const char *check_default(const typing_scope *scope, const dsl_expression *value, remo_type type) {
    if (type == REMO_VERTEX) return check_id(scope, value);
    if (type == REMO_VERTEX_SET) return check_id_list(scope, value);
    const term *constant = typing_check(scope, value, type);
    if (!constant) return NULL;
    return dsl_keep(scope->algorithm->source, base_format("%s", value_spell(type, constant->value).text));
}

static void check_param(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    const dsl_variable *variable = statement->variables;
    remo_type type;
    if (typing_find(algorithm->params, algorithm->param_count, variable->name.text))
        refuse_second(scope, variable->name);
    bool typed = check_type(scope, variable, &type);
    if (variable->universe.text) {
        REFUSE(scope, variable->universe.span, "the type of a parameter takes no `of`");
        dsl_help(scope->report, "a set of vertices is `param %s: set`", variable->name.text);
    }
    program_variable param = declare(scope, variable->name, OP_PARAM, typed ? &type : NULL, algorithm->param_count);
    if (typed && statement->value) param.default_text = check_default(scope, statement->value, type);
    algorithm->params[algorithm->param_count++] = param;
}

/* The parameter of that name, which must be a set or, if that is allowed, a vertex. */
static const term *check_vertices(const typing_scope *scope, dsl_word name, bool may_be_one) {
    const program *algorithm = scope->algorithm;
    const char *suitable[PROGRAM_MAX_PARAMS + 1] = {0};
    for (uint32_t i = 0, count = 0; i < algorithm->param_count; i++) {
        const program_variable *param = &algorithm->params[i];
        if (param->mistyped && strcmp(param->name, name.text) == 0) return NULL;
        if (param->term->type != REMO_VERTEX_SET && !(may_be_one && param->term->type == REMO_VERTEX)) continue;
        if (strcmp(param->name, name.text) == 0) return param->term;
        suitable[count++] = param->name;
    }
    REFUSE(scope, name.span, "`%s` is not a parameter of type %s", name.text, may_be_one ? "vertex or set" : "set");
    if (dsl_nearest(name.text, suitable))
        dsl_help_choose(scope->report, name.text, suitable);
    else
        dsl_help(scope->report, "declare `param %s: %s`", name.text, may_be_one ? "vertex" : "set");
    return NULL;
}

static bool check_universe(const typing_scope *scope, const dsl_variable *field, remo_type type, bool alone) {
    if (type != REMO_VERTEX_SET) {
        if (!field->universe.text) return true;
        REFUSE(scope, field->universe.span, "only a set takes `of`");
    } else if (!alone) {
        REFUSE(scope, field->type.span, "a tuple cannot hold a set");
    } else if (!field->universe.text) {
        REFUSE(scope, field->type.span, "a set needs to know which vertices it may hold");
        dsl_help(scope->report, "declare `param sources: set` and write `set of sources`");
    } else {
        const term *universe = check_vertices(scope, field->universe, false);
        if (universe) scope->algorithm->universe = (uint32_t)universe->value;
        return universe;
    }
    return false;
}

static void check_fields(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    for (const dsl_variable *field = statement->variables; field; field = field->next) {
        remo_type type;
        if (algorithm->field_count == REMO_MAX_FIELDS) {
            REFUSE(scope, field->name.span, "a state has at most %d fields", REMO_MAX_FIELDS);
            algorithm->field_count = 0;
            return;
        }
        bool named_for_universe = field->universe.text && strcmp(field->universe.text, field->name.text) == 0;
        if (typing_find(algorithm->fields, algorithm->field_count, field->name.text) ||
            (typing_find(algorithm->params, algorithm->param_count, field->name.text) && !named_for_universe))
            refuse_second(scope, field->name);
        bool typed = check_type(scope, field, &type) && check_universe(scope, field, type, !statement->variables->next);
        algorithm->fields[algorithm->field_count] =
            declare(scope, field->name, OP_FIELD, typed ? &type : NULL, algorithm->field_count);
        algorithm->field_count++;
    }
}

static void check_summed_fields(const typing_scope *scope) {
    const program *algorithm = scope->algorithm;
    for (const program_variable *field = algorithm->fields; field < algorithm->fields + algorithm->field_count; field++)
        if (!value_is_number(field->term->type))
            REFUSE(scope, field->term->span, "`merge sum` adds numbers, but `%s` is a %s", field->name,
                   value_type_names[field->term->type]);
}

static void check_top(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    dsl_word name = statement->detail;
    const program_variable *length = typing_find(algorithm->params, algorithm->param_count, name.text);
    if (algorithm->merge != REMO_MERGE_MIN && algorithm->merge != REMO_MERGE_MAX) {
        REFUSE(scope, statement->span, "`top` goes only with `merge min` or `merge max`");
    } else if (algorithm->field_count > 1 || !value_is_number(algorithm->fields[0].term->type)) {
        REFUSE(scope, statement->span, "`top` needs a state that is one number");
        dsl_note(scope->report, "the vertex that each value started from is kept beside it");
    } else if (!length || (length->term->type != REMO_U32 && !length->mistyped)) {
        REFUSE(scope, name.span, "`%s` is not a parameter of type u32", name.text);
        dsl_help(scope->report, "declare `param %s: u32 = 4`", name.text);
    } else {
        algorithm->length = length->term;
    }
}

static void check_merge(const typing_scope *scope, const dsl_statement *statement) {
    static const char *const merges[] = {"min", "max", "union", "sum", NULL};
    int merge = typing_choose(scope, statement->word, "merge", merges);
    if (merge < 0) return;
    scope->algorithm->merge = (remo_merge)merge;
    if (!scope->algorithm->fields[0].mistyped && holds_set(scope->algorithm) != (merge == REMO_MERGE_UNION)) {
        REFUSE(scope, statement->word.span, "sets, and only sets, merge by union");
        dsl_help(scope->report, "write %s", merge == REMO_MERGE_UNION ? "`merge min` or `merge max`" : "`merge union`");
    } else if (statement->detail.text) {
        check_top(scope, statement);
    } else if (merge == REMO_MERGE_SUM) {
        check_summed_fields(scope);
    }
}

static void check_repeats(const typing_scope *scope, const dsl_statement *statement) {
    static const char *const rules[] = {"last", "each", "sum", "min", "max", "count", NULL};
    int rule = typing_choose(scope, statement->word, "rule for repeats", rules);
    if (rule >= 0) scope->algorithm->repeats = (remo_repeats)(REMO_REPEATS_LAST + rule);
}

static program_row check_members(const typing_scope *scope, const dsl_expression *set) {
    program_row row = {.span = set->span};
    if (set->form != DSL_SET || set->operand_count > REMO_MAX_FIELDS) {
        REFUSE(scope, set->span, "expected up to %d vertices in braces, such as `{}` or `{self}`", REMO_MAX_FIELDS);
        return row;
    }
    for (const dsl_expression *member = set->operands; member; member = member->next)
        row.terms[row.count++] = typing_check(scope, member, REMO_VERTEX);
    return row;
}

static program_row check_row(const typing_scope *scope, const dsl_expression *value) {
    const program *algorithm = scope->algorithm;
    program_row row = {.span = value->span};
    uint32_t given = value->form == DSL_TUPLE ? value->operand_count : 1;
    if (given != algorithm->field_count) {
        REFUSE(scope, value->span, "the state has %u field%s, but this gives %u", algorithm->field_count,
               algorithm->field_count == 1 ? "" : "s", given);
        return row;
    }
    for (const dsl_expression *item = given > 1 ? value->operands : value; item; item = item->next, row.count++) {
        const program_variable *field = &algorithm->fields[row.count];
        if (field->mistyped)
            typing_survey(scope, item);
        else
            row.terms[row.count] = typing_check(scope, item, field->term->type);
    }
    return row;
}

static program_row check_first_value(const typing_scope *scope, const dsl_expression *value) {
    return holds_set(scope->algorithm) ? check_members(scope, value) : check_row(scope, value);
}

static void check_start(const typing_scope *scope, const dsl_statement *statement) {
    scope->algorithm->start = check_first_value(scope, statement->value);
}

static void check_seed(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    const term *seeded = check_vertices(scope, statement->word, true);
    program_row row = check_first_value(scope, statement->value);
    if (!seeded) return;
    term applies = {.op = seeded->type == REMO_VERTEX ? OP_EQUAL : OP_MEMBER,
                    .type = REMO_BOOL,
                    .span = statement->word.span,
                    .left = algorithm->self,
                    .right = seeded};
    algorithm->seeds[algorithm->seed_count++] = (program_seed){program_add_term(algorithm, applies), row};
}

static void check_requirement(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    algorithm->requirements[algorithm->requirement_count++] = typing_check(scope, statement->condition, REMO_BOOL);
}

static void check_propagate(const typing_scope *scope, const dsl_statement *statement) {
    static const char *const directions[] = {"out", "in", "both", NULL};
    program *algorithm = scope->algorithm;
    program_rule *rule = algorithm->rule_count++ ? &algorithm->second_rule : &algorithm->rule;
    rule->offer = check_row(scope, statement->value);
    int direction = statement->word.text ? typing_choose(scope, statement->word, "direction", directions) : 0;
    rule->along = (remo_along)(REMO_ALONG_OUT + direction);
    if (statement->condition) rule->guard = typing_check(scope, statement->condition, REMO_BOOL);
}

static void check_trigger(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    const term *condition = typing_check(scope, statement->condition, REMO_BOOL);
    for (uint32_t i = 0; i < algorithm->trigger_count; i++) {
        if (strcmp(algorithm->triggers[i].name, statement->word.text) != 0) continue;
        refuse_second(scope, statement->word);
        dsl_help(scope->report, "join the conditions with `or`");
        break;
    }
    algorithm->triggers[algorithm->trigger_count++] = (program_trigger){statement->word.text, condition};
}

static const term *check_measured(const typing_scope *scope, const dsl_statement *statement, remo_aggregate_kind kind) {
    const char *name = statement->detail.text;
    if ((kind == REMO_AGGREGATE_COUNT) == (statement->value != NULL)) {
        REFUSE(scope, statement->detail.span, "`%s` %s", name, statement->value ? "takes no value" : "needs a value");
        dsl_help(scope->report, "write `%s%s`", name, statement->value ? " if CONDITION" : "(VALUE)");
        return NULL;
    }
    const term *value = statement->value ? typing_infer(scope, statement->value) : NULL;
    bool groups = kind == REMO_AGGREGATE_GROUPS || kind == REMO_AGGREGATE_SIZES;
    if (value && !value_is_number(value->type) && (!groups || value->type == REMO_VERTEX_SET))
        REFUSE(scope, value->span, "`%s` needs %s, but `%s` is a %s", name,
               groups ? "a number, a bool or a vertex" : "a number", program_quote(scope->algorithm, value),
               value_type_names[value->type]);
    return value;
}

static void check_aggregate(const typing_scope *scope, const dsl_statement *statement) {
    static const char *const kinds[] = {"count", "sum", "min", "max", "groups", "sizes", NULL};
    program *algorithm = scope->algorithm;
    for (uint32_t i = 0; i < algorithm->aggregate_count; i++) {
        if (strcmp(algorithm->aggregates[i].name, statement->word.text) != 0) continue;
        refuse_second(scope, statement->word);
        return;
    }
    int kind = typing_choose(scope, statement->detail, "aggregate", kinds);
    if (kind < 0) return;
    program_aggregate *aggregate = &algorithm->aggregates[algorithm->aggregate_count++];
    *aggregate = (program_aggregate){.name = statement->word.text, .kind = (remo_aggregate_kind)kind};
    aggregate->value = check_measured(scope, statement, aggregate->kind);
    if (statement->condition) aggregate->condition = typing_check(scope, statement->condition, REMO_BOOL);
}

static void check_linear_setting(const typing_scope *scope, const dsl_statement *statement) {
    program *algorithm = scope->algorithm;
    if (!program_is_linear(algorithm)) {
        REFUSE(scope, statement->span, "%s goes only with a sum whose offer reads the state", scope->place);
        dsl_note(scope->report, "every other answer is exact");
    } else if (statement->verb == DSL_CONVERGE) {
        algorithm->tolerance = typing_check(scope, statement->value, REMO_F64);
    } else if (statement->verb == DSL_ITERATE) {
        algorithm->rounds = typing_check(scope, statement->value, REMO_U32);
    } else {
        algorithm->normalize = statement;
    }
}

static const struct {
    const char *keyword;
    uint32_t most;
    const char *example; /* of one that must be there */
} verbs[] = {
    [DSL_PARAM] = {"param", PROGRAM_MAX_PARAMS, NULL},
    [DSL_REQUIRE] = {"require", PROGRAM_MAX_LINES, NULL},
    [DSL_STATE] = {"state", 1, "state level: u32 = inf"},
    [DSL_MERGE] = {"merge", 1, "merge min"},
    [DSL_SEED] = {"seed", PROGRAM_MAX_LINES, NULL},
    [DSL_PROPAGATE] = {"propagate", 1, "propagate level + 1"},
    [DSL_WHEN] = {"when", PROGRAM_MAX_LINES, NULL},
    [DSL_CONVERGE] = {"converge", 1, NULL},
    [DSL_ITERATE] = {"iterate", 1, NULL},
    [DSL_NORMALIZE] = {"normalize", 1, NULL},
    [DSL_REPEATS] = {"repeats", 1, NULL},
    [DSL_AGGREGATE] = {"aggregate", PROGRAM_MAX_LINES, NULL},
};

static bool merges_by_sum(const dsl_algorithm *syntax) {
    const dsl_statement *statement = syntax->statements;
    while (statement && statement->verb != DSL_MERGE) statement = statement->next;
    return statement && strcmp(statement->word.text, "sum") == 0;
}

static void count_statements(const typing_scope *scope, const dsl_algorithm *syntax) {
    uint32_t counts[BASE_COUNT(verbs)] = {0};
    bool is_sum = merges_by_sum(syntax);
    for (const dsl_statement *statement = syntax->statements; statement; statement = statement->next) {
        dsl_verb verb = statement->verb;
        uint32_t most = verb == DSL_PROPAGATE && is_sum ? 2 : verbs[verb].most;
        if (counts[verb]++ != most) continue;
        REFUSE(scope, statement->span, "an algorithm has at most %u `%s` line%s", most, verbs[verb].keyword,
               most == 1 ? "" : "s");
        if (verb == DSL_STATE)
            dsl_help(scope->report, "a state of several fields reads `state (a: f64, b: u32) = ...`");
    }
    for (size_t verb = 0; verb < BASE_COUNT(verbs); verb++) {
        if (counts[verb] || !verbs[verb].example) continue;
        REFUSE(scope, syntax->name.span, "`%s` has no `%s` line", syntax->name.text, verbs[verb].keyword);
        dsl_help(scope->report, "add one, such as `%s`", verbs[verb].example);
    }
}

typedef struct {
    void (*check)(const typing_scope *scope, const dsl_statement *statement);
    const char *place;
    input_set visible;
} statement_check;

/* Runs `checks`, which is indexed by verb, over the statements in the order written. */
static void check_statements(typing_scope scope, const dsl_algorithm *syntax, const statement_check *checks) {
    for (const dsl_statement *statement = syntax->statements; statement; statement = statement->next) {
        const statement_check *chosen = &checks[statement->verb];
        scope.place = chosen->place;
        scope.visible = chosen->visible;
        if (chosen->check) chosen->check(&scope, statement);
    }
}

program *check_algorithm(dsl_source *source, const dsl_algorithm *syntax, dsl_report *report) {
    static const statement_check params[BASE_COUNT(verbs)] = {[DSL_PARAM] = {check_param, "a default", 0}};
    static const statement_check fields[BASE_COUNT(verbs)] = {[DSL_STATE] = {check_fields, "the state", 0}};
    static const statement_check merge[BASE_COUNT(verbs)] = {[DSL_MERGE] = {check_merge, "`merge`", 0}};
    static const statement_check uses[BASE_COUNT(verbs)] = {
        [DSL_REPEATS] = {check_repeats, "`repeats`", 0},
        [DSL_REQUIRE] = {check_requirement, "`require`", INPUT_PARAMS | INPUT_EDGE},
        [DSL_STATE] = {check_start, "the start value", INPUT_PARAMS | INPUT_SELF},
        [DSL_SEED] = {check_seed, "a seed", INPUT_PARAMS | INPUT_SELF},
        [DSL_PROPAGATE] = {check_propagate, "`propagate`",
                           INPUT_PARAMS | INPUT_SELF | INPUT_STATE | INPUT_EDGE | INPUT_TIME | INPUT_DEGREE},
        [DSL_WHEN] = {check_trigger, "a trigger", INPUT_PARAMS | INPUT_SELF | INPUT_STATE | INPUT_RANKING},
        [DSL_AGGREGATE] = {check_aggregate, "an aggregate", INPUT_PARAMS | INPUT_SELF | INPUT_STATE | INPUT_RANKING},
    };
    static const statement_check settings[BASE_COUNT(verbs)] = {
        [DSL_CONVERGE] = {check_linear_setting, "`converge`", INPUT_PARAMS},
        [DSL_ITERATE] = {check_linear_setting, "`iterate`", INPUT_PARAMS},
        [DSL_NORMALIZE] = {check_linear_setting, "`normalize`", 0},
    };
    size_t errors = report->errors;
    program *algorithm = dsl_alloc(source, 1, sizeof *algorithm);
    typing_scope scope = {.algorithm = algorithm, .report = report};
    algorithm->source = source;
    algorithm->name = syntax->name;
    algorithm->summary = syntax->summary;
    edge_declare_weight(algorithm);
    algorithm->self = program_add_term(algorithm, (term){.op = OP_SELF, .type = REMO_VERTEX});

    /* Without the right statements, or a state, the later stages would only repeat the errors in other words. */
    count_statements(&scope, syntax);
    if (report->errors > errors) return NULL;
    check_statements(scope, syntax, params);
    check_statements(scope, syntax, fields);
    if (!algorithm->field_count) return NULL;
    check_statements(scope, syntax, merge);
    check_statements(scope, syntax, uses);
    if (report->errors == errors) check_statements(scope, syntax, settings);
    if (algorithm->written_terms > PROGRAM_MAX_TERMS)
        REFUSE(&scope, syntax->name.span, "an algorithm has at most %d values and operations", PROGRAM_MAX_TERMS);
    return report->errors > errors ? NULL : algorithm;
}
