/* What the events of one pair of vertices leave of it, under each rule for repeats. */
#ifndef ENGINE_OUTPUT_VERIFY_REFERENCE_PAIR_H
#define ENGINE_OUTPUT_VERIFY_REFERENCE_PAIR_H

#include "engine/output/verify/reference.h"

/* Takes a pair's events since it was last removed as a whole, in order. Moves to the front, in order, the adds that no
 * later event of the same key has undone, and returns how many they are. */
size_t engine_reference_keep_records(engine_logged_event *events, size_t count);

/* The one edge that some records make, under the rule of `log`. Returns its weight and writes its properties. */
double engine_reference_combine(const engine_logged_events *log, const engine_logged_event *records, size_t count,
                                double *properties);

#endif
