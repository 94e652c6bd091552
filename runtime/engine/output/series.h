/* On rank 0 under --step: the aggregates as one time series, a row for each step. */
#ifndef ENGINE_OUTPUT_SERIES_H
#define ENGINE_OUTPUT_SERIES_H

#include "engine/core/rank.h"

typedef struct engine_series engine_series;

extern const engine_part engine_series_part;

/* Called under --state, like engine_feeds_open. A job that `resumes` goes on after the last step that the file has. */
void engine_series_open(engine_series *series, bool resumes);
void engine_series_add(engine_series *series, io_time step, const char *const *names, const io_cell *cells,
                       size_t count);

#endif
