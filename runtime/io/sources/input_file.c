#include "io/sources/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/sources/source.h"

/* Such a path means something else in each process. */
static bool names_a_descriptor(const char *path) {
    return !strcmp(path, "/dev/stdin") || !strncmp(path, "/dev/fd/", 8) || !strncmp(path, "/proc/", 6);
}

bool io_is_shared_file(const char *path) {
    struct stat found;
    return strcmp(path, "-") != 0 && !names_a_descriptor(path) && !stat(path, &found) && S_ISREG(found.st_mode);
}

remo_status io_input_file_open(io_input_file *file, const char *path, bool follow, base_error *error) {
    *file = (io_input_file){.path = path, .is_stdin = !strcmp(path, "-")};
    file->descriptor = file->is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    struct stat found = {0};
    int cause = file->descriptor < 0 || fstat(file->descriptor, &found) ? errno : 0;
    if (S_ISDIR(found.st_mode)) cause = EISDIR;
    if (cause) {
        io_input_file_close(file);
        return base_fail(error, REMO_FAILED, "cannot read %s: %s", file->is_stdin ? "standard input" : path,
                         strerror(cause));
    }
    bool has_name = !file->is_stdin && !names_a_descriptor(path);
    file->is_regular = S_ISREG(found.st_mode);
    file->follows = follow && (file->is_regular || (has_name && S_ISFIFO(found.st_mode)));
    if (file->is_regular && has_name && !follow) file->shared_bytes = (uint64_t)found.st_size;
    if (file->is_regular && file->is_stdin) file->offset = (uint64_t)lseek(file->descriptor, 0, SEEK_CUR);
    return REMO_OK;
}

void io_input_file_close(io_input_file *file) {
    if (!file->is_stdin && file->descriptor >= 0) close(file->descriptor);
    file->descriptor = -1;
}

static remo_status cannot_read(base_error *error) {
    return base_fail(error, REMO_FAILED, "reading failed: %s", strerror(errno));
}

remo_status io_input_file_read_at(const io_input_file *file, uint64_t offset, void *bytes, size_t length,
                                  base_error *error) {
    for (size_t done = 0; done < length;) {
        ssize_t got = pread(file->descriptor, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (!got) return base_fail(error, REMO_FAILED, "the file was truncated while it was being read");
        if (got < 0 && errno != EINTR) return cannot_read(error);
        if (got > 0) done += (size_t)got;
    }
    return REMO_OK;
}

static remo_status check_tail(const io_input_file *file, base_error *error) {
    char now[sizeof file->tail];
    remo_status status = io_input_file_read_at(file, file->offset - file->tail_length, now, file->tail_length, error);
    if (status || !memcmp(now, file->tail, file->tail_length)) return status;
    return base_fail(error, REMO_FAILED, "the file was truncated and written anew while it was being read");
}

static void keep_tail(io_input_file *file, const char *bytes, size_t length) {
    size_t added = BASE_MIN(length, sizeof file->tail), kept = BASE_MIN(file->tail_length, sizeof file->tail - added);
    memmove(file->tail, file->tail + file->tail_length - kept, kept);
    memcpy(file->tail + kept, bytes + length - added, added);
    file->tail_length = kept + added;
}

static bool was_replaced(const io_input_file *file) {
    struct stat named, opened;
    return !file->is_stdin && !stat(file->path, &named) && !fstat(file->descriptor, &opened) &&
           (named.st_ino != opened.st_ino || named.st_dev != opened.st_dev);
}

/* Standard input is shared, so it stays a blocking descriptor. A FIFO that has not had a writer yet would read as
 * ended. Poll is quiet in both cases. */
static bool must_wait(const io_input_file *file) {
    if (file->is_regular || (!file->is_stdin && file->offset)) return false;
    return poll(&(struct pollfd){.fd = file->descriptor, .events = POLLIN}, 1, 0) <= 0;
}

static io_flow at_end(io_input_file *file, base_error *error) {
    if (!file->follows || file->stops_at_end) return IO_FLOW_ENDED;
    file->hung_up = true;
    if (!was_replaced(file)) return IO_FLOW_WAITING;
    base_fail(error, REMO_FAILED, "the file was replaced by another while it was being followed");
    return IO_FLOW_BROKEN;
}

io_flow io_input_file_read(io_input_file *file, base_bytes *out, size_t wanted, base_error *error) {
    bool watches_tail = file->follows && file->is_regular;
    if (watches_tail && check_tail(file, error)) return IO_FLOW_BROKEN;
    file->hung_up = false;
    io_flow when_empty = file->stops_at_end ? IO_FLOW_ENDED : IO_FLOW_WAITING;
    while (out->count < wanted) {
        if (must_wait(file)) return when_empty;
        size_t length = wanted - out->count;
        char *room = base_bytes_room(out, length);
        ssize_t got = file->shared_bytes ? pread(file->descriptor, room, length, (off_t)file->offset)
                                         : read(file->descriptor, room, length);
        if (!got) return at_end(file, error);
        if (got < 0 && errno == EINTR) continue;
        if (got < 0 && errno == EAGAIN) return when_empty;
        if (got < 0) {
            cannot_read(error);
            return IO_FLOW_BROKEN;
        }
        if (watches_tail) keep_tail(file, room, (size_t)got);
        out->count += (size_t)got;
        file->offset += (uint64_t)got;
    }
    return IO_FLOW_FULL;
}
