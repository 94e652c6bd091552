/* Snapshots and the final result, on every rank: keeps an image at the cut, then turns it into sorted rows a little at
 * a time, for the collector or for this rank's own part. */
#ifndef ENGINE_OUTPUT_REPORT_H
#define ENGINE_OUTPUT_REPORT_H

#include "engine/core/rank.h"

typedef struct engine_report engine_report;

/* On NET_ROWS, stamped with twice the bytes it holds, plus 1 in a report's last message. Nothing is aligned.
 *
 *   [ engine_row_head ][ the vertex's name, if it has one ][ the row as it will be written ] ... */
typedef struct {
    uint64_t number;
    uint32_t name_length, text_length;
} engine_row_head;

engine_report *engine_report_create(engine_rank *rank);
void engine_report_destroy(engine_report *report);
/* After the programs have changed, which they do only while it is not busy. */
void engine_report_refit(engine_report *report);

/* At a settled cut. False while the cut needs an image and all are still being written. */
bool engine_report_capture(engine_report *report);
/* Once the spellings have come. */
void engine_report_release(engine_report *report);

bool engine_report_step(engine_report *report);
bool engine_report_busy(const engine_report *report);
/* When every rank has written its part: gives this one its name. */
remo_status engine_report_commit_part(engine_report *report, base_error *error);

#endif
