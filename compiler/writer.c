#include "compiler/writer.h"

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
static const char *const merges[] = {"REMO_MERGE_MIN", "REMO_MERGE_MAX", "REMO_MERGE_UNION", "REMO_MERGE_SUM"};

const char *writer_type_constant(remo_type type) { return types[type].constant; }
const char *writer_merge(const writer *out) { return merges[out->algorithm->merge]; }

void writer_string(writer *out, const char *text) {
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
    writer_string(out, file_name);
    PUT(out, "\n");
}

void writer_point_at(writer *out, dsl_span span) {
    put_line_directive(out, dsl_locate(out->algorithm->source, span.start).line, out->algorithm->source->name);
}

void writer_end_function(writer *out) {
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

static void put_operand(writer *out, const term *operand) {
    bool enclosed = infix_of(operand) || operand->op == OP_NOT;
    if (enclosed) PUT(out, "(");
    writer_term(out, operand);
    if (enclosed) PUT(out, ")");
}

static void put_call(writer *out, const char *family, const char *verb, const term *first, const term *second) {
    PUT(out, "remo_%s_%s(", family, verb);
    writer_term(out, first);
    if (second) {
        PUT(out, ", ");
        writer_term(out, second);
    }
    PUT(out, ")");
}

static const char *family_of_set(const term *set) { return set->op == OP_FIELD ? "subset" : "set"; }

void writer_term(writer *out, const term *written) {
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
    case OP_TIME: PUT(out, "edge_time"); break;
    case OP_PROPERTY: PUT(out, "property%u", (uint32_t)written->value); break;
    case OP_SELF: PUT(out, "self"); break;
    case OP_DEGREE: PUT(out, "degree"); break;
    case OP_STRENGTH: PUT(out, "strength"); break;
    case OP_RANKED_COUNT: PUT(out, "remo_ranking_count(ranking)"); break;
    case OP_RANKED_BEST: PUT(out, "remo_word_to_%s(remo_ranking_value(ranking, 1))", type); break;
    case OP_RANKED_KTH: PUT(out, "remo_word_to_%s(remo_ranking_value(ranking, ranking.k))", type); break;
    case OP_COUNT: put_call(out, family_of_set(left), "count", left, NULL); break;
    case OP_MEMBER: put_call(out, family_of_set(right), "has", right, left); break;
    case OP_CONVERT:
        PUT(out, "remo_%s_of_%s(", type, value_type_names[left->type]);
        writer_term(out, left);
        PUT(out, ")");
        break;
    case OP_NOT:
        PUT(out, "!");
        put_operand(out, left);
        break;
    default: put_call(out, type, verbs[written->op], left, right);
    }
}

void writer_word(writer *out, const term *field) {
    PUT(out, "remo_word_of_%s(", value_type_names[field->type]);
    writer_term(out, field);
    PUT(out, ")");
}

void writer_constant_word(writer *out, remo_type type, remo_word value) {
    writer_word(out, &(term){.op = OP_CONSTANT, .type = type, .value = value});
}

static void put_ranking(writer *out) {
    PUT(out, "    const remo_ranking ranking = remo_site_ranking(at, %s, ", writer_merge(out));
    writer_constant_word(out, out->algorithm->fields[0].term->type, program_worst(out->algorithm));
    PUT(out, ");\n");
}

void writer_inputs(writer *out, input_set reads) {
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
        if (reads & INPUT_RANKING)
            put_ranking(out);
        else if (type == REMO_VERTEX_SET)
            PUT(out, "    const remo_subset state_%s = remo_site_subset(at, %u);\n", name, algorithm->universe);
        else
            PUT(out, "    const %s state_%s = remo_word_to_%s(remo_site_field(at, %u, %s));\n", types[type].c_type,
                name, value_type_names[type], i, writer_merge(out));
    }
    if (reads & INPUT_WEIGHT) PUT(out, "    const double weight = remo_site_weight(at);\n");
    if (reads & INPUT_TIME) PUT(out, "    const double edge_time = remo_site_time(at);\n");
    for (uint32_t i = 0; i < algorithm->property_count; i++)
        if (reads & INPUT_PROPERTY(i)) PUT(out, "    const double property%u = remo_site_property(at, %u);\n", i, i);
    if (reads & INPUT_SELF) PUT(out, "    const remo_vertex self = remo_site_self(at);\n");
    if (reads & INPUT_DEGREE) PUT(out, "    const double degree = remo_site_degree(at);\n");
    if (reads & INPUT_STRENGTH) PUT(out, "    const double strength = remo_site_strength(at);\n");
    if (!reads) PUT(out, "    (void)at;\n");
}
