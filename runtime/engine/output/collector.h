/* On rank 0: merges every rank's sorted rows into one file. It holds only the rows in flight, never a whole report. */
#ifndef ENGINE_OUTPUT_COLLECTOR_H
#define ENGINE_OUTPUT_COLLECTOR_H

#include "engine/core/rank.h"

typedef struct engine_collector engine_collector;

/* Prepares the outputs, so that a path that cannot be written fails the job at its start. */
engine_collector *engine_collector_create(engine_rank *rank);
void engine_collector_destroy(engine_collector *collector);

/* The stream has reached the cut of a snapshot, whose latency counts from here. */
void engine_collector_note_cut(engine_collector *collector);
/* Every rank will send rows for the cut that has just settled. */
void engine_collector_expect(engine_collector *collector, bool is_result, io_row_format format);

bool engine_collector_step(engine_collector *collector);
bool engine_collector_busy(const engine_collector *collector);
/* The generation of the first report that is not whole yet; UINT64_MAX if all are. */
uint64_t engine_collector_oldest(const engine_collector *collector);
/* Release it with free(). */
char *engine_collector_snapshot_path(const engine_rank *rank, const engine_cut_record *cut, const char *ending);

/* Gives the result its name, once nothing else can fail the job. */
remo_status engine_collector_commit_result(engine_collector *collector, base_error *error);

#endif
