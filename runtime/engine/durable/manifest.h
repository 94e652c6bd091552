/* What a state folder says of itself; docs/state.md lists the fields. */
#ifndef ENGINE_DURABLE_MANIFEST_H
#define ENGINE_DURABLE_MANIFEST_H

#include "engine/durable/progress.h"
#include "engine/input/sequencer.h"
#include "engine/output/feeds.h"
#include "io/output/state_file.h"

/* A cut whose alerts and changes have their numbers for good. A job that resumes is silent up to the last one. */
typedef struct {
    uint64_t serial, position, late_events;
    io_time step;
    bool tells_changes;
    uint64_t last_numbers[ENGINE_FEEDS], delivered[ENGINE_FEEDS];
    base_bytes command,
        program_set;    /* the algorithms that were named, and those that ran (engine/core/program_set.h) */
    base_bytes watched; /* words too: each --when, and "--changes" if they went to a file */
} engine_mark;

void engine_mark_note_watched(engine_mark *mark, const engine_config *config);
/* Whether all that the job watches was watched then. */
bool engine_mark_covers(const engine_mark *mark, const engine_config *config);
void engine_mark_code(engine_mark *mark, base_codec codec);
void engine_mark_free(engine_mark *mark);

typedef struct {
    uint32_t seat;
    uint64_t bytes;
} engine_checkpoint_file;

/* For reading. Refuses one of another size. */
remo_status engine_checkpoint_file_open(const char *folder, uint64_t serial, const engine_checkpoint_file *part,
                                        io_state_file **file, base_error *error);

typedef struct {
    base_bytes options; /* those that decide what the events mean: names and values, each with a terminator */
    uint64_t serial;
    engine_stream_state stream_state;
    engine_known_inputs inputs;
    engine_mark mark;
    uint64_t absent_removals, weight; /* the weight is about how many things the checkpoint holds */
    BASE_VECTOR(engine_checkpoint_file) parts;
} engine_manifest; /* starts as {0} */

/* `to` is empty. */
void engine_manifest_copy(engine_manifest *to, engine_manifest *from);
void engine_manifest_free(engine_manifest *manifest);
remo_status engine_manifest_read(const char *folder, engine_manifest *manifest, bool *found, base_error *error);
remo_status engine_manifest_write(const char *folder, engine_manifest *manifest, base_error *error);

void engine_manifest_describe_options(const engine_config *config, base_bytes *options);
/* Names the first option that differs. */
remo_status engine_manifest_check_options(const engine_manifest *manifest, const engine_config *config,
                                          base_error *error);

#endif
