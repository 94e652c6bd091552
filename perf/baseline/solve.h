/* Textbook sequential algorithms, from scratch. They share no logic with the engine. */
#ifndef PERF_BASELINE_SOLVE_H
#define PERF_BASELINE_SOLVE_H

#include "perf/baseline/graph.h"

enum { BASELINE_MOST_SOURCES = 64 };

typedef enum { BASELINE_NO_VALUE, BASELINE_NUMBER, BASELINE_COMPONENT, BASELINE_SOURCE_SET } baseline_kind;

typedef union {
    double number;
    uint64_t component; /* the lowest vertex number in it */
    uint64_t sources;   /* bit i: sources[i] reaches the vertex */
} baseline_value;

typedef struct {
    const char *name;
    baseline_kind kind;
    const char *parameter; /* the one that names its source or sources, or NULL */
    const char *sum_name;  /* what an outside command may call the sum of its finite values, or NULL */
    bool weighted;
    void (*kernel)(const baseline_csr *csr, const uint32_t *sources, size_t source_count, baseline_value *values);
} baseline_algorithm;

/* NULL if there is no baseline of that name. */
const baseline_algorithm *baseline_algorithm_named(const char *name);

/* Builds the rows and solves. `sources` holds at least one. Returns a value per vertex number, to be freed. */
baseline_value *baseline_solve(const baseline_algorithm *algorithm, const baseline_edges *edges,
                               const uint32_t *sources, size_t source_count);

#endif
