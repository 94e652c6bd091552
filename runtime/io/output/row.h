/* Turns values into the bytes of result rows. */
#ifndef IO_OUTPUT_ROW_H
#define IO_OUTPUT_ROW_H

#include <stdbool.h>
#include <stdint.h>

#include "base/bytes.h"

typedef enum { IO_TSV, IO_CSV, IO_JSONL } io_row_format;

/* A number if name.bytes is NULL; otherwise a name, which never spells a number. */
typedef struct {
    uint64_t number;
    base_text name;
} io_id;

typedef struct io_cell {
    enum { IO_CELL_EMPTY, IO_CELL_U64, IO_CELL_I64, IO_CELL_F64, IO_CELL_BOOL, IO_CELL_ID, IO_CELL_IDS } kind;
    union {
        uint64_t u64;
        int64_t i64;
        double f64; /* an integer's `inf` is passed as this kind too */
        bool boolean;
        io_id id;
        struct {
            const io_id *items;
            size_t count;
            const struct io_cell *values; /* if not NULL, a number for each, written as `id:value` */
        } ids;
    };
} io_cell;

/* By the ending of the path; IO_TSV for an unknown one. */
io_row_format io_row_format_of(const char *path);

/* Each appends a whole line. JSON Lines has no header, and uses `columns` as keys. */
void io_row_write_header(base_bytes *out, io_row_format format, const char *const *columns, size_t count);
void io_row_write(base_bytes *out, io_row_format format, const char *const *columns, const io_cell *cells,
                  size_t count);

/* One JSON value, for lines of another shape. */
void io_json_write_cell(base_bytes *out, const io_cell *cell);
void io_json_write_string(base_bytes *out, base_text text);

/* The order of rows: numbers rising, then names by their bytes. */
int io_id_compare(const io_id *a, const io_id *b);

#endif
