/* The errors of a run, rendered as they are found. A pass adds to the report and carries on.
 *
 *   route.remo:7:15: error: unknown name `cots`
 *       7 |     propagate cots + edge.weight
 *         |               ^~~~
 *     help: did you mean `cost`? */
#ifndef DSL_REPORT_H
#define DSL_REPORT_H

#include "base/bytes.h"
#include "dsl/source.h"

enum { DSL_MAX_ERRORS = 20 };

/* Start it as {0}; release it with free(report.text.items). */
typedef struct {
    base_bytes text;
    size_t errors; /* those past DSL_MAX_ERRORS are only counted */
} dsl_report;

void dsl_error(dsl_report *report, const dsl_source *source, dsl_span span, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Something that is taken on trust. It is no error. */
void dsl_assumption(dsl_report *report, const dsl_source *source, dsl_span span, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* These add to the latest error or assumption: a note explains it, and help says what to write. */
void dsl_note(dsl_report *report, const char *format, ...) __attribute__((format(printf, 2, 3)));
void dsl_help(dsl_report *report, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The choice that `word` is most likely a slip for, or NULL. The choices end with NULL. */
const char *dsl_nearest(const char *word, const char *const *choices);
/* Helps with the nearest choice, or else lists them all. */
void dsl_help_choose(dsl_report *report, const char *word, const char *const *choices);

#endif
