/* On rank 0 under --step: the aggregates as one time series, a row for each step. */
#ifndef ENGINE_OUTPUT_SERIES_H
#define ENGINE_OUTPUT_SERIES_H

#include "engine/core/rank.h"

typedef struct engine_series engine_series;

/* A job that `resumes` goes on after the last step that the file has. */
engine_series *engine_series_create(engine_rank *rank, bool resumes);
void engine_series_destroy(engine_series *series);
void engine_series_add(engine_series *series, io_time step, const char *const *names, const io_cell *cells,
                       size_t count);

#endif
