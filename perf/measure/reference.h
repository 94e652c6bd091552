/* The right answers that the cases on a stream are checked against. */
#ifndef PERF_MEASURE_REFERENCE_H
#define PERF_MEASURE_REFERENCE_H

#include "perf/measure/plan.h"

/* Reads the written stream, picks its sources, and saves the answers under paths that begin with `stem`. */
remo_status perf_reference_prepare(const perf_plan *plan, perf_stream *stream, const char *stem, base_error *error);

/* The answer after so many events. For an algorithm with no baseline it is that of `none`: counts alone. */
const perf_answer *perf_reference_for(const perf_case *measured, uint64_t events);
/* The same for the case's algorithm number `column`, from 0. NULL past the last. */
const perf_answer *perf_reference_for_column(const perf_case *measured, size_t column, uint64_t events);

/* Solves the window at each step of a PERF_TIMED stream from scratch. Release the aggregates with free(steps.items). */
perf_numbers perf_reference_steps(const perf_stream *stream, const baseline_log *log,
                                  const baseline_algorithm *algorithm);

/* The stream's sources, by their numbers in `log`. */
void perf_reference_sources(const perf_stream *stream, const baseline_log *log,
                            uint32_t sources[BASELINE_MOST_SOURCES]);

#endif
