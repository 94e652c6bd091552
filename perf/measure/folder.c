#include "perf/measure/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

enum { OPEN_FOLDERS = 8 };

remo_status perf_folder_create(const char *parent, char **path, base_error *error) {
    char *pattern = base_format("%s/remo-perf-XXXXXX", parent);
    *path = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL;
    int cause = errno;
    free(pattern);
    return *path ? REMO_OK : base_fail(error, REMO_FAILED, "cannot make a folder in %s: %s", parent, strerror(cause));
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place) {
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

void perf_folder_remove(const char *path) { nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS); }

uint64_t perf_folder_bytes(const char *path) {
    DIR *folder = opendir(path);
    if (!folder) return 0;
    uint64_t bytes = 0;
    struct stat about;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (!fstatat(dirfd(folder), entry->d_name, &about, 0) && S_ISREG(about.st_mode))
            bytes += (uint64_t)about.st_size;
    closedir(folder);
    return bytes;
}

void perf_folder_sync(const char *path) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) return;
    syncfs(folder);
    close(folder);
}
