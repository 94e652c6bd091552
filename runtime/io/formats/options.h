/* How the user wants inputs to be read. */
#ifndef IO_FORMATS_OPTIONS_H
#define IO_FORMATS_OPTIONS_H

#include "io/formats/row_scan.h"
#include "io/values/block.h"

/* The values of --format, for help texts. */
#define IO_FORMAT_NAMES "edges, events, csv, tsv, jsonl, mtx, dimacs, metis, konect, vertices, bin, wbin"

typedef enum { IO_HEADER_DETECT, IO_HEADER_PRESENT, IO_HEADER_ABSENT } io_header;

typedef struct {
    const char *format;  /* --format, or NULL */
    const char *columns; /* --columns, or NULL */
    io_header header;
    bool skip_bad, follow;
    bool needs_weights; /* some algorithm reads weights; otherwise blocks need carry none */
    size_t block_bytes; /* of input per block; any value from 1, and 0 for the default */
    io_scan_kind scan;  /* how CSV and TSV are split; tests hold the kinds against each other */

    io_time_options time;
    bool needs_times;                  /* an unreadable time is a bad line, and a lone third column is the time */
    bool keeps_properties;             /* keep all properties as JSON, for io_block_properties */
    const char *const *property_names; /* properties to read into a block's `numbers`; at most IO_MAX_PROPERTIES */
    size_t property_count;
    bool expects_numbers; /* a column of numbers is taken for a property, and not suspected of being the weight */
} io_options;

/* True if --columns gives records a key. */
bool io_options_name_keys(const io_options *options);

/* For a Graphalytics NAME.e, the path of the NAME.v beside it, to be freed; otherwise NULL. Its vertices belong to the
 * graph, so it is to be read first unless it is among the inputs already. */
char *io_vertex_list_beside(const char *path);

#endif
