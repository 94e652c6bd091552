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

extern const engine_part engine_report_part;

bool engine_report_busy(const engine_report *report);

#endif
