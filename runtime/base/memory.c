#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = BASE_LARGE_REGION };

static void *checked(void *memory) {
    if (memory && memory != MAP_FAILED) return memory;
    fputs("remo: out of memory\n", stderr);
    abort();
}

void *base_alloc(size_t count, size_t size) { return checked(calloc(count ? count : 1, size ? size : 1)); }

void *base_resize(void *items, size_t count, size_t size) {
    return checked(reallocarray(items, count ? count : 1, size ? size : 1));
}

char *base_copy_text(const char *text, size_t length) {
    char *copy = base_alloc(length + 1, 1);
    if (length) memcpy(copy, text, length);
    return copy;
}

char *base_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text);
}

static size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

static void *map_huge(size_t bytes) {
    char *start = checked(mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    size_t skipped = round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start;
    if (skipped) munmap(start, skipped);
    munmap(start + skipped + bytes, HUGE_PAGE - skipped);
    madvise(start + skipped, bytes, MADV_HUGEPAGE);
    return start + skipped;
}

void *base_region_grow(void *region, size_t old_bytes, size_t new_bytes) {
    void *grown;
    if (new_bytes < HUGE_PAGE) {
        size_t bytes = round_up(new_bytes ? new_bytes : 1, CACHE_LINE);
        grown = memset(checked(aligned_alloc(CACHE_LINE, bytes)), 0, bytes);
    } else {
        grown = map_huge(round_up(new_bytes, HUGE_PAGE));
    }
    if (old_bytes >= HUGE_PAGE) {
        /* Moving the pages avoids holding two copies at once. UCX 1.13 hooks mremap() and loses its last argument. */
        long moved = syscall(SYS_mremap, region, round_up(old_bytes, HUGE_PAGE), round_up(new_bytes, HUGE_PAGE),
                             MREMAP_MAYMOVE | MREMAP_FIXED, grown);
        checked(moved == -1 ? NULL : grown);
    } else if (region) {
        memcpy(grown, region, old_bytes);
        free(region);
    }
    return grown;
}

void base_region_free(void *region, size_t bytes) {
    if (bytes < HUGE_PAGE)
        free(region);
    else
        munmap(region, round_up(bytes, HUGE_PAGE));
}

/* Returns 0 or an errno. */
static int open_nameless(const char *folder, int *descriptor) {
    char *path = base_format("%s/spill-XXXXXX", folder);
    int cause = (*descriptor = mkostemp(path, O_CLOEXEC)) < 0 ? errno : 0;
    if (!cause) unlink(path);
    free(path);
    return cause;
}

int base_region_spill(void *region, size_t bytes, const char *folder) {
    int descriptor, cause = open_nameless(folder, &descriptor);
    bytes = round_up(bytes, HUGE_PAGE);
    /* All of it is written, since a hole that the disk has no room for would later kill the process. */
    for (size_t done = 0; !cause && done < bytes;) {
        ssize_t written = write(descriptor, (char *)region + done, bytes - done);
        if (written < 0 && errno != EINTR) cause = errno;
        if (written > 0) done += (size_t)written;
    }
    if (!cause) checked(mmap(region, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, descriptor, 0));
    if (descriptor >= 0) close(descriptor);
    return cause;
}

void base_region_evict(void *region, size_t bytes) { madvise(region, round_up(bytes, HUGE_PAGE), MADV_DONTNEED); }

base_memory_use base_memory_in_use(void) {
    char figures[128] = "", *next = figures;
    int descriptor = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return (base_memory_use){0};
    if (read(descriptor, figures, sizeof figures - 1) < 0) figures[0] = 0;
    close(descriptor);
    strtoull(next, &next, 10);
    size_t page = (size_t)sysconf(_SC_PAGESIZE), resident = strtoull(next, &next, 10),
           shared = strtoull(next, NULL, 10);
    return (base_memory_use){resident * page, (resident - shared) * page};
}

/* Not getrusage, whose figure is inherited from the program that started this one. */
size_t base_peak_resident_bytes(void) {
    static const char label[] = "VmHWM:";
    FILE *status = fopen("/proc/self/status", "r");
    if (!status) return 0;
    size_t kibibytes = 0;
    for (char line[256]; !kibibytes && fgets(line, sizeof line, status);)
        if (strncmp(line, label, strlen(label)) == 0) kibibytes = strtoull(line + strlen(label), NULL, 10);
    fclose(status);
    return kibibytes << 10;
}
