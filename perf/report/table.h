/* The report's tables, as cells of text, and their plain form. */
#ifndef PERF_REPORT_TABLE_H
#define PERF_REPORT_TABLE_H

#include "base/bytes.h"
#include "perf/measure/plan.h"

typedef struct {
    const char *title;
    const char *alignment; /* a letter per column: l or r, or v for a verdict */
    perf_words cells;      /* row by row, the headings first; printable */
} report_table;

typedef BASE_VECTOR(report_table) report_tables;

/* Those that have rows. The targets, if there are any, come first. */
report_tables report_tables_of(const perf_plan *plan);
void report_tables_free(report_tables *tables);

void report_tables_print(const report_tables *tables, base_bytes *text);

#endif
