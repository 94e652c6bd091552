/* Which plots a run's results allow, and what is in each. */
#ifndef PERF_REPORT_CHART_H
#define PERF_REPORT_CHART_H

#include "perf/measure/plan.h"

typedef enum { REPORT_REMO, REPORT_RECOMPUTE, REPORT_OUTSIDE, REPORT_MET, REPORT_MISSED } report_tone;

typedef struct {
    double x;
    perf_summary y;
} report_point;

/* A line, or a bar if it has one point and its chart no x axis. */
typedef struct {
    char *label;
    report_tone tone;
    BASE_VECTOR(report_point) points; /* by rising x */
} report_series;

typedef struct {
    char *file_name, *title;
    const char *value_title;
    const char *x_title; /* NULL for bars; an x axis is logarithmic */
    bool logarithmic;    /* the value axis of lines */
    double rule;         /* bars: a line at this value, unless 0 */
    bool over_time;      /* lines over a linear x; the last counts something, in a strip of its own below */
    BASE_VECTOR(report_series) series;
} report_chart;

typedef BASE_VECTOR(report_chart) report_charts;

/* That of the targets, if there is one, comes first. */
report_charts report_charts_of(const perf_plan *plan);
void report_charts_free(report_charts *charts);

#endif
