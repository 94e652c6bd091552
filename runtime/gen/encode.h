/* Events as the bytes of a file. */
#ifndef GEN_ENCODE_H
#define GEN_ENCODE_H

#include "gen/stream.h"
#include "io/output/outfile.h"

typedef enum { GEN_TEXT, GEN_BIN, GEN_WBIN } gen_format;

typedef struct {
    gen_format format;
    bool signs, weights; /* text only: whether lines open with + or -, and whether adds end in a weight */
    bool times;          /* text only: every line has all its fields, and ends in the event's number */
} gen_encoding;

/* By the name's ending. */
gen_format gen_format_of(const char *path);
gen_encoding gen_encoding_for(const gen_spec *spec, gen_format format);

enum { GEN_LONGEST_EVENT = 128 }; /* with the room that printing a number may write to */

/* `bytes` has room for GEN_LONGEST_EVENT per event. Returns how many it wrote. `before` events have come earlier in the
 * stream. */
size_t gen_encode(gen_encoding encoding, uint64_t before, const gen_event *events, size_t count, char *bytes);

/* Writes the whole stream, or until the reader goes away. The caller commits the file. */
remo_status gen_write(const gen_spec *spec, gen_format format, io_outfile *file, gen_summary *summary,
                      base_error *error);

#endif
