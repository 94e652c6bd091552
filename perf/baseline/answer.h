/* The right answer at one point of a stream, and the check of a result file against it.
 * Answers wait on disk, so that the harness holds next to no memory while it times others. */
#ifndef PERF_BASELINE_ANSWER_H
#define PERF_BASELINE_ANSWER_H

#include "perf/baseline/solve.h"

typedef struct {
    uint64_t vertices, edges, components;
    uint64_t reached; /* vertices with a finite number */
    double sum;       /* of those numbers */
} baseline_totals;

typedef struct {
    uint64_t key;
    baseline_value value;
} baseline_row;

typedef BASE_VECTOR(baseline_row) baseline_rows;

remo_status baseline_answer_save(const char *path, const baseline_algorithm *algorithm, const baseline_log *log,
                                 const baseline_edges *edges, const uint32_t *sources, size_t source_count,
                                 baseline_totals *totals, base_error *error);

/* Compares a TSV result of `remo run` with a saved answer. The error describes the first difference. */
remo_status baseline_answer_check(const char *answer_path, const char *result_path, base_error *error);
/* The same for a result of several algorithms. The column after the vertex is 0. */
remo_status baseline_answer_check_column(const char *answer_path, const char *result_path, size_t column,
                                         base_error *error);

/* Release them with free(rows->items), whatever the status. */
remo_status baseline_answer_load(const char *answer_path, baseline_rows *rows, base_error *error);

#endif
