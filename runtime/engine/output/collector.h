/* On rank 0: merges every rank's sorted rows into one file. It holds only the rows in flight, never a whole report. */
#ifndef ENGINE_OUTPUT_COLLECTOR_H
#define ENGINE_OUTPUT_COLLECTOR_H

#include "engine/core/rank.h"

typedef struct engine_collector engine_collector;

extern const engine_part engine_collector_part;

/* A snapshot that someone has asked for. */
typedef struct {
    const char *path; /* borrowed until its cut has settled; or NULL, for TSV to the descriptor */
    int descriptor;
    /* For a descriptor: called once the rows are written, or could not be. The job goes on in either case. */
    void (*done)(void *context, uint64_t events, const base_error *failure);
    void *context;
} engine_snapshot_order;

/* The cut's argument is then the rows' format. */
static inline bool engine_cut_is_ordered_snapshot(const engine_rank *rank) {
    return rank->cut.flags & CUT_SNAPSHOT && rank->cut.flags & CUT_ASKED;
}

/* Makes the cut too. */
void engine_collector_order(engine_collector *collector, const engine_part *asker, engine_snapshot_order order);
/* Every rank will send rows for the cut that has just settled. */
void engine_collector_expect(engine_collector *collector, bool is_result, io_row_format format);

bool engine_collector_busy(const engine_collector *collector);
/* The generation of the first report that is not whole yet; UINT64_MAX if all are. */
uint64_t engine_collector_oldest(const engine_collector *collector);
/* Release it with free(). */
char *engine_collector_snapshot_path(const engine_rank *rank, const engine_cut_record *cut, const char *ending);

/* Gives the result its name, once nothing else can fail the job. */
remo_status engine_collector_commit_result(engine_collector *collector, base_error *error);

#endif
