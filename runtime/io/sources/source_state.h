/* What the three parts of a source share: opening and detection, split reading, and reading in sequence. */
#ifndef IO_SOURCES_SOURCE_STATE_H
#define IO_SOURCES_SOURCE_STATE_H

#include "io/formats/format.h"
#include "io/sources/source.h"
#include "io/sources/stream.h"

typedef enum {
    IO_UNKNOWN,     /* too little has arrived */
    IO_PROVISIONAL, /* a pipe's events go out under the layout that fits so far, and the head is kept to check it */
    IO_SETTLED,
    IO_UNREADABLE
} io_stage;

struct io_source {
    io_stream stream;
    io_reader reader;
    const io_format *forced;
    size_t block_bytes;

    io_stage stage;
    size_t head_bytes; /* how many bytes detection last saw */
    base_error refusal;
    uint64_t refused_line;
    char description[512];

    /* In sequence. */
    size_t taken;  /* how many of the stream's bytes have been parsed */
    bool after_cr; /* the last line ended in CR, so an LF that comes next belongs to it */
    bool started, finished;
    io_tally total;
    uint64_t declared_blocks_read;

    /* Split. */
    base_bytes window;
};

/* `*forced` is the format that --format names, or NULL. */
remo_status io_options_parse(const io_options *options, const io_format **forced, io_columns *columns,
                             base_error *error);
/* Reads on until the stage is final, or the input has no more for now. */
void io_source_detect(io_source *source);
/* Completes a block, and brings the description up to date. */
void io_source_finish_block(io_source *source, io_block *block);

#endif
