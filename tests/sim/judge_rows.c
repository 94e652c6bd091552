/* Reads rows, from tables and from JSON, into the oracle's spelling, and compares them. */
#include "sim/judge_state.h"

/* An id stays as it is; any other number, alone or after the colon in a list, is spelt as the oracle spells it. */
static void add_field(const sim_judge *j, base_bytes *row, const char *field) {
    char *end;
    double number = strtod(field, &end);
    base_bytes_printf(row, "\t");
    if (*field && !*end && sim_oracle_vertex(j->oracle, field) == SIM_NO_VERTEX) {
        base_bytes_printf(row, "%.17g", number);
        return;
    }
    for (const char *colon; (colon = strchr(field, ':')); field = end) {
        number = strtod(colon + 1, &end);
        base_bytes_printf(row, "%.*s:%.17g", (int)(colon - field), field, number);
    }
    base_bytes_printf(row, "%s", field);
}

/* A column is ALGORITHM.FIELD; any other key gives no bit. */
static unsigned algorithm_of(const char *column) {
    size_t length = strcspn(column, ".");
    for (sim_algorithm a = 0; a < SIM_ALGORITHMS && column[length]; a++)
        if (strlen(sim_algorithm_names[a]) == length && strncmp(sim_algorithm_names[a], column, length) == 0)
            return 1U << a;
    return 0;
}

typedef struct {
    size_t count;
    unsigned algorithms, owners[4 * SIM_ALGORITHMS];
    char *texts[4 * SIM_ALGORITHMS];
} fields;

static void add_column(fields *row, const char *column) {
    if (row->count < BASE_COUNT(row->owners) && (row->owners[row->count] = algorithm_of(column)))
        row->algorithms |= row->owners[row->count++];
}

/* A job has its columns in the order of attaching, and the oracle in that of sim_algorithm. */
static void spell(const sim_judge *j, const fields *from, sim_row *row) {
    row->algorithms = from->algorithms;
    row->text.count = 0;
    base_bytes_printf(&row->text, "%s", "");
    for (unsigned bit = 1; bit <= from->algorithms; bit *= 2)
        for (size_t i = 0; i < from->count && from->algorithms & bit; i++)
            if (from->owners[i] == bit) add_field(j, &row->text, from->texts[i] ? from->texts[i] : "(missing)");
}

/* Jansson holds no integer past 2^63, so every bare number is put in quotes first. */
json_t *sim_judge_parse(const char *line) {
    base_bytes quoted = {0};
    bool in_string = false;
    for (const char *c = line; *c;) {
        size_t digits = in_string || *c == 'e' ? 0 : strspn(c, "0123456789+-.e");
        in_string ^= *c == '"';
        base_bytes_add(&quoted, "\"", digits > 0);
        base_bytes_add(&quoted, c, digits ? digits : 1);
        base_bytes_add(&quoted, "\"", digits > 0);
        c += digits ? digits : 1;
    }
    json_t *parsed = json_loadb(quoted.items, quoted.count, 0, NULL);
    free(quoted.items);
    return parsed ? parsed : json_object();
}

static char *text_of_value(const json_t *value) {
    base_bytes field = {0};
    base_bytes_printf(&field, "%s", json_is_string(value) ? json_string_value(value) : "");
    for (size_t i = 0; i < json_array_size(value); i++) {
        const json_t *item = json_array_get(value, i);
        base_bytes_printf(&field, "%s%s", i ? "," : "",
                          json_string_value(json_is_array(item) ? json_array_get(item, 0) : item));
        if (json_is_array(item)) base_bytes_printf(&field, ":%s", json_string_value(json_array_get(item, 1)));
    }
    return field.items;
}

void sim_judge_read_row(const sim_judge *j, json_t *object, sim_row *row) {
    fields found = {0};
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        size_t place = found.count;
        add_column(&found, json_object_iter_key(at));
        if (found.count > place) found.texts[place] = text_of_value(json_object_iter_value(at));
    }
    spell(j, &found, row);
    for (size_t i = 0; i < found.count; i++) free(found.texts[i]);
}

bool sim_judge_agrees(const sim_judge *j, const sim_row *row, int vertex, sim_leeway *leeway) {
    const char *got = row->text.items, *right = j->oracle->rows[vertex].items;
    for (double *error = leeway->used; *right;) {
        if (*right != '~') {
            if (*got++ != *right++) return false;
            continue;
        }
        char *got_end, *right_end;
        *error += fabs(strtod(got, &got_end) - strtod(right + 1, &right_end));
        if (got_end == got || !(*error++ <= leeway->allowed)) return false;
        got = got_end;
        right = right_end;
    }
    return !*got && row->algorithms == j->oracle->algorithms;
}

static remo_status compare_rows(sim_judge *j, char *lines, fields *columns, const char *name) {
    sim_leeway leeway = {.allowed = SIM_TOLERANCE};
    for (int i = 0; i < j->scenario->vertices; i++) {
        int v = j->oracle->by_output[i];
        const char *id = j->oracle->ids[v];
        if (!j->oracle->exists[v]) continue;
        char *rest = strsep(&lines, "\n"), *first = strsep(&rest, "\t");
        if (!first || !*first) return FAIL(j, "%s ends before %s", name, id);
        if (strcmp(first, id) != 0) return FAIL(j, "%s has %s where %s belongs", name, first, id);
        for (size_t column = 0; column < columns->count; column++) columns->texts[column] = strsep(&rest, "\t");
        spell(j, columns, &j->row);
        if (rest || !sim_judge_agrees(j, &j->row, v, &leeway))
            return FAIL(j, "%s has %s as%s, not%s", name, id, j->row.text.items, j->oracle->rows[v].items);
    }
    return lines && *lines ? FAIL(j, "%s has the extra row %s", name, strsep(&lines, "\n")) : REMO_OK;
}

remo_status sim_judge_table(sim_judge *j, char *table, const char *name, size_t events, double at) {
    char *header = strsep(&table, "\n");
    fields columns = {0};
    if (!header || strcmp(strsep(&header, "\t"), "vertex") != 0)
        return base_fail(j->error, REMO_FAILED, "%s is missing or has no header", name);
    while (header) add_column(&columns, strsep(&header, "\t"));
    sim_oracle_answer(j->oracle, events, columns.algorithms, at);
    return compare_rows(j, table, &columns, name);
}

remo_status sim_judge_aggregates(sim_judge *j, json_t *aggregates) {
    const sim_oracle *oracle = j->oracle;
    bool right = !(oracle->algorithms & 1U << SIM_BFS) ||
                 (aggregates && json_integer_value(json_object_get(aggregates, "bfs.reached")) == oracle->reached);
    if (oracle->algorithms & 1U << SIM_CC) {
        json_t *sizes = json_object();
        int components = 0;
        for (int size = 1; size <= SIM_MOST_VERTICES; size++) {
            char key[16];
            snprintf(key, sizeof key, "%d", size);
            if (oracle->components_of_size[size])
                json_object_set_new(sizes, key, json_integer(oracle->components_of_size[size]));
            components += oracle->components_of_size[size];
        }
        right &= json_equal(json_object_get(aggregates, "cc.sizes"), sizes) &&
                 json_integer_value(json_object_get(aggregates, "cc.components")) == components;
        json_decref(sizes);
    }
    return right ? REMO_OK : FAIL(j, "the aggregates %s", "are wrong");
}
