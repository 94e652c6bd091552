#include "io/sources/inlet.h"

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

remo_status io_inlet_open(io_inlet *inlet, const char *path, bool follow, base_error *error) {
    *inlet = (io_inlet){.path = path, .is_stdin = !strcmp(path, "-")};
    inlet->descriptor = inlet->is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    struct stat found = {0};
    int cause = inlet->descriptor < 0 || fstat(inlet->descriptor, &found) ? errno : 0;
    if (S_ISDIR(found.st_mode)) cause = EISDIR;
    if (cause) {
        io_inlet_close(inlet);
        return base_fail(error, REMO_FAILED, "cannot read %s: %s", inlet->is_stdin ? "standard input" : path,
                         strerror(cause));
    }
    bool has_name = !inlet->is_stdin && !names_a_descriptor(path);
    inlet->is_regular = S_ISREG(found.st_mode);
    inlet->follows = follow && (inlet->is_regular || (has_name && S_ISFIFO(found.st_mode)));
    if (inlet->is_regular && has_name && !follow) inlet->shared_bytes = (uint64_t)found.st_size;
    if (inlet->is_regular && inlet->is_stdin) inlet->offset = (uint64_t)lseek(inlet->descriptor, 0, SEEK_CUR);
    return REMO_OK;
}

void io_inlet_close(io_inlet *inlet) {
    if (!inlet->is_stdin && inlet->descriptor >= 0) close(inlet->descriptor);
    inlet->descriptor = -1;
}

int io_inlet_descriptor(const io_inlet *inlet) { return inlet->is_regular || inlet->hung_up ? -1 : inlet->descriptor; }

static remo_status cannot_read(base_error *error) {
    return base_fail(error, REMO_FAILED, "reading failed: %s", strerror(errno));
}

remo_status io_inlet_read_at(const io_inlet *inlet, uint64_t offset, void *bytes, size_t length, base_error *error) {
    for (size_t done = 0; done < length;) {
        ssize_t got = pread(inlet->descriptor, (char *)bytes + done, length - done, (off_t)(offset + done));
        if (!got) return base_fail(error, REMO_FAILED, "the file was truncated while it was being read");
        if (got < 0 && errno != EINTR) return cannot_read(error);
        if (got > 0) done += (size_t)got;
    }
    return REMO_OK;
}

static remo_status check_tail(const io_inlet *inlet, base_error *error) {
    char now[sizeof inlet->tail];
    remo_status status = io_inlet_read_at(inlet, inlet->offset - inlet->tail_length, now, inlet->tail_length, error);
    if (status || !memcmp(now, inlet->tail, inlet->tail_length)) return status;
    return base_fail(error, REMO_FAILED, "the file was truncated and written anew while it was being read");
}

static void keep_tail(io_inlet *inlet, const char *bytes, size_t length) {
    size_t added = BASE_MIN(length, sizeof inlet->tail),
           kept = BASE_MIN(inlet->tail_length, sizeof inlet->tail - added);
    memmove(inlet->tail, inlet->tail + inlet->tail_length - kept, kept);
    memcpy(inlet->tail + kept, bytes + length - added, added);
    inlet->tail_length = kept + added;
}

static bool was_replaced(const io_inlet *inlet) {
    struct stat named, opened;
    return !inlet->is_stdin && !stat(inlet->path, &named) && !fstat(inlet->descriptor, &opened) &&
           (named.st_ino != opened.st_ino || named.st_dev != opened.st_dev);
}

/* Standard input is shared, so it stays a blocking descriptor. A FIFO that has not had a writer yet would read as
 * ended. Poll is quiet in both cases. */
static bool must_wait(const io_inlet *inlet) {
    if (inlet->is_regular || (!inlet->is_stdin && inlet->offset)) return false;
    return poll(&(struct pollfd){.fd = inlet->descriptor, .events = POLLIN}, 1, 0) <= 0;
}

static io_flow at_end(io_inlet *inlet, base_error *error) {
    if (!inlet->follows || inlet->ends_when_dry) return IO_FLOW_ENDED;
    inlet->hung_up = true;
    if (!was_replaced(inlet)) return IO_FLOW_WAITING;
    base_fail(error, REMO_FAILED, "the file was replaced by another while it was being followed");
    return IO_FLOW_BROKEN;
}

io_flow io_inlet_read(io_inlet *inlet, base_bytes *out, size_t wanted, base_error *error) {
    bool watches_tail = inlet->follows && inlet->is_regular;
    if (watches_tail && check_tail(inlet, error)) return IO_FLOW_BROKEN;
    inlet->hung_up = false;
    io_flow when_dry = inlet->ends_when_dry ? IO_FLOW_ENDED : IO_FLOW_WAITING;
    while (out->count < wanted) {
        if (must_wait(inlet)) return when_dry;
        size_t length = wanted - out->count;
        char *room = base_bytes_room(out, length);
        ssize_t got = inlet->shared_bytes ? pread(inlet->descriptor, room, length, (off_t)inlet->offset)
                                          : read(inlet->descriptor, room, length);
        if (!got) return at_end(inlet, error);
        if (got < 0 && errno == EINTR) continue;
        if (got < 0 && errno == EAGAIN) return when_dry;
        if (got < 0) {
            cannot_read(error);
            return IO_FLOW_BROKEN;
        }
        if (watches_tail) keep_tail(inlet, room, (size_t)got);
        out->count += (size_t)got;
        inlet->offset += (uint64_t)got;
    }
    return IO_FLOW_FULL;
}
