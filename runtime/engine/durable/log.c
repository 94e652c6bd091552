#include "engine/durable/log.h"

#include <endian.h>
#include <inttypes.h>
#include <unistd.h>

static remo_status open_log(const char *folder, uint64_t serial, bool writable, io_state_file **file,
                            base_error *error) {
    char *path = io_state_log_path(folder, serial);
    remo_status status = io_state_file_open(path, writable, file, error);
    free(path);
    return status;
}

engine_log_reader engine_log_reader_open(const char *folder, uint64_t serial) {
    return (engine_log_reader){folder, {serial, IO_STATE_HEAD_BYTES}, .last_serial = io_state_folder_last_log(folder)};
}

void engine_log_reader_close(engine_log_reader *reader) {
    io_state_file_close(reader->file);
    free(reader->payload.items);
    *reader = (engine_log_reader){0};
}

/* Whether a note from `from` on says that more than `bytes` of the file are on disk. */
static bool vouches(const io_state_file *file, uint64_t from, uint64_t bytes) {
    base_bytes note = {0};
    uint64_t synced = 0;
    uint32_t kind;
    base_error ignored;
    while (synced <= bytes && io_state_file_search(file, &from, LOG_SYNCED, sizeof synced) &&
           io_state_file_read(file, &from, &kind, &note, &ignored) == IO_RECORD_READ) {
        memcpy(&synced, note.items, sizeof synced);
        synced = le64toh(synced);
    }
    free(note.items);
    return synced > bytes;
}

static remo_status judge_break(const engine_log_reader *reader, base_error *error) {
    bool is_damage = vouches(reader->file, reader->next.offset, reader->next.offset);
    for (uint64_t serial = reader->next.serial + 1; serial <= reader->last_serial && !is_damage; serial++) {
        io_state_file *later;
        if (open_log(reader->folder, serial, false, &later, error)) return error->status;
        is_damage = vouches(later, 0, 0);
        io_state_file_close(later);
    }
    if (!is_damage) return REMO_OK;
    return base_fail(error, REMO_FAILED, "%s is damaged: the record at byte %" PRIu64 " fails its checksum",
                     reader->file->path, reader->next.offset);
}

remo_status engine_log_read(engine_log_reader *reader, bool *found, base_error *error) {
    for (*found = false;;) {
        if (!reader->file && open_log(reader->folder, reader->next.serial, false, &reader->file, error))
            return error->status;
        io_record_state state =
            io_state_file_read(reader->file, &reader->next.offset, &reader->kind, &reader->payload, error);
        if (state == IO_RECORD_UNREADABLE) return error->status;
        if (state == IO_RECORD_BROKEN) return judge_break(reader, error);
        if (state == IO_RECORD_READ && reader->kind == LOG_CONTINUED)
            reader->last_serial = BASE_MAX(reader->last_serial, reader->next.serial + 1);
        if ((*found = state == IO_RECORD_READ) || reader->next.serial >= reader->last_serial) return REMO_OK;
        io_state_file_close(reader->file);
        reader->file = NULL;
        reader->next = (engine_log_place){reader->next.serial + 1, IO_STATE_HEAD_BYTES};
    }
}

/* What the last run wrote may have been read back from memory. It is synced before anything is built on it. */
remo_status engine_log_open(engine_log *log, const char *folder, engine_log_place end, bool syncs_at_once,
                            base_error *error) {
    *log = (engine_log){.folder = folder, .syncs_at_once = syncs_at_once, .serial = end.serial, .appended = 1};
    base_error ignored;
    if (end.serial > 1) open_log(folder, end.serial - 1, true, &log->retired, &ignored);
    if (open_log(folder, end.serial, true, &log->file, error)) return error->status;
    if (log->file->size == end.offset) return REMO_OK;
    return io_state_file_trim(log->file, log->file->size ? end.offset : 0, error);
}

void engine_log_close(engine_log *log) {
    base_error ignored;
    base_async_end(&log->sync, &ignored);
    io_state_file_close(log->file);
    io_state_file_close(log->retired);
}

remo_status engine_log_append(engine_log *log, uint32_t kind, base_bytes *record, base_error *error) {
    if (io_state_file_append(log->file, kind, record, error)) return error->status;
    log->appended++;
    log->bytes += record->count;
    return REMO_OK;
}

/* On a full disk there is no note, which only makes damage look like a torn tail. */
static void add_note(io_state_file *file, uint32_t kind, const void *payload, size_t length) {
    base_bytes note = {0};
    base_error ignored;
    io_state_record_begin(&note);
    if (length) base_bytes_add(&note, payload, length);
    io_state_file_append(file, kind, &note, &ignored);
    free(note.items);
}

remo_status engine_log_turn_over(engine_log *log, base_error *error) {
    char *path = io_state_log_path(log->folder, log->serial + 1);
    io_state_file *next;
    remo_status status = io_state_file_create(path, &next, error);
    free(path);
    if (status) return status;
    add_note(log->file, LOG_CONTINUED, NULL, 0);
    log->retired = log->file;
    log->file = next;
    log->serial++;
    return REMO_OK;
}

static remo_status sync_files(void *context, base_error *error) {
    const engine_log *log = context;
    if (log->syncing.retired &&
        (io_state_folder_sync(log->folder, error) || io_state_file_sync(log->syncing.retired, error)))
        return error->status;
    return io_state_file_sync(log->syncing.file, error);
}

remo_status engine_log_sync(engine_log *log, bool wanted, bool *moved, base_error *error) {
    if (base_async_is_done(&log->sync)) {
        *moved = true;
        if (base_async_end(&log->sync, error)) return error->status;
        log->durable = log->syncing.records;
        log->durable_bytes = log->syncing.bytes;
        if (log->syncing.file == log->file)
            add_note(log->file, LOG_SYNCED, &(uint64_t){htole64(log->syncing.file_bytes)}, sizeof(uint64_t));
        io_state_file_close(log->syncing.retired);
        if (log->syncing.retired) log->retired = NULL;
    }
    if (!wanted || log->sync.running || engine_log_is_synced(log)) return REMO_OK;
    *moved = true;
    log->syncing.file = log->file;
    log->syncing.retired = log->retired;
    log->syncing.records = log->appended;
    log->syncing.bytes = log->bytes;
    log->syncing.file_bytes = log->file->size;
    base_async_start(&log->sync, sync_files, log, log->syncs_at_once);
    return REMO_OK;
}
