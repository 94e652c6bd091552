#include "engine/core/program.h"

#include <errno.h>
#include <locale.h>
#include <math.h>

#include "io/values/block.h"

const char *engine_type_name(remo_type type) {
    static const char *const names[] = {
        "u32", "u64", "i64", "f64", "bool", "vertex", "set of vertices", "list of vertices"};
    return names[type];
}

bool engine_programs_read_weight_itself(const engine_programs *programs) {
    for (size_t i = 0; i < programs->count; i++)
        if ((programs->items[i].algorithm->flags & (REMO_RULE_READS_WEIGHT | REMO_RULE_IGNORES_WEIGHT)) ==
            REMO_RULE_READS_WEIGHT)
            return true;
    return false;
}

const char *engine_repeats_name(remo_repeats repeats) {
    static const char *const names[] = {"last", "last", "each", "sum", "min", "max", "count"};
    return names[repeats];
}

graph_key engine_first_choice(base_text id) {
    uint64_t number;
    return io_id_is_number(id, &number) && number < IO_NAMED ? graph_key_of_number(number) : graph_key_of_name(id);
}

io_id engine_id_of_name(base_text name) {
    io_id id = {0};
    if (!io_id_is_number(name, &id.number)) id = (io_id){.name = name};
    return id;
}

size_t engine_property_index(const remo_algorithm *algorithm, uint32_t property, const io_options *reading) {
    size_t index = 0;
    while (index < reading->property_count &&
           strcmp(reading->property_names[index], algorithm->properties[property]) != 0)
        index++;
    return index;
}

static bool spells(base_text text, const char *word) {
    return text.length == strlen(word) && memcmp(text.bytes, word, text.length) == 0;
}

static bool parse_vertex(engine_programs *programs, base_text text, remo_vertex *vertex) {
    uint64_t number;
    if (!text.length || text.length > IO_MAX_NAME_BYTES) return false;
    if (io_id_is_number(text, &number) && number < IO_NAMED) {
        *vertex = graph_key_to_vertex(graph_key_of_number(number));
        return true;
    }
    const graph_name *name = graph_names_enter(&programs->names, graph_key_of_name(text), text);
    if (name) *vertex = graph_key_to_vertex(name->key);
    return name;
}

static bool parse_number(remo_type type, const char *text, remo_value *value) {
    bool top = strcmp(text, "inf") == 0;
    char *end = NULL;
    errno = 0;
    if (type == REMO_F64) {
        locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
        value->f64 = strtod_l(text, &end, plain);
        freelocale(plain);
        return end != text && !*end && !isnan(value->f64) && !(errno == ERANGE && isinf(value->f64));
    }
    if (type == REMO_I64) {
        bool bottom = strcmp(text, "-inf") == 0;
        value->i64 = top ? INT64_MAX : bottom ? INT64_MIN : strtoll(text, &end, 10);
        top |= bottom;
    } else {
        uint64_t most = type == REMO_U32 ? UINT32_MAX : UINT64_MAX, number = top ? most : strtoull(text, &end, 10);
        if (strchr(text, '-') || number > most) return false;
        *value = type == REMO_U32 ? (remo_value){.u32 = (uint32_t)number} : (remo_value){.u64 = number};
    }
    return top || (end != text && !*end && !errno);
}

bool engine_programs_parse(engine_programs *programs, remo_type type, base_text text, remo_value *value) {
    if (type == REMO_VERTEX) return parse_vertex(programs, text, &value->vertex);
    if (type == REMO_BOOL) {
        value->boolean = spells(text, "true");
        return value->boolean || spells(text, "false");
    }
    char *terminated = base_copy_text(text.bytes, text.length);
    bool parsed = parse_number(type, terminated, value);
    free(terminated);
    return parsed;
}

static base_text trimmed(const char *start, const char *end) {
    while (start < end && *start == ' ') start++;
    while (start < end && end[-1] == ' ') end--;
    return (base_text){start, (size_t)(end - start)};
}

static int compare_vertices(const void *a, const void *b) {
    remo_vertex left = *(const remo_vertex *)a, right = *(const remo_vertex *)b;
    return (left > right) - (left < right);
}

static bool parse_set(engine_programs *programs, const char *text, remo_vertex_set *set) {
    BASE_VECTOR(remo_vertex) members = {0};
    bool parsed = true;
    char *name = base_alloc(strlen(text) + 1, 1);
    for (; *text && parsed; text += *text == ',') {
        char *end = name;
        for (; *text && *text != ','; *end++ = *text++)
            text += *text == '\\' && (text[1] == ',' || text[1] == '\\'); /* as lists are written */
        remo_vertex member = 0;
        parsed = parse_vertex(programs, trimmed(name, end), &member);
        BASE_PUSH(members, member);
    }
    free(name);
    if (members.count) qsort(members.items, members.count, sizeof *members.items, compare_vertices);
    *set = (remo_vertex_set){.members = members.items};
    for (size_t i = 0; i < members.count; i++)
        if (i == 0 || members.items[i] != members.items[i - 1]) members.items[set->count++] = members.items[i];
    return parsed;
}

/* The text after `=` if the assignment is for this parameter. */
static const char *assigned_text(const char *assignment, const char *algorithm, const char *param, bool qualified) {
    if (qualified) {
        size_t length = strlen(algorithm);
        if (strncmp(assignment, algorithm, length) != 0 || assignment[length] != '.') return NULL;
        assignment += length + 1;
    }
    size_t length = strlen(param);
    return strncmp(assignment, param, length) == 0 && assignment[length] == '=' ? assignment + length + 1 : NULL;
}

static remo_status check_assignment(const engine_programs *programs, const char *assignment, base_error *error) {
    if (!strchr(assignment, '=')) return base_fail(error, REMO_WRONG_CALL, "-p %s: expected NAME=VALUE", assignment);
    base_bytes known = {0};
    bool used = false;
    for (size_t i = 0; i < programs->count; i++) {
        const remo_algorithm *algorithm = programs->items[i].algorithm;
        for (uint32_t p = 0; p < algorithm->param_count; p++) {
            const char *name = algorithm->params[p].name;
            used |= assigned_text(assignment, algorithm->name, name, true) ||
                    assigned_text(assignment, algorithm->name, name, false);
            base_bytes_printf(&known, "%s%s.%s", known.count ? ", " : "", algorithm->name, name);
        }
    }
    if (!used)
        base_fail(error, REMO_WRONG_CALL, "-p %.*s: no such parameter; this job has %s", (int)strcspn(assignment, "="),
                  assignment, known.count ? known.items : "none");
    free(known.items);
    return used ? REMO_OK : error->status;
}

static void cite(engine_programs *programs, remo_vertex vertex, const char *param) {
    BASE_PUSH(programs->citations, (engine_citation){graph_key_of_vertex(vertex), param});
}

static remo_status bind_param(engine_programs *programs, engine_program *program, uint32_t index,
                              const char *const *assignments, size_t count, base_error *error) {
    const char *algorithm = program->algorithm->name;
    const remo_param *param = &program->algorithm->params[index];
    remo_value *value = &program->params[index];
    const char *text = param->default_text;
    for (int qualified = 0; qualified < 2; qualified++)
        for (size_t i = 0; i < count; i++) {
            const char *given = assigned_text(assignments[i], algorithm, param->name, qualified);
            if (given) text = program->texts[index] = given;
        }
    if (!text)
        return base_fail(error, REMO_WRONG_CALL, "%s needs the parameter %s (%s): give it with -p %s=VALUE", algorithm,
                         param->name, engine_type_name(param->type), param->name);

    if (param->type == REMO_VERTEX_SET
            ? !parse_set(programs, text, &value->set)
            : !engine_programs_parse(programs, param->type, trimmed(text, text + strlen(text)), value))
        return base_fail(error, REMO_WRONG_CALL, "-p %s=%.200s: %s expects a value of type %s", param->name, text,
                         algorithm, engine_type_name(param->type));
    if (param->type == REMO_VERTEX) cite(programs, value->vertex, param->name);
    if (param->type != REMO_VERTEX_SET) return REMO_OK;
    if (value->set.count > REMO_MAX_SET_MEMBERS)
        return base_fail(error, REMO_WRONG_CALL, "-p %s: %zu vertices are more than the limit of %d", param->name,
                         value->set.count, REMO_MAX_SET_MEMBERS);
    for (size_t i = 0; i < value->set.count; i++) cite(programs, value->set.members[i], param->name);
    return REMO_OK;
}

static int compare_members(const void *a, const void *b) {
    return io_id_compare(&((const engine_member *)a)->id, &((const engine_member *)b)->id);
}

static void list_members(const engine_programs *programs, engine_program *program) {
    remo_vertex_set universe = program->params[program->algorithm->universe].set;
    program->words = BASE_MAX((universe.count + 63) / 64, 1);
    program->members = base_alloc(universe.count, sizeof *program->members);
    for (uint32_t bit = 0; bit < universe.count; bit++) {
        graph_key key = graph_key_of_vertex(universe.members[bit]);
        program->members[bit].bit = bit;
        program->members[bit].id = graph_key_is_named(key)
                                       ? engine_id_of_name(graph_name_text(graph_names_find(&programs->names, key)))
                                       : (io_id){.number = graph_key_number(key)};
    }
    qsort(program->members, universe.count, sizeof *program->members, compare_members);
}

static remo_status complete(engine_programs *programs, engine_program *program, base_error *error) {
    const remo_algorithm *algorithm = program->algorithm;
    program->words = algorithm->field_count;
    if (engine_program_is_set(program)) list_members(programs, program);
    remo_type last_type = algorithm->fields[algorithm->field_count - 1].type;
    if (engine_program_is_ranking(program) || last_type == REMO_VERTEX_LIST) {
        uint32_t length = program->params[algorithm->length].u32;
        if (length < 1 || length > REMO_MAX_LENGTH)
            return base_fail(error, REMO_WRONG_CALL, "-p %s: %s takes from 1 to %d",
                             algorithm->params[algorithm->length].name, algorithm->name, REMO_MAX_LENGTH);
        program->words = last_type == REMO_VERTEX_LIST ? program->words + length : 2 * ((size_t)length + 1);
        programs->values_hold_vertices = true;
    }
    for (uint32_t i = 0; i < algorithm->field_count; i++)
        programs->values_hold_vertices |= algorithm->fields[i].type == REMO_VERTEX;
    program->offset = programs->row_words;
    programs->row_words += program->words;
    for (uint32_t i = 0; i < algorithm->field_count; i++)
        BASE_PUSH(programs->columns, base_format("%s.%s", algorithm->name, algorithm->fields[i].name));

    programs->rules_read_weights |= (algorithm->flags & REMO_RULE_READS_WEIGHT) != 0;
    programs->anything_reads_weights |= programs->rules_read_weights;
    remo_batch once = {.count = 1, .words = program->words, .params = program->params};
    for (uint32_t i = 0; i < algorithm->requirement_count; i++) {
        const remo_requirement *requirement = &algorithm->requirements[i];
        programs->anything_reads_weights |= requirement->reads_weight;
        if (!requirement->reads_weight && requirement->first_breach(&once) == 0)
            return base_fail(error, REMO_WRONG_CALL, "the parameters of %s break its `require %s`", algorithm->name,
                             requirement->text);
    }
    return REMO_OK;
}

remo_status engine_programs_bind(engine_programs *programs, const remo_algorithm *const *algorithms, size_t count,
                                 const char *const *assignments, size_t assignment_count, base_error *error) {
    *programs = (engine_programs){.items = base_alloc(count, sizeof *programs->items)};
    BASE_PUSH(programs->columns, base_format("vertex"));
    if (count > ENGINE_MAX_PROGRAMS)
        return base_fail(error, REMO_WRONG_CALL, "%zu algorithms are more than the limit of %d", count,
                         ENGINE_MAX_PROGRAMS);
    for (size_t i = 0; i < count; i++) {
        for (size_t earlier = 0; earlier < i; earlier++)
            if (strcmp(algorithms[earlier]->name, algorithms[i]->name) == 0)
                return base_fail(error, REMO_WRONG_CALL, "two algorithms are named %s", algorithms[i]->name);
        programs->items[programs->count++] =
            (engine_program){.algorithm = algorithms[i],
                             .params = base_alloc(algorithms[i]->param_count, sizeof(remo_value)),
                             .texts = base_alloc(algorithms[i]->param_count, sizeof(char *))};
    }
    for (size_t i = 0; i < assignment_count; i++)
        if (check_assignment(programs, assignments[i], error)) return error->status;
    for (size_t i = 0; i < count; i++) {
        for (uint32_t param = 0; param < algorithms[i]->param_count; param++)
            if (bind_param(programs, &programs->items[i], param, assignments, assignment_count, error))
                return error->status;
        if (complete(programs, &programs->items[i], error)) return error->status;
    }
    return REMO_OK;
}

void engine_programs_free(engine_programs *programs) {
    for (size_t i = 0; i < programs->count; i++) {
        engine_program *program = &programs->items[i];
        for (uint32_t param = 0; param < program->algorithm->param_count; param++)
            if (program->algorithm->params[param].type == REMO_VERTEX_SET)
                free((void *)program->params[param].set.members);
        free(program->params);
        free(program->texts);
        free(program->members);
    }
    for (size_t i = 0; i < programs->columns.count; i++) free(programs->columns.items[i]);
    free(programs->columns.items);
    free(programs->citations.items);
    graph_names_free(&programs->names);
    free(programs->items);
    *programs = (engine_programs){0};
}
