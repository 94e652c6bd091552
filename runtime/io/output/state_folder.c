#include "io/output/state_folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "io/output/outfile.h"

enum { MANIFEST_RECORD = 1 };
static const char LOG[] = "log-", PART[] = "checkpoint-";

/* After one rank is killed, mpirun takes two seconds to end the others, and the same command may be waiting by then. */
remo_status io_state_folder_lock(const char *folder, int *lock, base_error *error) {
    enum { TRIES = 60, RETRY_NANOSECONDS = 50000000 };
    if (io_make_folder(folder, error)) return error->status;
    char *path = base_format("%s/lock", folder);
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    int cause = *lock < 0 ? errno : EAGAIN;
    for (int tries = 0; (cause == EAGAIN || cause == EACCES) && *lock >= 0 && tries < TRIES; tries++) {
        if (tries) nanosleep(&(struct timespec){.tv_nsec = RETRY_NANOSECONDS}, NULL);
        cause = fcntl(*lock, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) ? errno : 0;
    }
    if (*lock >= 0 && (cause == EAGAIN || cause == EACCES))
        base_fail(error, REMO_FAILED, "%s is in use by another job", folder);
    else if (cause)
        base_fail(error, REMO_FAILED, "cannot lock %s: %s", path, strerror(cause));
    free(path);
    return cause ? error->status : REMO_OK;
}

char *io_state_log_path(const char *folder, uint64_t serial) {
    return base_format("%s/%s%08" PRIu64, folder, LOG, serial);
}

char *io_state_part_path(const char *folder, uint64_t serial, uint32_t seat) {
    return base_format("%s/%s%08" PRIu64 "-%05u", folder, PART, serial, seat);
}

/* 0 unless the name is the prefix and a serial, with nothing else but a seat. */
static uint64_t serial_in(const char *name, const char *prefix) {
    size_t length = strlen(prefix);
    if (strncmp(name, prefix, length) != 0 || strspn(name + length, "0123456789") < 8) return 0;
    return name[length + strspn(name + length, "0123456789-")] ? 0 : strtoull(name + length, NULL, 10);
}

static uint64_t last_serial(const char *folder, const char *prefix) {
    DIR *listing = opendir(folder);
    uint64_t last = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        uint64_t serial = serial_in(entry->d_name, prefix);
        last = BASE_MAX(last, serial);
    }
    if (listing) closedir(listing);
    return last;
}

uint64_t io_state_folder_last_log(const char *folder) { return last_serial(folder, LOG); }

void io_state_folder_sweep(const char *folder, uint64_t serial, uint64_t last_log) {
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        uint64_t log = serial_in(entry->d_name, LOG), part = serial_in(entry->d_name, PART);
        if ((log && (log < serial || log > last_log)) || (part && part != serial))
            unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}

remo_status io_state_folder_sync(const char *folder, base_error *error) {
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int cause = descriptor < 0 || fsync(descriptor) ? errno : 0;
    if (descriptor >= 0) close(descriptor);
    if (!cause || cause == EINVAL) return REMO_OK; /* not every file system syncs folders */
    return base_fail(error, REMO_FAILED, "cannot sync %s: %s", folder, strerror(cause));
}

/* The first log is made before the first manifest, but stays empty until that is there. */
static bool holds_events(const char *folder) {
    uint64_t last = io_state_folder_last_log(folder);
    char *path = io_state_log_path(folder, last);
    struct stat found;
    bool any = last > 1 || (last && !stat(path, &found) && found.st_size > IO_STATE_HEAD_BYTES);
    free(path);
    return any || last_serial(folder, PART);
}

static remo_status read_only_record(const char *path, base_bytes *payload, base_error *error) {
    io_state_file *file;
    if (io_state_file_open(path, false, &file, error)) return error->status;
    uint64_t offset = IO_STATE_HEAD_BYTES;
    uint32_t kind;
    io_record_state state = io_state_file_read(file, &offset, &kind, payload, error);
    bool whole = state == IO_RECORD_READ && kind == MANIFEST_RECORD && offset == file->size;
    if (!whole && state != IO_RECORD_UNREADABLE)
        base_fail(error, REMO_FAILED, "%s is damaged: its checksum or length is wrong", path);
    io_state_file_close(file);
    return whole ? REMO_OK : error->status;
}

remo_status io_state_manifest_read(const char *folder, base_bytes *payload, bool *found, base_error *error) {
    char *path = base_format("%s/manifest", folder);
    *found = access(path, F_OK) == 0 || errno != ENOENT;
    remo_status status = *found ? read_only_record(path, payload, error)
                         : holds_events(folder)
                             ? base_fail(error, REMO_FAILED, "%s is damaged: it holds events, but no manifest", folder)
                             : REMO_OK;
    free(path);
    return status;
}

remo_status io_state_manifest_write(const char *folder, base_bytes *record, base_error *error) {
    char *path = base_format("%s/manifest", folder), *temporary = base_format("%s.new", path);
    io_state_file *file = NULL;
    bool failed =
        io_state_file_create(temporary, &file, error) || io_state_file_append(file, MANIFEST_RECORD, record, error) ||
        io_state_file_sync(file, error) || io_state_folder_sync(folder, error) ||
        (rename(temporary, path) && base_fail(error, REMO_FAILED, "cannot write %s: %s", path, strerror(errno))) ||
        io_state_folder_sync(folder, error);
    io_state_file_close(file);
    if (failed) unlink(temporary);
    free(path);
    free(temporary);
    return failed ? error->status : REMO_OK;
}
