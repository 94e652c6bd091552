#include "cli/fingerprint.h"

#include <dlfcn.h>
#include <stdio.h>

#include "base/hash.h"

static uint64_t with_file(uint64_t hash, const char *path) {
    char stretch[1 << 16];
    FILE *file = fopen(path, "rbe");
    for (size_t length; file && (length = fread(stretch, 1, sizeof stretch, file));)
        hash = base_mix(hash ^ base_hash_bytes(stretch, length));
    if (file) fclose(file);
    return hash;
}

uint64_t cli_fingerprint(const cli_choice *choice) {
    static const char anchor;
    uint64_t hash = with_file(0, "/proc/self/exe");
    Dl_info library;
    if (dladdr(&anchor, &library) && strstr(library.dli_fname, "libremo.so")) hash = with_file(hash, library.dli_fname);
    for (size_t i = 0; i < choice->paths.count; i++) hash = with_file(hash, choice->paths.items[i]);
    return hash;
}
