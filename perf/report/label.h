/* How figures and cases read, the same in every form of the report. Each string is to be released with free(). */
#ifndef PERF_REPORT_LABEL_H
#define PERF_REPORT_LABEL_H

#include "base/bytes.h"
#include "perf/measure/plan.h"

/* Users' text as one line of valid UTF-8: whatever is not becomes '?'. */
char *label_printable(const char *text);
/* Appends it for HTML or SVG, where it stays text. */
void label_add_escaped(base_bytes *markup, const char *text);
/* In characters. */
size_t label_width(const char *text);

/* Three significant digits: "4.71M", "0.0123", or "-" for NaN. */
char *label_number(double number);

char *label_stream(const perf_recipe *recipe); /* "rmat 20", "rmat 20 x10" */
char *label_system(const perf_case *measured); /* "remo, 2 ranks" */
char *label_pace(const perf_case *measured);   /* "one at a time" */
char *label_case(const perf_case *measured);   /* all of it */

const char *label_outcome(perf_outcome outcome);
const char *label_verdict(const perf_target *target);

#endif
