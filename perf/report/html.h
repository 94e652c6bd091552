#ifndef PERF_REPORT_HTML_H
#define PERF_REPORT_HTML_H

#include <jansson.h>

#include "perf/report/chart.h"
#include "perf/report/table.h"

/* Appends a page that has no scripts and loads nothing. */
void report_html(const perf_plan *plan, json_t *circumstances, const report_tables *tables, const report_charts *charts,
                 base_bytes *page);

#endif
