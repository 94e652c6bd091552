#include "io/output/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/hash.h"

enum { MAX_LINKS = 40, DESCRIPTOR_PATH_BYTES = 32 };

struct io_outfile {
    int descriptor;
    bool owns_descriptor, reader_gone;
    char *name;
    char *target;    /* the file's path after the commit; NULL if it is written directly */
    char *temporary; /* the file's path before the commit; NULL while it has no name */
};

static remo_status cannot_write(const char *name, int cause, base_error *error) {
    return base_fail(error, REMO_FAILED, "cannot write %s: %s", name, strerror(cause));
}

io_outfile *io_outfile_of_descriptor(int descriptor, const char *name) {
    io_outfile *file = base_alloc(1, sizeof *file);
    file->descriptor = descriptor;
    file->name = base_format("%s", name);
    return file;
}

static remo_status open_directly(const char *path, int flags, io_outfile **file, base_error *error) {
    int descriptor = open(path, O_WRONLY | O_CLOEXEC | flags, 0666);
    if (descriptor < 0) return cannot_write(path, errno, error);
    *file = io_outfile_of_descriptor(descriptor, path);
    (*file)->owns_descriptor = true;
    return REMO_OK;
}

/* Such a path may lead to a regular file that the shell has opened, which must not be emptied or replaced. */
static bool names_a_descriptor(const char *path) {
    return !strcmp(path, "/dev/stdout") || !strcmp(path, "/dev/stderr") || !strncmp(path, "/dev/fd/", 8) ||
           !strncmp(path, "/proc/self/fd/", 14);
}

remo_status io_outfile_create_feed(const char *path, io_outfile **file, base_error *error) {
    return open_directly(path, names_a_descriptor(path) ? O_APPEND : O_CREAT | O_TRUNC, file, error);
}

/* The offset behind the last line end before `end`, or 0. */
static off_t line_start(int descriptor, off_t end) {
    char chunk[4096];
    while (end) {
        off_t from = end - BASE_MIN(end, (off_t)sizeof chunk);
        if (pread(descriptor, chunk, (size_t)(end - from), from) != end - from) return end;
        const char *found = memrchr(chunk, '\n', (size_t)(end - from));
        if (found) return from + (found + 1 - chunk);
        end = from;
    }
    return 0;
}

remo_status io_outfile_resume_feed(const char *path, io_outfile **file, base_bytes *tail, base_error *error) {
    enum { LONGEST_TAIL = 1 << 16 };
    if (open_directly(path, O_APPEND | (names_a_descriptor(path) ? 0 : O_CREAT), file, error)) return error->status;
    struct stat found;
    bool is_plain = !names_a_descriptor(path) && !fstat((*file)->descriptor, &found) && S_ISREG(found.st_mode);
    int reading = is_plain ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (reading < 0) return REMO_OK;
    off_t end = line_start(reading, found.st_size), start = end ? line_start(reading, end - 1) : 0;
    size_t length = (size_t)BASE_MIN(end - start, LONGEST_TAIL);
    if (pread(reading, base_bytes_room(tail, length), length, end - (off_t)length) == (ssize_t)length)
        tail->count += length;
    close(reading);
    return end < found.st_size && ftruncate((*file)->descriptor, end) ? cannot_write(path, errno, error) : REMO_OK;
}

/* The length of the path's folder, with its final slash; 0 for a bare name. */
static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* A symbolic link stays, and the file it leads to is replaced. */
static char *follow_links(const char *path) {
    char *target = base_format("%s", path), link[PATH_MAX];
    for (int i = 0; i < MAX_LINKS; i++) {
        ssize_t length = readlink(target, link, sizeof link);
        if (length <= 0) break;
        char *next = base_format("%.*s%.*s", link[0] == '/' ? 0 : folder_length(target), target, (int)length, link);
        free(target);
        target = next;
    }
    return target;
}

static char *temporary_name(const char *target) {
    unsigned long long unique = base_mix(base_nanoseconds()) ^ (uint64_t)getpid();
    return base_format("%.*s.remo-%016llx", folder_length(target), target, unique);
}

static void descriptor_path(int descriptor, char path[DESCRIPTOR_PATH_BYTES]) {
    snprintf(path, DESCRIPTOR_PATH_BYTES, "/proc/self/fd/%d", descriptor);
}

/* A file with no name leaves nothing behind when the process is killed. Not every file system has them. */
static int open_nameless(const char *target) {
    char *folder = base_format("%.*s.", folder_length(target), target), path[DESCRIPTOR_PATH_BYTES];
    int descriptor = open(folder, O_WRONLY | O_CLOEXEC | O_TMPFILE, 0666);
    free(folder);
    if (descriptor < 0) return -1;
    descriptor_path(descriptor, path);
    if (!access(path, F_OK)) return descriptor;
    close(descriptor);
    return -1;
}

remo_status io_outfile_create(const char *path, io_outfile **file, base_error *error) {
    struct stat earlier;
    bool exists = !stat(path, &earlier);
    if (!exists && (errno != ENOENT || !*path)) return cannot_write(path, errno, error);
    if (exists && (!S_ISREG(earlier.st_mode) || names_a_descriptor(path)))
        return open_directly(path, O_APPEND, file, error);
    if (exists && access(path, W_OK)) return cannot_write(path, errno, error);

    char *target = follow_links(path), *temporary = NULL;
    int descriptor = open_nameless(target);
    if (descriptor < 0) {
        temporary = temporary_name(target);
        descriptor = open(temporary, O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
    }
    if (descriptor < 0) {
        remo_status status = cannot_write(path, errno, error);
        free(target);
        free(temporary);
        return status;
    }
    if (exists) (void)fchmod(descriptor, earlier.st_mode & 0777);
    *file = io_outfile_of_descriptor(descriptor, path);
    (*file)->owns_descriptor = true;
    (*file)->target = target;
    (*file)->temporary = temporary;
    return REMO_OK;
}

/* 0, or the cause of the failure. */
static int write_all(int descriptor, const char *bytes, size_t length) {
    while (length) {
        ssize_t written = write(descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

remo_status io_outfile_write(io_outfile *file, const void *bytes, size_t length, base_error *error) {
    if (file->reader_gone) return REMO_OK;
    /* The signals of a failed write are held and taken here, since their handling belongs to the host program. */
    sigset_t held, before;
    sigemptyset(&held);
    sigaddset(&held, SIGPIPE);
    sigaddset(&held, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &held, &before);
    int cause = write_all(file->descriptor, bytes, length);
    if (cause == EPIPE || cause == EFBIG) sigtimedwait(&held, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    file->reader_gone = cause == EPIPE;
    return !cause || file->reader_gone ? REMO_OK : cannot_write(file->name, cause, error);
}

bool io_outfile_reader_gone(const io_outfile *file) { return file->reader_gone; }

/* On failure errno tells why. */
static bool publish(io_outfile *file) {
    if (file->target && !file->temporary) {
        char path[DESCRIPTOR_PATH_BYTES];
        descriptor_path(file->descriptor, path);
        file->temporary = temporary_name(file->target);
        if (linkat(AT_FDCWD, path, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW)) return false;
    }
    if (file->owns_descriptor) {
        file->owns_descriptor = false;
        if (close(file->descriptor)) return false;
    }
    if (file->target && rename(file->temporary, file->target)) return false;
    free(file->temporary);
    file->temporary = NULL;
    return true;
}

remo_status io_outfile_commit(io_outfile *file, base_error *error) {
    remo_status status = publish(file) ? REMO_OK : cannot_write(file->name, errno, error);
    io_outfile_discard(file);
    return status;
}

void io_outfile_discard(io_outfile *file) {
    if (!file) return;
    if (file->owns_descriptor) close(file->descriptor);
    if (file->temporary) unlink(file->temporary);
    free(file->temporary);
    free(file->target);
    free(file->name);
    free(file);
}

static bool is_folder(const char *path) {
    struct stat found;
    return !stat(path, &found) && S_ISDIR(found.st_mode);
}

remo_status io_make_folder(const char *path, base_error *error) {
    size_t length = strlen(path);
    int cause = length ? 0 : ENOENT;
    for (size_t end = 1; end <= length && !cause; end++) {
        if (end < length && path[end] != '/') continue;
        char *part = base_copy_text(path, end);
        cause = mkdir(part, 0777) ? errno : 0;
        if (is_folder(part)) cause = 0;
        free(part);
    }
    if (!cause) return REMO_OK;
    return base_fail(error, REMO_FAILED, "cannot make the folder %s: %s", path,
                     strerror(cause == EEXIST ? ENOTDIR : cause));
}
