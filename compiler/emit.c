/* Every name from a program gets a prefix without an underscore of its own (`state_level`, `offer_bfs`), so no two
 * meet and none is a keyword or macro of C. All other text from a program goes through `put_string`. */
#include "compiler/emit.h"

#include <remo/word.h>

#define PUT(writer, ...) base_bytes_printf((writer)->code, __VA_ARGS__)

typedef struct {
    base_bytes *code;
    const char *file_name;
    size_t counted_bytes, counted_lines;
    const program *algorithm;
    const char *name; /* the algorithm's */
} writer;

static const struct {
    const char *c_type, *member, *constant;
} types[] = {
    [REMO_U32] = {"uint32_t", "u32", "REMO_U32"},
    [REMO_U64] = {"uint64_t", "u64", "REMO_U64"},
    [REMO_I64] = {"int64_t", "i64", "REMO_I64"},
    [REMO_F64] = {"double", "f64", "REMO_F64"},
    [REMO_BOOL] = {"bool", "boolean", "REMO_BOOL"},
    [REMO_VERTEX] = {"remo_vertex", "vertex", "REMO_VERTEX"},
    [REMO_VERTEX_SET] = {"remo_vertex_set", "set", "REMO_VERTEX_SET"},
};
static const char *const merges[] = {"REMO_MERGE_MIN", "REMO_MERGE_MAX", "REMO_MERGE_UNION"};
static const char *const directions[] = {NULL, "REMO_ALONG_OUT", "REMO_ALONG_IN", "REMO_ALONG_BOTH"};

static void put_string(writer *out, const char *text) {
    PUT(out, "\"");
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c < ' ' || *c > '~')
            PUT(out, "\\%03o", *c);
        else
            PUT(out, strchr("\"\\?", *c) ? "\\%c" : "%c", *c); /* `?` could start a trigraph */
    }
    PUT(out, "\"");
}

static void put_line_directive(writer *out, size_t line, const char *file_name) {
    PUT(out, "#line %zu ", line);
    put_string(out, file_name);
    PUT(out, "\n");
}

static void point_at_source(writer *out, dsl_span span) {
    put_line_directive(out, dsl_locate(out->algorithm->source, span.start).line, out->algorithm->source->name);
}

static void end_function(writer *out) {
    for (; out->counted_bytes < out->code->count; out->counted_bytes++)
        out->counted_lines += out->code->items[out->counted_bytes] == '\n';
    put_line_directive(out, out->counted_lines + 2, out->file_name);
    PUT(out, "}\n\n");
}

static void put_constant(writer *out, remo_type type, remo_word value) {
    static const char *const highest[] = {"UINT32_MAX",   "UINT64_MAX", "INT64_MAX",
                                          "REMO_F64_INF", "true",       "REMO_NO_VERTEX"};
    value_spelling spelling = value_spell(type, value);
    if (value == value_highest(type))
        PUT(out, "%s", highest[type]);
    else if (value == value_lowest(type) && (type == REMO_I64 || type == REMO_F64))
        PUT(out, type == REMO_I64 ? "INT64_MIN" : "-REMO_F64_INF");
    else if (type == REMO_F64)
        PUT(out, "%s%s", spelling.text, strpbrk(spelling.text, ".e") ? "" : ".0");
    else
        PUT(out, "%s%s", spelling.text, type == REMO_U32 || type == REMO_U64 ? "u" : "");
}

static const char *infix_of(const term *written) {
    switch (written->op) {
    case OP_LESS: return "<";
    case OP_LESS_EQUAL: return "<=";
    case OP_EQUAL: return "==";
    case OP_MIN: return written->type == REMO_BOOL ? "&&" : NULL;
    case OP_MAX: return written->type == REMO_BOOL ? "||" : NULL;
    default: return NULL;
    }
}

static void put_term(writer *out, const term *written);

static void put_operand(writer *out, const term *operand) {
    bool enclosed = infix_of(operand) || operand->op == OP_NOT;
    if (enclosed) PUT(out, "(");
    put_term(out, operand);
    if (enclosed) PUT(out, ")");
}

static void put_call(writer *out, const char *family, const char *verb, const term *first, const term *second) {
    PUT(out, "remo_%s_%s(", family, verb);
    put_term(out, first);
    if (second) {
        PUT(out, ", ");
        put_term(out, second);
    }
    PUT(out, ")");
}

static const char *family_of_set(const term *set) { return set->op == OP_FIELD ? "subset" : "set"; }

static void put_term(writer *out, const term *written) {
    static const char *const verbs[] = {[OP_ADD] = "add",       [OP_SUBTRACT] = "subtract", [OP_MULTIPLY] = "multiply",
                                        [OP_DIVIDE] = "divide", [OP_MIN] = "min",           [OP_MAX] = "max"};
    const term *left = written->left, *right = written->right;
    const char *type = value_type_names[written->type], *infix = infix_of(written);
    if (infix) {
        put_operand(out, left);
        PUT(out, " %s ", infix);
        put_operand(out, right);
        return;
    }
    switch (written->op) {
    case OP_CONSTANT: put_constant(out, written->type, written->value); break;
    case OP_PARAM: PUT(out, "param_%s", out->algorithm->params[written->value].name); break;
    case OP_FIELD: PUT(out, "state_%s", out->algorithm->fields[written->value].name); break;
    case OP_WEIGHT: PUT(out, "weight"); break;
    case OP_SELF: PUT(out, "self"); break;
    case OP_COUNT: put_call(out, family_of_set(left), "count", left, NULL); break;
    case OP_MEMBER: put_call(out, family_of_set(right), "has", right, left); break;
    case OP_CONVERT:
        PUT(out, "remo_%s_of_%s(", type, value_type_names[left->type]);
        put_term(out, left);
        PUT(out, ")");
        break;
    case OP_NOT:
        PUT(out, "!");
        put_operand(out, left);
        break;
    default: put_call(out, type, verbs[written->op], left, right);
    }
}

static void put_word(writer *out, const term *field) {
    PUT(out, "remo_word_of_%s(", value_type_names[field->type]);
    put_term(out, field);
    PUT(out, ")");
}

/* A local for each input that a function reads. */
static void put_inputs(writer *out, input_set reads) {
    const program *algorithm = out->algorithm;
    for (uint32_t i = 0; i < algorithm->param_count; i++) {
        remo_type type = algorithm->params[i].term->type;
        if (reads & INPUT_PARAM(i))
            PUT(out, "    const %s param_%s = remo_site_param(at, %u).%s;\n", types[type].c_type,
                algorithm->params[i].name, i, types[type].member);
    }
    for (uint32_t i = 0; i < algorithm->field_count; i++) {
        remo_type type = algorithm->fields[i].term->type;
        const char *name = algorithm->fields[i].name;
        if (!(reads & INPUT_FIELD(i))) continue;
        if (type == REMO_VERTEX_SET)
            PUT(out, "    const remo_subset state_%s = remo_site_subset(at, %u);\n", name, algorithm->universe);
        else
            PUT(out, "    const %s state_%s = remo_word_to_%s(remo_site_field(at, %u, %s));\n", types[type].c_type,
                name, value_type_names[type], i, merges[algorithm->merge]);
    }
    if (reads & INPUT_WEIGHT) PUT(out, "    const double weight = remo_site_weight(at);\n");
    if (reads & INPUT_SELF) PUT(out, "    const remo_vertex self = remo_site_self(at);\n");
    if (!reads) PUT(out, "    (void)at;\n");
}

static void put_condition_body(writer *out, const term *condition) {
    put_inputs(out, condition->reads);
    point_at_source(out, condition->span);
    PUT(out, "    return ");
    put_term(out, condition);
    PUT(out, ";\n");
    end_function(out);
}

static void put_fields(writer *out, const program_row *row) {
    for (uint32_t i = 0; i < row->count; i++) {
        point_at_source(out, row->terms[i]->span);
        PUT(out, "    row[%u] = ", i);
        put_word(out, row->terms[i]);
        PUT(out, ";\n");
    }
}

static void put_members(writer *out, const program_row *row, const term *applies) {
    for (uint32_t i = 0; i < row->count; i++) {
        point_at_source(out, row->terms[i]->span);
        PUT(out, applies ? "    if (" : "    ");
        if (applies) put_term(out, applies);
        PUT(out, "%sremo_subset_add(row, param_%s, ", applies ? ") " : "",
            out->algorithm->params[out->algorithm->universe].name);
        put_term(out, row->terms[i]);
        PUT(out, ");\n");
    }
}

static void put_seed(writer *out, const program_seed *seed) {
    point_at_source(out, seed->row.span);
    PUT(out, "    if (");
    put_term(out, seed->applies);
    PUT(out, ") remo_row_merge(row, (const remo_word[]){");
    for (uint32_t i = 0; i < seed->row.count; i++) {
        if (i) PUT(out, ", ");
        put_word(out, seed->row.terms[i]);
    }
    PUT(out, "}, %u, %s);\n", seed->row.count, merges[out->algorithm->merge]);
}

static void put_start(writer *out) {
    const program *algorithm = out->algorithm;
    bool is_set = algorithm->merge == REMO_MERGE_UNION;
    input_set reads = program_row_reads(&algorithm->start);
    uint32_t values = algorithm->start.count;
    for (const program_seed *seed = algorithm->seeds; seed < algorithm->seeds + algorithm->seed_count; seed++) {
        if (seed->row.count) reads |= seed->applies->reads | program_row_reads(&seed->row);
        values += seed->row.count;
    }
    PUT(out, "static inline void start_%s(remo_site at, remo_word *row) {\n", out->name);
    put_inputs(out, is_set && values ? reads | INPUT_PARAM(algorithm->universe) : reads);
    if (!values) PUT(out, "    (void)row;\n");
    if (is_set) {
        put_members(out, &algorithm->start, NULL);
        for (uint32_t i = 0; i < algorithm->seed_count; i++)
            put_members(out, &algorithm->seeds[i].row, algorithm->seeds[i].applies);
    } else {
        put_fields(out, &algorithm->start);
        for (uint32_t i = 0; i < algorithm->seed_count; i++) put_seed(out, &algorithm->seeds[i]);
    }
    end_function(out);

    PUT(out, "static void starts_%s(const remo_batch *batch, remo_word *states) {\n", out->name);
    if (is_set)
        PUT(out, "    remo_start_subsets(batch, states, ");
    else
        PUT(out, "    remo_start_rows(batch, states, %u, %s, ", algorithm->field_count, merges[algorithm->merge]);
    PUT(out, "start_%s);\n}\n\n", out->name);
}

static void put_propagate(writer *out) {
    const program *algorithm = out->algorithm;
    bool is_set = algorithm->merge == REMO_MERGE_UNION;
    char guard[DSL_MAX_NAME_BYTES + sizeof "guard_"] = "remo_always";
    if (algorithm->guard) {
        stpcpy(stpcpy(guard, "guard_"), out->name);
        PUT(out, "static inline bool %s(remo_site at) {\n", guard);
        put_condition_body(out, algorithm->guard);
    }
    if (!is_set) {
        PUT(out, "static inline void offer_%s(remo_site at, remo_word *row) {\n", out->name);
        put_inputs(out, program_row_reads(&algorithm->offer));
        put_fields(out, &algorithm->offer);
        end_function(out);
    }
    PUT(out, "static void offers_%s(const remo_batch *batch, remo_word *offers) {\n", out->name);
    if (is_set)
        PUT(out, "    remo_offer_subsets(batch, offers, %s);\n}\n\n", guard);
    else
        PUT(out, "    remo_offer_rows(batch, offers, %u, %s, %s, offer_%s);\n}\n\n", algorithm->field_count,
            merges[algorithm->merge], guard, out->name);
}

static void put_requirements(writer *out) {
    const program *algorithm = out->algorithm;
    if (!algorithm->requirement_count) return;
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) {
        PUT(out, "static inline bool require%u_%s(remo_site at) {\n", i, out->name);
        put_condition_body(out, algorithm->requirements[i]);
        PUT(out, "static size_t breach%u_%s(const remo_batch *batch) {\n", i, out->name);
        PUT(out, "    return remo_first_breach(batch, require%u_%s);\n}\n\n", i, out->name);
    }
    PUT(out, "static const remo_requirement requirements_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) {
        const term *condition = algorithm->requirements[i];
        PUT(out, "    {.text = ");
        put_string(out, program_quote(algorithm, condition));
        PUT(out, ", .reads_weight = %s, .first_breach = breach%u_%s},\n",
            condition->reads & INPUT_WEIGHT ? "true" : "false", i, out->name);
    }
    PUT(out, "};\n\n");
}

static void put_triggers(writer *out) {
    const program *algorithm = out->algorithm;
    if (!algorithm->trigger_count) return;
    for (uint32_t i = 0; i < algorithm->trigger_count; i++) {
        PUT(out, "static inline bool when%u_%s(remo_site at) {\n", i, out->name);
        put_condition_body(out, algorithm->triggers[i].condition);
        PUT(out, "static void test%u_%s(const remo_batch *batch, bool *holds) {\n", i, out->name);
        PUT(out, "    remo_test_each(batch, holds, when%u_%s);\n}\n\n", i, out->name);
    }
    PUT(out, "static const remo_trigger triggers_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->trigger_count; i++)
        PUT(out, "    {.name = \"%s\", .field = 0, .test = test%u_%s},\n", algorithm->triggers[i].name, i, out->name);
    PUT(out, "};\n\n");
}

static void put_variables(writer *out, const char *kind, const program_variable *variables, uint32_t count) {
    if (!count) return;
    PUT(out, "static const remo_%s %ss_%s[] = {\n", kind, kind, out->name);
    for (const program_variable *variable = variables; variable < variables + count; variable++) {
        PUT(out, "    {.name = \"%s\", .type = %s", variable->name, types[variable->term->type].constant);
        if (variable->default_text) {
            PUT(out, ", .default_text = ");
            put_string(out, variable->default_text);
        }
        PUT(out, "},\n");
    }
    PUT(out, "};\n\n");
}

static void put_table_member(writer *out, const char *kind, uint32_t count) {
    if (count) PUT(out, "    .%s_count = %u,\n    .%ss = %ss_%s,\n", kind, count, kind, kind, out->name);
}

static void put_flags(writer *out) {
    input_set reads = program_rule_reads(out->algorithm);
    const char *flags[] = {reads & INPUT_WEIGHT ? "REMO_RULE_READS_WEIGHT" : NULL,
                           reads & INPUT_SELF ? "REMO_RULE_READS_SELF" : NULL,
                           out->algorithm->may_improve ? "REMO_RULE_MAY_IMPROVE" : NULL};
    size_t written = 0;
    for (size_t i = 0; i < BASE_COUNT(flags); i++)
        if (flags[i]) PUT(out, "%s%s", written++ ? " | " : "    .flags = ", flags[i]);
    if (written) PUT(out, ",\n");
}

static void put_description(writer *out) {
    const program *algorithm = out->algorithm;
    put_variables(out, "field", algorithm->fields, algorithm->field_count);
    put_variables(out, "param", algorithm->params, algorithm->param_count);
    PUT(out, "static const remo_algorithm algorithm_%s = {\n    .size = sizeof(remo_algorithm),\n", out->name);
    put_flags(out);
    PUT(out, "    .name = \"%s\",\n    .summary = ", out->name);
    put_string(out, algorithm->summary);
    PUT(out, ",\n    .merge = %s,\n    .along = %s,\n", merges[algorithm->merge], directions[algorithm->along]);
    if (algorithm->merge == REMO_MERGE_UNION) PUT(out, "    .universe = %u,\n", algorithm->universe);
    put_table_member(out, "field", algorithm->field_count);
    put_table_member(out, "param", algorithm->param_count);
    put_table_member(out, "requirement", algorithm->requirement_count);
    put_table_member(out, "trigger", algorithm->trigger_count);
    PUT(out, "    .start = starts_%s,\n    .propagate = offers_%s,\n};\n\n", out->name, out->name);
}

void emit_module(base_bytes *code, const program *const *algorithms, size_t count, emit_options options) {
    writer out = {.code = code, .file_name = options.file_name};
    PUT(&out, "/* Written by remoc " REMO_VERSION ". Compile it with -ffp-contract=off and without -ffast-math. */\n");
    PUT(&out, "#include <remo/rule.h>\n\n");
    for (size_t i = 0; i < count; i++) {
        out.algorithm = algorithms[i];
        out.name = algorithms[i]->name.text;
        PUT(&out, "/* algorithm %s */\n\n", out.name);
        put_start(&out);
        put_propagate(&out);
        put_requirements(&out);
        put_triggers(&out);
        put_description(&out);
    }
    PUT(&out, "static const remo_algorithm *const algorithms[] = {\n");
    for (size_t i = 0; i < count; i++) PUT(&out, "    &algorithm_%s,\n", algorithms[i]->name.text);
    PUT(&out, "};\n\nconst remo_module remo_module_entry = {REMO_ALGORITHM_ABI, %zu, algorithms};\n", count);
    if (options.with_main)
        PUT(&out, "\nint main(int argc, char **argv) { return remo_main(argc, argv, &remo_module_entry); }\n");
}
