#ifndef PERF_REPORT_SVG_H
#define PERF_REPORT_SVG_H

#include "base/bytes.h"
#include "perf/report/chart.h"

/* Appends one <svg> element that needs no style sheet, so it serves both as a file and inside a page. */
void report_chart_draw(const report_chart *chart, base_bytes *svg);

#endif
