#include "sim/disk.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/dice.h"

/* A file carries its synced length as its time of access, which thus follows it through renames and goes with it.
 * It is set in the future, since a read moves any earlier one. */
static const time_t NOTHING_SYNCED = (time_t)1 << 33;

int sim_disk_sync(int descriptor) __asm__("__wrap_fdatasync");

int sim_disk_sync(int descriptor) {
    struct stat file;
    if (fstat(descriptor, &file)) return -1;
    return futimens(descriptor,
                    (struct timespec[]){{.tv_sec = NOTHING_SYNCED + file.st_size}, {.tv_nsec = UTIME_OMIT}});
}

static void tear(int descriptor, uint64_t *random) {
    struct stat file;
    if (fstat(descriptor, &file)) abort();
    off_t synced = BASE_MAX(file.st_atim.tv_sec - NOTHING_SYNCED, 0);
    if (synced >= file.st_size) return;
    off_t kept = one_in(random, 2) ? 0 : below(random, (int)(file.st_size - synced));
    if (ftruncate(descriptor, synced + kept)) abort();
}

void sim_disk_lose_power(const char *folder, uint64_t *random) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort), place = open(folder, O_RDONLY | O_DIRECTORY);
    for (int i = 0; i < count; i++) {
        int descriptor = openat(place, entries[i]->d_name, O_WRONLY);
        if (descriptor >= 0) tear(descriptor, random), close(descriptor);
        free(entries[i]);
    }
    free(entries);
    close(place);
}
