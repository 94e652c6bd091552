#include "perf/baseline/answer.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

#include "io/output/outfile.h"

/* The file is one header and then the rows, in the order of their keys. */
typedef struct {
    baseline_kind kind;
    double tolerance;
    size_t row_count, vertex_numbers, source_count;
    uint64_t source_keys[BASELINE_MOST_SOURCES];
} header;

typedef baseline_row row;

typedef struct {
    header head;
    size_t column;
    row *rows;
    bool *listed;       /* by row */
    const row **labels; /* by component: the member that the result names it by */
    double rank_error;  /* summed over the rows so far */
} checker;

static int by_key(const void *a, const void *b) {
    uint64_t left = ((const row *)a)->key, right = ((const row *)b)->key;
    return (left > right) - (left < right);
}

static remo_status write_answer(const char *path, const header *head, const row *rows, base_error *error) {
    io_outfile *file;
    if (io_outfile_create_feed(path, &file, error)) return REMO_FAILED;
    if (!io_outfile_write(file, head, sizeof *head, error) &&
        !io_outfile_write(file, rows, head->row_count * sizeof *rows, error))
        return io_outfile_commit(file, error);
    io_outfile_discard(file);
    return REMO_FAILED;
}

remo_status baseline_answer_save(const char *path, const baseline_algorithm *algorithm, const baseline_log *log,
                                 const baseline_edges *edges, const uint32_t *sources, size_t source_count,
                                 baseline_totals *totals, base_error *error) {
    baseline_value *values = baseline_solve(algorithm, edges, sources, source_count);
    row *rows = base_alloc(edges->vertices, sizeof *rows);
    *totals = (baseline_totals){.edges = edges->count};
    for (size_t vertex = 0; vertex < edges->vertices; vertex++) {
        if (!edges->present[vertex]) continue;
        rows[totals->vertices++] = (row){log->keys.items[vertex], values[vertex]};
        totals->components += algorithm->kind == BASELINE_COMPONENT && values[vertex].component == vertex;
        if (algorithm->kind != BASELINE_NUMBER || isinf(values[vertex].number)) continue;
        totals->reached++;
        totals->sum += values[vertex].number;
    }
    qsort(rows, totals->vertices, sizeof *rows, by_key);
    header head = {algorithm->kind, algorithm->tolerance, totals->vertices, edges->vertices, source_count, {0}};
    for (size_t i = 0; i < source_count; i++) head.source_keys[i] = log->keys.items[sources[i]];
    remo_status status = write_answer(path, &head, rows, error);
    free(rows);
    free(values);
    return status;
}

static bool read_answer(const char *path, checker *check) {
    FILE *file = fopen(path, "rbe");
    if (!file) return false;
    bool whole = fread(&check->head, sizeof check->head, 1, file) == 1;
    if (whole) {
        check->rows = base_alloc(check->head.row_count + 1, sizeof *check->rows);
        check->listed = base_alloc(check->head.row_count + 1, sizeof *check->listed);
        check->labels = base_alloc(check->head.vertex_numbers, sizeof *check->labels);
        whole = fread(check->rows, sizeof *check->rows, check->head.row_count, file) == check->head.row_count;
    }
    fclose(file);
    return whole;
}

/* Of the name at `*cursor`, without its TSV escapes. Moves past it and past the separator that ends it. */
static uint64_t take_key(const char **cursor, char separator) {
    const char *at = *cursor;
    char *name = base_alloc(strlen(at) + 1, 1);
    size_t length = 0;
    while (*at && *at != separator) {
        char c = *at++;
        if (c == '\\' && *at) {
            c = *at++;
            if (c == 't') c = '\t';
            if (c == 'n') c = '\n';
            if (c == 'r') c = '\r';
        }
        name[length++] = c;
    }
    *cursor = at + (*at != '\0');
    uint64_t key = baseline_key((base_text){name, length});
    free(name);
    return key;
}

static const row *row_of(const checker *check, const char *id) {
    row wanted = {.key = take_key(&id, '\t')};
    return bsearch(&wanted, check->rows, check->head.row_count, sizeof wanted, by_key);
}

static double number_in(const char *field) {
    char *end;
    double found = strtod(field, &end);
    return end == field || *end ? NAN : found;
}

static bool number_agrees(const char *field, double expected) {
    double found = number_in(field);
    return isinf(expected) ? found == expected : fabs(found - expected) <= 1e-9 * fabs(expected);
}

/* Any member may name a component, so long as all members agree on it. */
static bool component_agrees(checker *check, const char *field, uint64_t component) {
    const row *label = row_of(check, field);
    if (!label || label->value.component != component) return false;
    if (!check->labels[component]) check->labels[component] = label;
    return check->labels[component] == label;
}

static bool sources_agree(const header *head, const char *field, uint64_t expected) {
    uint64_t found = 0;
    while (*field) {
        uint64_t key = take_key(&field, ',');
        size_t i = 0;
        while (i < head->source_count && head->source_keys[i] != key) i++;
        if (i == head->source_count) return false;
        found |= UINT64_C(1) << i;
    }
    return found == expected;
}

static remo_status check_line(checker *check, char *id, base_error *error) {
    id[strcspn(id, "\n")] = '\0';
    char *field = id + strcspn(id, "\t");
    if (*field) *field++ = '\0';
    for (size_t column = 0; column < check->column; column++) {
        field += strcspn(field, "\t");
        field += *field != '\0';
    }
    field[strcspn(field, "\t")] = '\0';
    const row *expected = row_of(check, id);
    if (!expected) return base_fail(error, REMO_FAILED, "vertex %s should not exist", id);
    if (check->listed[expected - check->rows]) return base_fail(error, REMO_FAILED, "vertex %s is listed twice", id);
    check->listed[expected - check->rows] = true;

    baseline_value value = expected->value;
    if (check->head.kind == BASELINE_NUMBER && !number_agrees(field, value.number))
        return base_fail(error, REMO_FAILED, "vertex %s has %s, but should have %.17g", id, field, value.number);
    if (check->head.kind == BASELINE_COMPONENT && !component_agrees(check, field, value.component))
        return base_fail(error, REMO_FAILED, "vertex %s is in the wrong component, %s", id, field);
    if (check->head.kind == BASELINE_SOURCE_SET && !sources_agree(&check->head, field, value.sources))
        return base_fail(error, REMO_FAILED, "vertex %s has the wrong sources, '%s'", id, field);
    if (check->head.kind == BASELINE_RANK) check->rank_error += fabs(number_in(field) - value.number);
    return REMO_OK;
}

static remo_status check_result(checker *check, const char *path, base_error *error) {
    FILE *file = fopen(path, "re");
    if (!file) return base_fail(error, REMO_FAILED, "%s: %s", path, strerror(errno));
    char *line = NULL;
    size_t capacity = 0, rows = 0;
    remo_status status = REMO_OK;
    if (getline(&line, &capacity, file) > 0) /* the header */
        for (; !status && getline(&line, &capacity, file) > 0; rows++) status = check_line(check, line, error);
    if (!status && rows != check->head.row_count)
        status = base_fail(error, REMO_FAILED, "the result has %zu of %zu vertices", rows, check->head.row_count);
    if (!status && !(check->rank_error <= check->head.tolerance))
        status = base_fail(error, REMO_FAILED, "the ranks are off by %.3g in all, but may be by %g", check->rank_error,
                           check->head.tolerance);
    free(line);
    fclose(file);
    return status;
}

remo_status baseline_answer_check_column(const char *answer_path, const char *result_path, size_t column,
                                         base_error *error) {
    checker check = {.column = column};
    remo_status status = read_answer(answer_path, &check)
                             ? check_result(&check, result_path, error)
                             : base_fail(error, REMO_FAILED, "cannot read back %s", answer_path);
    free(check.rows);
    free(check.listed);
    free(check.labels);
    return status;
}

remo_status baseline_answer_check(const char *answer_path, const char *result_path, base_error *error) {
    return baseline_answer_check_column(answer_path, result_path, 0, error);
}

remo_status baseline_answer_load(const char *answer_path, baseline_rows *rows, base_error *error) {
    checker check = {0};
    bool whole = read_answer(answer_path, &check);
    *rows = (baseline_rows){check.rows, check.head.row_count, check.head.row_count};
    free(check.listed);
    free(check.labels);
    return whole ? REMO_OK : base_fail(error, REMO_FAILED, "cannot read back %s", answer_path);
}
