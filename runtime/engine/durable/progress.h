/* How far an input file has been read, and how to tell that it is still the same file. */
#ifndef ENGINE_DURABLE_PROGRESS_H
#define ENGINE_DURABLE_PROGRESS_H

#include "base/pack.h"
#include "engine/core/config.h"
#include "engine/input/sequencer.h"

typedef struct {
    char *given, *resolved; /* its path */
    uint64_t occurrence;    /* a command may name a file more than once */
    uint64_t identity;      /* of its size and time, and the options that it is read with */
    engine_progress progress;
} engine_known_input;

typedef BASE_VECTOR(engine_known_input) engine_known_inputs;

void engine_known_input_pack(engine_known_input *input, base_bytes *out);
/* Adds it to the list, or replaces what that has of the same file. */
void engine_known_input_unpack(engine_known_inputs *known, base_unpacker *in);
void engine_known_inputs_free(engine_known_inputs *known);

#define ENGINE_NO_INPUT SIZE_MAX
/* Finds or adds the entry of each of the job's inputs; ENGINE_NO_INPUT for a pipe. A file that may have changed is read
 * as far as it had been, and refused unless those events are the same. */
remo_status engine_known_inputs_match(engine_known_inputs *known, const engine_config *config, size_t *entries,
                                      base_error *error);

#endif
