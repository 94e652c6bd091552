/* Reads an input the way the engine does, and writes down what came out.
 *
 *   "+ a b 0.5; - a b; + 7"    the events; a weight of 1 is left out
 *   "+ a b @17 #3 {"fee":3}"   then come the time, the numbers, and the properties
 *   "+ a b key:1f..."          and last a key, in hexadecimal */
#ifndef TESTS_IO_TRANSCRIPT_H
#define TESTS_IO_TRANSCRIPT_H

#include "io/sources/source.h"

typedef struct {
    base_bytes events; /* terminated */
    uint64_t event_count;
    uint64_t line_hash; /* of the line of each edge */
    uint64_t digest;
    bool has_dates;
    io_tally tally;
    io_direction direction;
    bool failed, resumed;
    uint64_t fault_line;
    char fault[1024], warning[1024], description[512];
} transcript;

void transcript_add(transcript *result, const io_block *block);
void transcript_free(transcript *result);
const char *transcript_events(const transcript *result);

/* Reads what has arrived. True at the end of the input. */
bool transcript_drain(transcript *result, io_source *source);

/* Splits the file among two sources if it can be split. */
transcript transcript_of_split(const char *path, const io_options *options);
transcript transcript_of_sequence(const char *path, const io_options *options);
/* Makes a FIFO at `path` and sends the bytes through it in seeded pieces of up to `largest_piece`. */
transcript transcript_of_pipe(const char *path, const io_options *options, base_text bytes, uint64_t seed,
                              size_t largest_piece);
transcript transcript_of_body(base_text body, const io_options *options);

/* NULL, or what differs. */
const char *transcript_difference(const transcript *a, const transcript *b);
/* Likewise, between a block and what is read back from its stored form. */
const char *transcript_storing_difference(const io_block *block);

#endif
