/* Finds where the fields of a row end, with the widest vector instructions that the processor has. */
#ifndef IO_FORMATS_ROW_SCAN_H
#define IO_FORMATS_ROW_SCAN_H

#include <stddef.h>
#include <stdint.h>

enum { IO_SCANNED_BYTES = 1024 };

/* Lists the offset of each separator, and then of the first special byte: `"`, `=`, a byte outside ASCII, or a control
 * character that is not the separator, such as a line end. Returns how many it listed; 0 if no special byte is within
 * IO_SCANNED_BYTES. It may read 63 bytes past the special one. */
typedef size_t io_row_scan(const char *row, char separator, uint16_t ends[IO_SCANNED_BYTES]);

typedef enum { IO_SCAN_BEST, IO_SCAN_SSE2, IO_SCAN_PORTABLE, IO_SCAN_NONE } io_scan_kind;

/* The portable scan stands in for instructions that the processor lacks. NULL for IO_SCAN_NONE. */
io_row_scan *io_row_scan_of(io_scan_kind kind);

#endif
