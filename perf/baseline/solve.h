/* Textbook sequential algorithms, from scratch. They share no logic with the engine. */
#ifndef PERF_BASELINE_SOLVE_H
#define PERF_BASELINE_SOLVE_H

#include "perf/baseline/graph.h"

enum { BASELINE_MOST_SOURCES = 64 };

typedef enum {
    BASELINE_NO_VALUE,
    BASELINE_NUMBER,
    BASELINE_COMPONENT,
    BASELINE_SOURCE_SET,
    BASELINE_RANK
} baseline_kind;

typedef union {
    double number;
    uint64_t component; /* the lowest vertex number in it */
    uint64_t sources;   /* bit i: sources[i] reaches the vertex */
} baseline_value;

typedef struct {
    const uint32_t *sources; /* at least one */
    size_t source_count;
    double tolerance;
} baseline_question;

typedef struct {
    const char *name;
    baseline_kind kind;
    const char *parameter; /* the one that names its source or sources, or NULL */
    const char *sum_name;  /* what an outside command may call the sum of its finite values, or NULL */
    bool weighted;
    void (*kernel)(const baseline_csr *csr, baseline_question asked, baseline_value *values);
    double tolerance; /* the L1 error allowed to every system; 0 where answers are exact */
} baseline_algorithm;

/* NULL if there is no baseline of that name. */
const baseline_algorithm *baseline_algorithm_named(const char *name);

baseline_csr baseline_rows_for(const baseline_algorithm *algorithm, const baseline_edges *edges);
/* Returns a value per vertex number, to be freed. */
baseline_value *baseline_solve_rows(const baseline_algorithm *algorithm, const baseline_csr *csr,
                                    baseline_question asked);

/* Both steps, to an error so far below the tolerance that others can be checked against it. */
baseline_value *baseline_solve(const baseline_algorithm *algorithm, const baseline_edges *edges,
                               const uint32_t *sources, size_t source_count);

#endif
