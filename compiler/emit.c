/* Every name from a program gets a prefix without an underscore of its own (`state_level`, `offer_bfs`), so no two
 * meet and none is a keyword or macro of C. All other text from a program goes through `writer_string`. */
#include "compiler/emit.h"

#include "compiler/sums.h"
#include "compiler/writer.h"

static const char *const directions[] = {NULL, "REMO_ALONG_OUT", "REMO_ALONG_IN", "REMO_ALONG_BOTH"};

static void put_return(writer *out, const term *result) {
    writer_inputs(out, result->reads);
    writer_point_at(out, result->span);
    PUT(out, "    return ");
    writer_term(out, result);
    PUT(out, ";\n");
    writer_end_function(out);
}

static void put_fields(writer *out, const program_row *row) {
    for (uint32_t i = 0; i < row->count; i++) {
        writer_point_at(out, row->terms[i]->span);
        PUT(out, "    row[%u] = ", i);
        writer_word(out, row->terms[i]);
        PUT(out, ";\n");
    }
}

static void put_members(writer *out, const program_row *row, const term *applies) {
    for (uint32_t i = 0; i < row->count; i++) {
        writer_point_at(out, row->terms[i]->span);
        PUT(out, applies ? "    if (" : "    ");
        if (applies) writer_term(out, applies);
        PUT(out, "%sremo_subset_add(row, param_%s, ", applies ? ") " : "",
            out->algorithm->params[out->algorithm->universe].name);
        writer_term(out, row->terms[i]);
        PUT(out, ");\n");
    }
}

static void put_seed(writer *out, const program_seed *seed) {
    writer_point_at(out, seed->row.span);
    PUT(out, "    if (");
    writer_term(out, seed->applies);
    PUT(out, ") remo_row_merge(row, (const remo_word[]){");
    for (uint32_t i = 0; i < seed->row.count; i++) {
        if (i) PUT(out, ", ");
        writer_word(out, seed->row.terms[i]);
    }
    PUT(out, "}, %u, %s);\n", seed->row.count, writer_merge(out));
}

static void put_added_seed(writer *out, const program_seed *seed) {
    for (uint32_t i = 0; i < seed->row.count; i++) {
        const char *type = value_type_names[seed->row.terms[i]->type];
        writer_point_at(out, seed->row.terms[i]->span);
        PUT(out, "    if (");
        writer_term(out, seed->applies);
        PUT(out, ") row[%u] = remo_word_of_%s(remo_%s_add(remo_word_to_%s(row[%u]), ", i, type, type, type, i);
        writer_term(out, seed->row.terms[i]);
        PUT(out, "));\n");
    }
}

/* The arguments that both loops over the k best take first. */
static void put_ranking_loop(writer *out, const char *opening) {
    PUT(out, "    %s, %s, ", opening, writer_merge(out));
    writer_constant_word(out, out->algorithm->fields[0].term->type, program_worst(out->algorithm));
    PUT(out, ", ");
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
    writer_inputs(out, is_set && values ? reads | INPUT_PARAM(algorithm->universe) : reads);
    if (!values) PUT(out, "    (void)row;\n");
    if (is_set) {
        put_members(out, &algorithm->start, NULL);
        for (uint32_t i = 0; i < algorithm->seed_count; i++)
            put_members(out, &algorithm->seeds[i].row, algorithm->seeds[i].applies);
    } else {
        put_fields(out, &algorithm->start);
        for (uint32_t i = 0; i < algorithm->seed_count; i++)
            (algorithm->merge == REMO_MERGE_SUM ? put_added_seed : put_seed)(out, &algorithm->seeds[i]);
    }
    writer_end_function(out);

    PUT(out, "static void starts_%s(const remo_batch *batch, remo_word *states) {\n", out->name);
    if (is_set)
        PUT(out, "    remo_start_subsets(batch, states, ");
    else if (algorithm->length)
        put_ranking_loop(out, "remo_start_rankings(batch, states");
    else
        PUT(out, "    remo_start_rows(batch, states, %u, %s, ", algorithm->field_count, writer_merge(out));
    PUT(out, "start_%s);\n}\n\n", out->name);
}

static void put_zeros(writer *out) {
    PUT(out, "    const remo_word zeros[] = {");
    for (uint32_t i = 0; i < out->algorithm->field_count; i++) {
        remo_type type = out->algorithm->fields[i].term->type;
        if (i) PUT(out, ", ");
        writer_constant_word(out, type, value_of_double(type, 0));
    }
    PUT(out, "};\n");
}

/* `mark` sets the names of a second rule apart. */
static void put_rule(writer *out, const program_rule *rule, const char *mark) {
    const program *algorithm = out->algorithm;
    bool is_set = algorithm->merge == REMO_MERGE_UNION;
    if (rule->guard) {
        PUT(out, "static inline bool guard%s_%s(remo_site at) {\n", mark, out->name);
        put_return(out, rule->guard);
    }
    if (!is_set) {
        PUT(out, "static inline void offer%s_%s(remo_site at, remo_word *row) {\n", mark, out->name);
        writer_inputs(out, program_row_reads(&rule->offer));
        put_fields(out, &rule->offer);
        writer_end_function(out);
    }
    PUT(out, "static void offers%s_%s(const remo_batch *batch, remo_word *offers) {\n", mark, out->name);
    if (is_set) {
        PUT(out, "    remo_offer_subsets(batch, offers, ");
    } else if (algorithm->merge == REMO_MERGE_SUM) {
        put_zeros(out);
        PUT(out, "    remo_offer_summands(batch, offers, %u, zeros, ", algorithm->field_count);
    } else if (algorithm->length) {
        put_ranking_loop(out, "remo_offer_rankings(batch, offers");
    } else {
        PUT(out, "    remo_offer_rows(batch, offers, %u, %s, ", algorithm->field_count, writer_merge(out));
    }
    if (rule->guard)
        PUT(out, "guard%s_%s", mark, out->name);
    else
        PUT(out, "remo_always");
    if (!is_set) PUT(out, ", offer%s_%s", mark, out->name);
    PUT(out, ");\n}\n\n");
}

static void put_admission(writer *out) {
    const term *admission = program_admission(out->algorithm);
    if (!admission) return;
    PUT(out, "static inline bool admission_%s(remo_site at) {\n", out->name);
    put_return(out, admission);
    PUT(out, "static void admits_%s(const remo_batch *batch, bool *holds) {\n", out->name);
    PUT(out, "    remo_test_each(batch, holds, admission_%s);\n}\n\n", out->name);
}

static void put_setting(writer *out, const char *c_type, const char *setting, const term *value) {
    PUT(out, "static %s %s_%s(const remo_batch *batch) {\n", c_type, setting, out->name);
    PUT(out, "    const remo_site at = {.batch = batch};\n");
    put_return(out, value);
}

static void put_linear_settings(writer *out) {
    const program *algorithm = out->algorithm;
    term usual = {.op = OP_CONSTANT,
                  .type = REMO_F64,
                  .span = algorithm->name.span,
                  .value = value_of_double(REMO_F64, SUMS_USUAL_TOLERANCE)};
    put_setting(out, "double", "tolerance", algorithm->tolerance ? algorithm->tolerance : &usual);
    if (algorithm->rounds) put_setting(out, "uint32_t", "rounds", algorithm->rounds);
}

static void put_requirements(writer *out) {
    const program *algorithm = out->algorithm;
    if (!algorithm->requirement_count) return;
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) {
        PUT(out, "static inline bool require%u_%s(remo_site at) {\n", i, out->name);
        put_return(out, algorithm->requirements[i]);
        PUT(out, "static size_t breach%u_%s(const remo_batch *batch) {\n", i, out->name);
        PUT(out, "    return remo_first_breach(batch, require%u_%s);\n}\n\n", i, out->name);
    }
    PUT(out, "static const remo_requirement requirements_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) {
        const term *condition = algorithm->requirements[i];
        PUT(out, "    {.text = ");
        writer_string(out, program_quote(algorithm, condition));
        PUT(out, ", .reads_weight = %s, .first_breach = breach%u_%s},\n",
            condition->reads & INPUT_EDGE ? "true" : "false", i, out->name);
    }
    PUT(out, "};\n\n");
}

/* The first field that the condition reads. Only a sum's conditions can do without field 0 and still change. */
static uint32_t shown_field(const program *algorithm, const term *condition) {
    for (uint32_t i = 0; i < algorithm->field_count && algorithm->merge == REMO_MERGE_SUM; i++)
        if (condition->reads & INPUT_FIELD(i)) return i;
    return 0;
}

static void put_triggers(writer *out) {
    const program *algorithm = out->algorithm;
    if (!algorithm->trigger_count) return;
    for (uint32_t i = 0; i < algorithm->trigger_count; i++) {
        PUT(out, "static inline bool when%u_%s(remo_site at) {\n", i, out->name);
        put_return(out, algorithm->triggers[i].condition);
        PUT(out, "static void test%u_%s(const remo_batch *batch, bool *holds) {\n", i, out->name);
        PUT(out, "    remo_test_each(batch, holds, when%u_%s);\n}\n\n", i, out->name);
    }
    PUT(out, "static const remo_trigger triggers_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->trigger_count; i++)
        PUT(out, "    {.name = \"%s\", .field = %u, .test = test%u_%s},\n", algorithm->triggers[i].name,
            shown_field(algorithm, algorithm->triggers[i].condition), i, out->name);
    PUT(out, "};\n\n");
}

static void put_measure(writer *out, const program_aggregate *aggregate, uint32_t index) {
    if (aggregate->condition) {
        PUT(out, "static inline bool counts%u_%s(remo_site at) {\n", index, out->name);
        put_return(out, aggregate->condition);
    }
    if (aggregate->value) {
        PUT(out, "static inline void value%u_%s(remo_site at, remo_word *row) {\n", index, out->name);
        writer_inputs(out, aggregate->value->reads);
        put_fields(out, &(program_row){.terms = {aggregate->value}, .count = 1});
        writer_end_function(out);
    }
    PUT(out, "static void measure%u_%s(const remo_batch *batch, remo_word *values, bool *counted) {\n", index,
        out->name);
    if (aggregate->value)
        PUT(out, "    remo_measure_each(batch, values, value%u_%s);\n", index, out->name);
    else
        PUT(out, "    (void)values;\n");
    if (aggregate->condition)
        PUT(out, "    remo_test_each(batch, counted, counts%u_%s);\n}\n\n", index, out->name);
    else
        PUT(out, "    remo_test_each(batch, counted, remo_always);\n}\n\n");
}

static void put_aggregates(writer *out) {
    static const char *const kinds[] = {"COUNT", "SUM", "MIN", "MAX", "GROUPS", "SIZES"};
    const program *algorithm = out->algorithm;
    if (!algorithm->aggregate_count) return;
    for (uint32_t i = 0; i < algorithm->aggregate_count; i++) put_measure(out, &algorithm->aggregates[i], i);
    PUT(out, "static const remo_aggregate aggregates_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->aggregate_count; i++) {
        const program_aggregate *aggregate = &algorithm->aggregates[i];
        PUT(out, "    {.name = \"%s\", .kind = REMO_AGGREGATE_%s, .type = %s, .measure = measure%u_%s},\n",
            aggregate->name, kinds[aggregate->kind],
            writer_type_constant(aggregate->value ? aggregate->value->type : REMO_U64), i, out->name);
    }
    PUT(out, "};\n\n");
}

static void put_variables(writer *out, const char *kind, const program_variable *variables, uint32_t count) {
    if (!count) return;
    PUT(out, "static const remo_%s %ss_%s[] = {\n", kind, kind, out->name);
    for (const program_variable *variable = variables; variable < variables + count; variable++) {
        PUT(out, "    {.name = \"%s\", .type = %s", variable->name, writer_type_constant(variable->term->type));
        if (variable->default_text) {
            PUT(out, ", .default_text = ");
            writer_string(out, variable->default_text);
        }
        PUT(out, "},\n");
    }
    PUT(out, "};\n\n");
}

static void put_properties(writer *out) {
    const program *algorithm = out->algorithm;
    if (!algorithm->property_count) return;
    PUT(out, "static const char *const properties_%s[] = {\n", out->name);
    for (uint32_t i = 0; i < algorithm->property_count; i++) {
        PUT(out, "    ");
        writer_string(out, algorithm->properties[i]);
        PUT(out, ",\n");
    }
    PUT(out, "};\n\n");
}

static void put_table_member(writer *out, const char *kind, uint32_t count) {
    if (count) PUT(out, "    .%s_count = %u,\n    .%ss = %ss_%s,\n", kind, count, kind, kind, out->name);
}

static void put_flags(writer *out) {
    const program *algorithm = out->algorithm;
    input_set reads = program_rule_reads(algorithm);
    if (reads & INPUT_STRENGTH) reads |= INPUT_DEGREE | INPUT_WEIGHT;
    bool reads_edge = reads & (INPUT_EDGE | INPUT_TIME);
    const char *flags[] = {reads_edge ? "REMO_RULE_READS_WEIGHT" : NULL,
                           reads & INPUT_SELF ? "REMO_RULE_READS_SELF" : NULL,
                           algorithm->may_improve ? "REMO_RULE_MAY_IMPROVE" : NULL,
                           algorithm->length ? "REMO_RULE_KEEPS_BEST" : NULL,
                           program_is_linear(algorithm) ? "REMO_RULE_LINEAR" : NULL,
                           reads & INPUT_DEGREE ? "REMO_RULE_READS_DEGREE" : NULL,
                           reads & INPUT_STRENGTH ? "REMO_RULE_READS_STRENGTH" : NULL,
                           algorithm->normalize ? "REMO_RULE_NORMALIZED" : NULL,
                           reads & INPUT_TIME ? "REMO_RULE_READS_TIME" : NULL,
                           reads_edge && !(reads & INPUT_WEIGHT) ? "REMO_RULE_IGNORES_WEIGHT" : NULL};
    size_t written = 0;
    for (size_t i = 0; i < BASE_COUNT(flags); i++)
        if (flags[i]) PUT(out, "%s%s", written++ ? " | " : "    .flags = ", flags[i]);
    if (written) PUT(out, ",\n");
}

static void put_description(writer *out) {
    static const char *const repeats[] = {NULL, "LAST", "EACH", "SUM", "MIN", "MAX", "COUNT"};
    const program *algorithm = out->algorithm;
    put_variables(out, "field", algorithm->fields, algorithm->field_count);
    put_variables(out, "param", algorithm->params, algorithm->param_count);
    put_properties(out);
    PUT(out, "static const remo_algorithm algorithm_%s = {\n    .size = sizeof(remo_algorithm),\n", out->name);
    put_flags(out);
    PUT(out, "    .name = \"%s\",\n    .summary = ", out->name);
    writer_string(out, algorithm->summary);
    PUT(out, ",\n    .merge = %s,\n    .along = %s,\n", writer_merge(out), directions[algorithm->rule.along]);
    if (algorithm->merge == REMO_MERGE_UNION) PUT(out, "    .universe = %u,\n", algorithm->universe);
    if (algorithm->length) PUT(out, "    .length = %u,\n", (uint32_t)algorithm->length->value);
    put_table_member(out, "field", algorithm->field_count);
    put_table_member(out, "param", algorithm->param_count);
    put_table_member(out, "requirement", algorithm->requirement_count);
    put_table_member(out, "trigger", algorithm->trigger_count);
    put_table_member(out, "aggregate", algorithm->aggregate_count);
    if (algorithm->property_count)
        PUT(out, "    .property_count = %u,\n    .properties = properties_%s,\n", algorithm->property_count, out->name);
    if (algorithm->repeats) PUT(out, "    .repeats = REMO_REPEATS_%s,\n", repeats[algorithm->repeats]);
    if (program_admission(algorithm)) PUT(out, "    .admits = admits_%s,\n", out->name);
    if (algorithm->rule_count > 1)
        PUT(out, "    .second_along = %s,\n    .second_propagate = offers2_%s,\n",
            directions[algorithm->second_rule.along], out->name);
    if (program_is_linear(algorithm)) PUT(out, "    .tolerance = tolerance_%s,\n", out->name);
    if (algorithm->rounds) PUT(out, "    .rounds = rounds_%s,\n", out->name);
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
        put_rule(&out, &algorithms[i]->rule, "");
        if (algorithms[i]->rule_count > 1) put_rule(&out, &algorithms[i]->second_rule, "2");
        put_admission(&out);
        if (program_is_linear(algorithms[i])) put_linear_settings(&out);
        put_requirements(&out);
        put_triggers(&out);
        put_aggregates(&out);
        put_description(&out);
    }
    PUT(&out, "static const remo_algorithm *const algorithms[] = {\n");
    for (size_t i = 0; i < count; i++) PUT(&out, "    &algorithm_%s,\n", algorithms[i]->name.text);
    PUT(&out, "};\n\nconst remo_module remo_module_entry = {REMO_ALGORITHM_ABI, %zu, algorithms};\n", count);
    if (options.with_main)
        PUT(&out, "\nint main(int argc, char **argv) { return remo_main(argc, argv, &remo_module_entry); }\n");
}
