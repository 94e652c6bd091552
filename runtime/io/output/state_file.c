#include "io/output/state_file.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

typedef struct {
    char magic[8];
    uint32_t format, complement;
} head;

typedef struct {
    uint32_t length, kind;
    uint64_t checksum;
} frame;

static const char MAGIC[8] = "REMOSTAT";

static remo_status cannot(const char *action, const char *path, int cause, base_error *error) {
    return base_fail(error, REMO_FAILED, "cannot %s %s: %s", action, path, strerror(cause));
}

/* write_at and read_at return 0, or the errno of the failure. */
static int write_at(int descriptor, const void *bytes, size_t length, uint64_t offset) {
    for (size_t done = 0; done < length;) {
        ssize_t written = pwrite(descriptor, (const char *)bytes + done, length - done, (off_t)(offset + done));
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) done += (size_t)written;
    }
    return 0;
}

static int read_at(int descriptor, void *bytes, size_t length, uint64_t offset) {
    for (size_t done = 0; done < length;) {
        ssize_t got = pread(descriptor, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (!got) return ENODATA;
        if (got < 0 && errno != EINTR) return errno;
        if (got > 0) done += (size_t)got;
    }
    return 0;
}

static remo_status open_with(const char *path, int flags, io_state_file **file, base_error *error) {
    int descriptor = open(path, flags | O_CLOEXEC, 0666);
    if (descriptor < 0) return cannot(flags & O_CREAT ? "write" : "open", path, errno, error);
    *file = base_alloc(1, sizeof **file);
    (*file)->path = base_format("%s", path);
    (*file)->descriptor = descriptor;
    return REMO_OK;
}

static remo_status give_up(io_state_file **file, const base_error *error) {
    io_state_file_close(*file);
    *file = NULL;
    return error->status;
}

remo_status io_state_file_trim(io_state_file *file, uint64_t size, base_error *error) {
    head first = {.format = htole32(IO_STATE_FORMAT), .complement = ~htole32(IO_STATE_FORMAT)};
    memcpy(first.magic, MAGIC, sizeof MAGIC);
    int cause = ftruncate(file->descriptor, (off_t)size) ? errno : 0;
    if (!cause && !size) cause = write_at(file->descriptor, &first, sizeof first, 0);
    if (cause) return cannot("write", file->path, cause, error);
    file->size = size ? size : sizeof first;
    return REMO_OK;
}

remo_status io_state_file_create(const char *path, io_state_file **file, base_error *error) {
    if (open_with(path, O_RDWR | O_CREAT, file, error)) return error->status;
    if (!io_state_file_trim(*file, 0, error)) return REMO_OK;
    unlink(path);
    return give_up(file, error);
}

static remo_status check_head(io_state_file *file, base_error *error) {
    struct stat found;
    head first;
    if (fstat(file->descriptor, &found)) return cannot("read", file->path, errno, error);
    if ((uint64_t)found.st_size < sizeof first) return REMO_OK;
    int cause = read_at(file->descriptor, &first, sizeof first, 0);
    if (cause) return cannot("read", file->path, cause, error);
    uint32_t format = le32toh(first.format);
    if (memcmp(first.magic, MAGIC, sizeof MAGIC) != 0 || first.complement != ~first.format || !format)
        return base_fail(error, REMO_FAILED, "%s is damaged: it does not start as Remo's files do", file->path);
    if (format > IO_STATE_FORMAT)
        return base_fail(error, REMO_FAILED, "%s has the newer format %u, and this version of Remo reads up to %d",
                         file->path, format, IO_STATE_FORMAT);
    file->size = (uint64_t)found.st_size;
    return REMO_OK;
}

remo_status io_state_file_open(const char *path, bool writable, io_state_file **file, base_error *error) {
    if (open_with(path, writable ? O_RDWR : O_RDONLY, file, error)) return error->status;
    return check_head(*file, error) ? give_up(file, error) : REMO_OK;
}

void io_state_file_close(io_state_file *file) {
    if (!file) return;

    close(file->descriptor);
    free(file->path);
    free(file);
}

static uint64_t checksum_of(const char *payload, size_t length, uint64_t offset, uint32_t kind) {
    return XXH3_64bits_withSeed(payload, length, offset * 256 + kind);
}

void io_state_record_begin(base_bytes *record) {
    record->count = 0;
    base_bytes_add(record, &(frame){0}, sizeof(frame));
}

remo_status io_state_file_append(io_state_file *file, uint32_t kind, base_bytes *record, base_error *error) {
    size_t length = record->count - sizeof(frame);
    frame before = {htole32((uint32_t)length), htole32(kind),
                    htole64(checksum_of(record->items + sizeof before, length, file->size, kind))};
    memcpy(record->items, &before, sizeof before);
    int cause = length > UINT32_MAX ? EFBIG : write_at(file->descriptor, record->items, record->count, file->size);
    if (!cause) {
        file->size += record->count;
        return REMO_OK;
    }
    io_state_file_trim(file, file->size, error); /* if this fails too, what is left is a torn tail */
    return cannot("write", file->path, cause, error);
}

io_record_state io_state_file_read(const io_state_file *file, uint64_t *offset, uint32_t *kind, base_bytes *payload,
                                   base_error *error) {
    frame before;
    if (*offset == file->size) return IO_RECORD_NONE_LEFT;
    if (*offset + sizeof before > file->size) return IO_RECORD_BROKEN;
    int cause = read_at(file->descriptor, &before, sizeof before, *offset);
    size_t length = cause ? 0 : le32toh(before.length);
    if (length > file->size - *offset - sizeof before) return IO_RECORD_BROKEN;
    payload->count = 0;
    if (!cause) cause = read_at(file->descriptor, base_bytes_room(payload, length), length, *offset + sizeof before);
    if (cause) return cannot("read", file->path, cause, error), IO_RECORD_UNREADABLE;
    *kind = le32toh(before.kind);
    if (le64toh(before.checksum) != checksum_of(payload->items, length, *offset, *kind)) return IO_RECORD_BROKEN;
    payload->count = length;
    *offset += sizeof before + length;
    return IO_RECORD_READ;
}

bool io_state_file_search(const io_state_file *file, uint64_t *offset, uint32_t kind, uint32_t length) {
    enum { CHUNK_BYTES = 1 << 16 };
    const uint32_t start[] = {htole32(length), htole32(kind)};
    char *chunk = base_alloc(CHUNK_BYTES, 1);
    base_bytes payload = {0};
    bool found = false;
    while (!found && *offset + sizeof(frame) <= file->size) {
        size_t bytes = BASE_MIN(file->size - *offset, CHUNK_BYTES);
        if (read_at(file->descriptor, chunk, bytes, *offset)) break;
        const char *likely = memmem(chunk, bytes, start, sizeof start);
        uint64_t place = *offset += likely ? (size_t)(likely - chunk) : bytes - sizeof start;
        base_error ignored;
        found = likely && io_state_file_read(file, &place, &kind, &payload, &ignored) == IO_RECORD_READ;
        *offset += !found;
    }
    free(payload.items);
    free(chunk);
    return found;
}

remo_status io_state_file_sync(const io_state_file *file, base_error *error) {
    return fdatasync(file->descriptor) ? cannot("sync", file->path, errno, error) : REMO_OK;
}
