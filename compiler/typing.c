/* A run of arithmetic is computed in one type: the widest among its operands and the place that it goes to. So there
 * are two steps: `gather` looks at the operands, and `build` makes terms once the type is chosen. */
#include "compiler/typing.h"

#include <errno.h>
#include <math.h>

#include <remo/word.h>

#include "compiler/edge.h"

#define REFUSE(scope, span, ...) dsl_error((scope)->report, (scope)->algorithm->source, span, __VA_ARGS__)
#define TYPE_BIT(type) (1u << (type))

enum {
    WHOLE_NUMBER = TYPE_BIT(REMO_VERTEX_SET + 1), /* a literal that suits any type of number */
    NUMBERS = TYPE_BIT(REMO_U32) | TYPE_BIT(REMO_U64) | TYPE_BIT(REMO_I64) | TYPE_BIT(REMO_F64) | WHOLE_NUMBER
};

/* A run of arithmetic whose type is still open. */
typedef struct run {
    const dsl_expression *syntax;
    unsigned types;      /* a bit for each that occurs in it */
    const term *operand; /* when it is a lone operand with a type of its own */
    term_op op;
    const struct run *left, *right;
} run;

static const run *gather(const typing_scope *scope, const dsl_expression *expression);

static const char *quote(const typing_scope *scope, dsl_span span) { return dsl_quote(scope->algorithm->source, span); }

static const term *add(const typing_scope *scope, term draft) { return program_add_term(scope->algorithm, draft); }

static const term *constant(const typing_scope *scope, dsl_span span, remo_type type, remo_word value) {
    return add(scope, (term){.op = OP_CONSTANT, .type = type, .span = span, .value = value});
}

/* NULL if an operand is. */
static const term *unary(const typing_scope *scope, dsl_span span, term_op op, remo_type type, const term *operand) {
    return operand ? add(scope, (term){.op = op, .type = type, .span = span, .left = operand}) : NULL;
}

static const term *binary(const typing_scope *scope, dsl_span span, term_op op, remo_type type, const term *left,
                          const term *right) {
    if (!left || !right) return NULL;
    return add(scope, (term){.op = op, .type = type, .span = span, .left = left, .right = right});
}

const program_variable *typing_find(const program_variable *variables, uint32_t count, const char *name) {
    for (uint32_t i = 0; i < count; i++)
        if (strcmp(variables[i].name, name) == 0) return &variables[i];
    return NULL;
}

int typing_choose(const typing_scope *scope, dsl_word word, const char *what, const char *const *choices) {
    for (int i = 0; choices[i]; i++)
        if (strcmp(choices[i], word.text) == 0) return i;
    REFUSE(scope, word.span, "unknown %s `%s`", what, word.text);
    dsl_help_choose(scope->report, word.text, choices);
    return -1;
}

static const term *read_input(const typing_scope *scope, const term *input, dsl_span span) {
    if (input->reads & ~scope->visible) {
        REFUSE(scope, span, "%s cannot read `%s`", scope->place, quote(scope, span));
        return NULL;
    }
    term copy = *input;
    copy.span = span;
    return add(scope, copy);
}

/* Whether the state's name means all of the k best here, rather than one value on its way. */
static bool sees_ranking(const typing_scope *scope) {
    return scope->algorithm->length && scope->visible & INPUT_RANKING;
}

static const term *read_field(const typing_scope *scope, const program_variable *field, dsl_span span) {
    if (!sees_ranking(scope)) return read_input(scope, field->term, span);
    REFUSE(scope, span, "`%s` holds several values here", field->name);
    dsl_help(scope->report, "write `count(%s)`, `best(%s)` or `kth(%s)`", field->name, field->name, field->name);
    return NULL;
}

static const term *read_sender(const typing_scope *scope, term_op op, dsl_span span) {
    if (scope->algorithm->merge == REMO_MERGE_SUM && scope->visible & INPUT_DEGREE)
        return add(scope, (term){.op = op, .type = REMO_F64, .span = span});
    REFUSE(scope, span, "`%s` is known only in the `propagate` line of a linear sum", quote(scope, span));
    return NULL;
}

static const term *check_name(const typing_scope *scope, dsl_word name) {
    const program *algorithm = scope->algorithm;
    const program_variable *field = typing_find(algorithm->fields, algorithm->field_count, name.text);
    const program_variable *param = typing_find(algorithm->params, algorithm->param_count, name.text);
    if ((field && field->mistyped) || (param && param->mistyped)) return NULL;
    if (field && (!param || scope->visible & INPUT_STATE)) return read_field(scope, field, name.span);
    if (param) return read_input(scope, param->term, name.span);
    if (strcmp(name.text, "degree") == 0) return read_sender(scope, OP_DEGREE, name.span);
    if (strcmp(name.text, "strength") == 0) return read_sender(scope, OP_STRENGTH, name.span);

    const char *names[REMO_MAX_FIELDS + PROGRAM_MAX_PARAMS + 8] = {"self", "inf", "none", "true", "false"};
    size_t count = 5;
    if (algorithm->merge == REMO_MERGE_SUM) {
        names[count++] = "degree";
        names[count++] = "strength";
    }
    for (uint32_t i = 0; i < algorithm->field_count; i++) names[count++] = algorithm->fields[i].name;
    for (uint32_t i = 0; i < algorithm->param_count; i++) names[count++] = algorithm->params[i].name;
    bool means_weight = dsl_nearest(name.text, (const char *const[]){"weight", "edge", "w", "edge_weight", NULL});
    const char *nearest = dsl_nearest(name.text, names);
    if (!nearest && means_weight) nearest = "edge.weight";
    if (!nearest && scope->visible & INPUT_TIME && strcmp(name.text, "time") == 0) nearest = "edge.time";
    REFUSE(scope, name.span, "unknown name `%s`", name.text);
    if (nearest)
        dsl_help(scope->report, "did you mean `%s`?", nearest);
    else
        dsl_help(scope->report, "if it is a parameter, declare it: `param %s: TYPE`", name.text);
    return NULL;
}

static const term *check_property(const typing_scope *scope, const dsl_expression *expression) {
    const term *input = edge_resolve(scope, expression);
    return input ? read_input(scope, input, expression->span) : NULL;
}

/* False when the types have none in common. */
static bool widest(unsigned types, remo_type *type) {
    static const remo_type order[] = {REMO_VERTEX_SET, REMO_VERTEX, REMO_BOOL, REMO_F64, REMO_U64, REMO_I64, REMO_U32};
    *type = REMO_I64;
    for (size_t i = BASE_COUNT(order); i-- > 0;)
        if (types & TYPE_BIT(order[i])) *type = order[i];
    if (!value_is_number(*type)) return types == TYPE_BIT(*type);
    return *type != REMO_U64 || !(types & TYPE_BIT(REMO_I64));
}

static const char *describe(unsigned types) {
    static const char *const phrases[] = {"a u32", "a u64", "an i64", "an f64", "a bool", "a vertex", "a set"};
    remo_type type;
    widest(types, &type);
    return types == WHOLE_NUMBER ? "a number" : phrases[type];
}

static const term *build_literal(const typing_scope *scope, const dsl_expression *literal, remo_type type) {
    if (literal->form == DSL_INF) return constant(scope, literal->span, type, value_highest(type));
    remo_word value;
    bool fits;
    if (type == REMO_F64) {
        double number = strtod(literal->word.text, NULL);
        fits = isfinite(number);
        value = remo_word_of_f64(number);
    } else {
        errno = 0;
        uint64_t number = strtoull(literal->word.text, NULL, 10);
        fits = !errno && number <= (type == REMO_I64 ? INT64_MAX : value_highest(type));
        value = value_convert(REMO_U64, type, number);
    }
    if (fits) return constant(scope, literal->span, type, value);
    REFUSE(scope, literal->span, "this number is too large for %s", describe(TYPE_BIT(type)));
    dsl_help(scope->report, "write `inf` for the largest value");
    return NULL;
}

static const term *build(const typing_scope *scope, const run *gathered, remo_type type) {
    dsl_span span = gathered->syntax->span;
    const term *operand = gathered->operand;
    if (operand) return operand->type == type ? operand : unary(scope, span, OP_CONVERT, type, operand);
    if (!gathered->right) return build_literal(scope, gathered->syntax, type);
    const term *left =
        gathered->left ? build(scope, gathered->left, type) : constant(scope, span, type, value_of_double(type, 0));
    return binary(scope, span, gathered->op, type, left, build(scope, gathered->right, type));
}

static void help_with_mismatch(const typing_scope *scope, unsigned types) {
    if (!(types & NUMBERS)) return;
    if (types & TYPE_BIT(REMO_VERTEX))
        dsl_help(scope->report, "a vertex is `self`, `none` or a parameter, such as `param source: vertex = 1`");
    else if (types & TYPE_BIT(REMO_VERTEX_SET))
        dsl_help(scope->report, "`count(...)` gives the size of a set");
    else if (types & TYPE_BIT(REMO_BOOL))
        dsl_help(scope->report, "a comparison makes a bool of a number, and `u32(...)` a number of a bool");
}

/* The type in which two operands meet. */
static bool meet(const typing_scope *scope, const dsl_expression *whole, const run *left, const run *right,
                 remo_type *type) {
    unsigned types = left->types | right->types;
    if (widest(types, type) && *type != REMO_VERTEX_SET) return true;
    REFUSE(scope, whole->span, "cannot combine %s with %s this way", describe(left->types), describe(right->types));
    if (types & ~NUMBERS)
        help_with_mismatch(scope, types);
    else
        dsl_help(scope->report, "convert one side with `i64(...)` or `u64(...)`");
    return false;
}

static const term *check_comparison(const typing_scope *scope, const dsl_expression *expression, term_op op,
                                    bool swapped) {
    const run *left = gather(scope, expression->operands), *right = gather(scope, expression->operands->next);
    remo_type type;
    if (!left || !right || !meet(scope, expression, left, right, &type)) return NULL;
    const term *first = build(scope, left, type), *second = build(scope, right, type);
    return binary(scope, expression->span, op, REMO_BOOL, swapped ? second : first, swapped ? first : second);
}

static const term *check_pair(const typing_scope *scope, const dsl_expression *expression, term_op op,
                              remo_type left_type, remo_type right_type) {
    const term *left = typing_check(scope, expression->operands, left_type);
    const term *right = typing_check(scope, expression->operands->next, right_type);
    return binary(scope, expression->span, op, REMO_BOOL, left, right);
}

static const term *check_conversion(const typing_scope *scope, const dsl_expression *call, remo_type to) {
    const run *argument = gather(scope, call->operands);
    if (!argument) return NULL;
    remo_type from;
    if (!widest(argument->types | TYPE_BIT(to), &from)) widest(argument->types, &from);
    if (!value_is_number(from) && from != REMO_BOOL) {
        REFUSE(scope, call->span, "%s cannot be made a number", describe(argument->types));
        return NULL;
    }
    const term *built = build(scope, argument, from);
    return from == to ? built : unary(scope, call->span, OP_CONVERT, to, built);
}

/* An expression whose type does not depend on where it stands. */
static const term *check_operand(const typing_scope *scope, const dsl_expression *expression) {
    dsl_span span = expression->span;
    switch (expression->form) {
    case DSL_TRUE: return constant(scope, span, REMO_BOOL, true);
    case DSL_FALSE: return constant(scope, span, REMO_BOOL, false);
    case DSL_NONE: return constant(scope, span, REMO_VERTEX, REMO_NO_VERTEX);
    case DSL_DECIMAL: return build_literal(scope, expression, REMO_F64);
    case DSL_SELF: return read_input(scope, scope->algorithm->self, span);
    case DSL_NAME: return check_name(scope, (dsl_word){expression->word.text, span});
    case DSL_PROPERTY:
    case DSL_QUOTED_PROPERTY: return check_property(scope, expression);
    case DSL_NOT: return unary(scope, span, OP_NOT, REMO_BOOL, typing_check(scope, expression->operands, REMO_BOOL));
    case DSL_AND: return check_pair(scope, expression, OP_MIN, REMO_BOOL, REMO_BOOL);
    case DSL_OR: return check_pair(scope, expression, OP_MAX, REMO_BOOL, REMO_BOOL);
    case DSL_IN: return check_pair(scope, expression, OP_MEMBER, REMO_VERTEX, REMO_VERTEX_SET);
    case DSL_NOT_IN:
        return unary(scope, span, OP_NOT, REMO_BOOL,
                     check_pair(scope, expression, OP_MEMBER, REMO_VERTEX, REMO_VERTEX_SET));
    case DSL_LESS: return check_comparison(scope, expression, OP_LESS, false);
    case DSL_LESS_EQUAL: return check_comparison(scope, expression, OP_LESS_EQUAL, false);
    case DSL_GREATER: return check_comparison(scope, expression, OP_LESS, true);
    case DSL_GREATER_EQUAL: return check_comparison(scope, expression, OP_LESS_EQUAL, true);
    case DSL_EQUAL: return check_comparison(scope, expression, OP_EQUAL, false);
    case DSL_UNEQUAL:
        return unary(scope, span, OP_NOT, REMO_BOOL, check_comparison(scope, expression, OP_EQUAL, false));
    case DSL_STRING:
        REFUSE(scope, span, "a vertex can be named only in the default of a parameter");
        dsl_help(scope->report, "declare `param NAME: vertex = \"%s\"` and use that", expression->word.text);
        return NULL;
    case DSL_SET: REFUSE(scope, span, "`{...}` can only start or seed a state that is a set"); return NULL;
    default: REFUSE(scope, span, "expected one value, but found a tuple"); return NULL;
    }
}

static const run *keep_run(const typing_scope *scope, run made) {
    run *kept = dsl_alloc(scope->algorithm->source, 1, sizeof *kept);
    *kept = made;
    return kept;
}

static const run *lone(const typing_scope *scope, const dsl_expression *expression, const term *operand) {
    return operand ? keep_run(scope, (run){expression, TYPE_BIT(operand->type), .operand = operand}) : NULL;
}

static const run *gather_number(const typing_scope *scope, const dsl_expression *expression) {
    const run *gathered = gather(scope, expression);
    if (!gathered || !(gathered->types & ~NUMBERS)) return gathered;
    REFUSE(scope, expression->span, "arithmetic needs numbers, but `%s` is %s", quote(scope, expression->span),
           describe(gathered->types));
    return NULL;
}

static const run *gather_binary(const typing_scope *scope, const dsl_expression *expression, term_op op) {
    const run *(*gather_side)(const typing_scope *, const dsl_expression *) =
        op == OP_MIN || op == OP_MAX ? gather : gather_number;
    const run *left = gather_side(scope, expression->operands), *right = gather_side(scope, expression->operands->next);
    remo_type type;
    if (!left || !right || !meet(scope, expression, left, right, &type)) return NULL;
    return keep_run(scope, (run){expression, left->types | right->types, NULL, op, left, right});
}

static const run *gather_negation(const typing_scope *scope, const dsl_expression *expression) {
    const run *operand = gather_number(scope, expression->operands);
    remo_type type;
    if (!operand) return NULL;
    unsigned types = operand->types | TYPE_BIT(REMO_I64);
    if (widest(types, &type)) return keep_run(scope, (run){expression, types, NULL, OP_SUBTRACT, NULL, operand});
    REFUSE(scope, expression->span, "a u64 cannot be negative");
    dsl_help(scope->report, "convert it first, with `i64(...)`");
    return NULL;
}

static bool names_ranking(const typing_scope *scope, const dsl_expression *expression) {
    return sees_ranking(scope) && expression->form == DSL_NAME &&
           strcmp(expression->word.text, scope->algorithm->fields[0].name) == 0;
}

static const term *check_ranked(const typing_scope *scope, const dsl_expression *call, term_op op) {
    if (scope->algorithm->fields[0].mistyped) return NULL;
    if (!names_ranking(scope, call->operands)) {
        REFUSE(scope, call->span, "`%s` takes a state that is merged with `top`, in a trigger or an aggregate",
               call->word.text);
        return NULL;
    }
    remo_type type = op == OP_RANKED_COUNT ? REMO_U32 : scope->algorithm->fields[0].term->type;
    return add(scope, (term){.op = op, .type = type, .span = call->span});
}

static const run *gather_call(const typing_scope *scope, const dsl_expression *call) {
    enum { MIN = REMO_F64 + 1, MAX, COUNT, BEST, KTH };
    static const char *const functions[] = {"u32", "u64", "i64", "f64", "min", "max", "count", "best", "kth", NULL};
    int function = typing_choose(scope, call->word, "function", functions);
    if (function < 0) return NULL;
    bool takes_two = function == MIN || function == MAX;
    if (call->operand_count != (takes_two ? 2 : 1)) {
        REFUSE(scope, call->span, "`%s` takes %s, not %u", call->word.text, takes_two ? "two values" : "one value",
               call->operand_count);
        return NULL;
    }
    if (takes_two) return gather_binary(scope, call, function == MIN ? OP_MIN : OP_MAX);
    if (function < MIN) return lone(scope, call, check_conversion(scope, call, (remo_type)function));
    if (function != COUNT || names_ranking(scope, call->operands))
        return lone(scope, call, check_ranked(scope, call, (term_op)(OP_RANKED_COUNT + function - COUNT)));
    const term *set = typing_check(scope, call->operands, REMO_VERTEX_SET);
    return lone(scope, call, unary(scope, call->span, OP_COUNT, REMO_U32, set));
}

static const run *gather(const typing_scope *scope, const dsl_expression *expression) {
    switch (expression->form) {
    case DSL_INTEGER:
    case DSL_INF: return keep_run(scope, (run){.syntax = expression, .types = WHOLE_NUMBER});
    case DSL_NEGATE: return gather_negation(scope, expression);
    case DSL_ADD: return gather_binary(scope, expression, OP_ADD);
    case DSL_SUBTRACT: return gather_binary(scope, expression, OP_SUBTRACT);
    case DSL_MULTIPLY: return gather_binary(scope, expression, OP_MULTIPLY);
    case DSL_DIVIDE: return gather_binary(scope, expression, OP_DIVIDE);
    case DSL_CALL: return gather_call(scope, expression);
    default: return lone(scope, expression, check_operand(scope, expression));
    }
}

/* The operand that keeps a run from being computed in `wanted`, if it is one that a conversion would mend. */
static const term *too_wide(const run *gathered, remo_type wanted) {
    remo_type type;
    if (!gathered || (widest(gathered->types | TYPE_BIT(wanted), &type) && type == wanted)) return NULL;
    if (gathered->operand) return gathered->operand->reads ? gathered->operand : NULL;
    const term *left = too_wide(gathered->left, wanted);
    return left ? left : too_wide(gathered->right, wanted);
}

void typing_survey(const typing_scope *scope, const dsl_expression *expression) {
    if (expression->form != DSL_SET) {
        gather(scope, expression);
        return;
    }
    for (const dsl_expression *member = expression->operands; member; member = member->next) gather(scope, member);
}

const term *typing_infer(const typing_scope *scope, const dsl_expression *expression) {
    const run *gathered = gather(scope, expression);
    if (!gathered) return NULL;
    remo_type type;
    widest(gathered->types, &type);
    return build(scope, gathered, type);
}

const term *typing_check(const typing_scope *scope, const dsl_expression *expression, remo_type wanted) {
    const run *gathered = gather(scope, expression);
    if (!gathered) return NULL;
    remo_type type;
    unsigned types = gathered->types | TYPE_BIT(wanted);
    if (widest(types, &type) && type == wanted) return build(scope, gathered, wanted);

    REFUSE(scope, expression->span, "%s needs %s here, but `%s` is %s", scope->place, describe(TYPE_BIT(wanted)),
           quote(scope, expression->span), describe(gathered->types));
    const term *culprit = too_wide(gathered, wanted);
    if (types & ~NUMBERS)
        help_with_mismatch(scope, types);
    else if (culprit)
        dsl_help(scope->report, "use a wider type, or write `%s(%s)`, which rounds towards zero",
                 value_type_names[wanted], quote(scope, culprit->span));
    else
        dsl_help(scope->report, "fractions need the type f64, and negative numbers i64 or f64");
    return NULL;
}
