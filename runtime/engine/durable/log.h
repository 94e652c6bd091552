/* The log of a state folder: one run of records, over as many files as there have been checkpoints begun since the
 * last that was finished.
 *
 * After each sync a note says how much is on disk. A record that is not whole is damage if a note vouches for it, and
 * otherwise the start of a torn tail, which nobody has been promised. */
#ifndef ENGINE_DURABLE_LOG_H
#define ENGINE_DURABLE_LOG_H

#include "base/async.h"
#include "io/output/state_folder.h"

enum {
    LOG_EVENTS = 1, /* [ events before ][ skipped lines ][ 1 and an engine_known_input, or 0 ][ a block: the rest ] */
    LOG_MARK,       /* [ engine_mark ], then for each feed [ first number ][ its lines: a text ] */
    LOG_SYNCED,     /* the bytes of this file that are on disk: u64 */
    LOG_CONTINUED   /* empty: there is a next file, so that its loss is noticed */
};

typedef struct {
    uint64_t serial, offset;
} engine_log_place;

typedef struct {
    const char *folder;
    engine_log_place next;
    uint64_t last_serial;
    io_state_file *file;
    uint32_t kind;
    base_bytes payload;
} engine_log_reader;

engine_log_reader engine_log_reader_open(const char *folder, uint64_t serial);
/* `*found` is false at the end, or at a torn tail, and `next` then says where the log is to go on. */
remo_status engine_log_read(engine_log_reader *reader, bool *found, base_error *error);
void engine_log_reader_close(engine_log_reader *reader);

typedef struct {
    const char *folder;
    bool syncs_at_once;
    uint64_t serial;
    io_state_file *file, *retired; /* a retired file is kept until it is on disk */
    uint64_t appended, durable;    /* records */
    uint64_t bytes, durable_bytes; /* in this run */
    base_async sync;
    struct {
        io_state_file *file, *retired;
        uint64_t records, bytes, file_bytes;
    } syncing;
} engine_log;

/* Cuts off what lies beyond `end`. */
remo_status engine_log_open(engine_log *log, const char *folder, engine_log_place end, bool syncs_at_once,
                            base_error *error);
void engine_log_close(engine_log *log);
/* All of it, or nothing. */
remo_status engine_log_append(engine_log *log, uint32_t kind, base_bytes *record, base_error *error);
/* Goes on in the file of the next serial. The one before that must be on disk. */
remo_status engine_log_turn_over(engine_log *log, base_error *error);
/* Never waits: ends a sync that is done and, if `wanted`, starts one that is needed. Sets `*moved` if it did either. */
remo_status engine_log_sync(engine_log *log, bool wanted, bool *moved, base_error *error);
static inline bool engine_log_is_synced(const engine_log *log) {
    return log->durable == log->appended && !log->retired;
}

#endif
