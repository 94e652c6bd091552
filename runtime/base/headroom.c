#include "base/headroom.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

enum { TEXT_BYTES = 4096 };

static const char *read_text(const char *folder, const char *name, char text[TEXT_BYTES]) {
    char *path = base_format("%s/%s", folder, name);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = descriptor < 0 ? 0 : read(descriptor, text, TEXT_BYTES - 1);
    if (descriptor >= 0) close(descriptor);
    free(path);
    text[length > 0 ? length : 0] = 0;
    return text;
}

static size_t figure_after(const char *text, const char *label) {
    const char *found = strstr(text, label);
    return found ? strtoull(found + strlen(label), NULL, 10) : 0;
}

/* Any group above it may have the limit. */
static void heed_groups(base_headroom *room) {
    static const char root[] = "/sys/fs/cgroup";
    char text[TEXT_BYTES];
    const char *line = strstr(read_text("/proc/self", "cgroup", text), "0::/");
    if (!line) return;
    char *folder = base_format("%s%.*s", root, (int)strcspn(line + 3, "\n"), line + 3);
    for (; strlen(folder) >= strlen(root); *strrchr(folder, '/') = 0) {
        size_t limit = figure_after(read_text(folder, "memory.max", text), "");
        if (!limit) continue;
        size_t used = figure_after(read_text(folder, "memory.stat", text), "anon ") + figure_after(text, "\nshmem ");
        if (limit - BASE_MIN(used, limit) < room->free) *room = (base_headroom){limit - BASE_MIN(used, limit), limit};
    }
    free(folder);
}

base_headroom base_headroom_now(void) {
    char text[TEXT_BYTES];
    base_headroom room = {SIZE_MAX, SIZE_MAX};
    if (strstr(read_text("/proc", "meminfo", text), "MemAvailable:"))
        room = (base_headroom){(figure_after(text, "MemAvailable:") + figure_after(text, "SwapFree:")) << 10,
                               figure_after(text, "MemTotal:") << 10};
    heed_groups(&room);
    return room;
}
