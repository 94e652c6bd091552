#include "cli/cache.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/hash.h"
#include "io/output/outfile.h"

enum { MOST_PROGRAM_BYTES = 16 << 20 }; /* far past what remoc takes */

/* This code lies in PREFIX/lib/libremo.so or in PREFIX/bin/remo. */
static remo_status find_compiler(char **compiler, struct stat *status, base_error *error) {
    static const char anchor;
    Dl_info library;
    char path[PATH_MAX];
    bool in_library = dladdr(&anchor, &library) && strstr(library.dli_fname, "libremo.so");
    if (!realpath(in_library ? library.dli_fname : "/proc/self/exe", path))
        return base_fail(error, REMO_FAILED, "cannot find where Remo is installed: %s", strerror(errno));
    *strrchr(path, '/') = 0;
    *compiler = base_format("%s/../bin/remoc", path);
    if (stat(*compiler, status) == 0) return REMO_OK;
    return base_fail(error, REMO_FAILED, "cannot find the compiler %s: %s", *compiler, strerror(errno));
}

/* Of all that the compiled code depends on: the program, and which remoc it is. */
static remo_status fingerprint(const char *path, const struct stat *compiler, char **name, base_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || status.st_size > MOST_PROGRAM_BYTES))
        return base_fail(error, REMO_FAILED, "%s: not a plain file of the size of a program", path);
    FILE *file = fopen(path, "rbe");
    if (!file) return base_fail(error, REMO_FAILED, "cannot open %s: %s", path, strerror(errno));
    base_bytes inputs = {0};
    base_bytes_printf(&inputs, "%s %jd %jd\n", REMO_VERSION, (intmax_t)compiler->st_size, (intmax_t)compiler->st_mtime);
    for (size_t got; (got = fread(base_bytes_room(&inputs, BUFSIZ), 1, BUFSIZ, file));) inputs.count += got;
    fclose(file);
    *name = base_format("%016" PRIx64 "%016" PRIx64 ".so", base_hash_bytes(inputs.items, inputs.count),
                        base_hash_bytes(inputs.items + 1, inputs.count - 1));
    free(inputs.items);
    return REMO_OK;
}

/* NULL if there is no cache that can be written. */
static char *cache_folder(void) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    char *folder = cache && *cache == '/' ? base_format("%s/remo", cache)
                   : home && *home == '/' ? base_format("%s/.cache/remo", home)
                                          : NULL;
    base_error ignored;
    if (folder && !io_make_folder(folder, &ignored) && access(folder, W_OK) == 0) return folder;
    free(folder);
    return NULL;
}

static remo_status compile(char *compiler, const char *path, char *object, base_error *error) {
    char *source = base_format("%s%s", *path == '-' ? "./" : "", path);
    char *command[] = {compiler, "--shared", source, "-o", object, NULL};
    pid_t child;
    int outcome = 0, failure = posix_spawn(&child, compiler, NULL, NULL, command, environ);
    free(source);
    if (failure) return base_fail(error, REMO_FAILED, "cannot run %s: %s", compiler, strerror(failure));
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) continue;
    return outcome ? base_fail(error, REMO_FAILED, "%s did not compile", path) : REMO_OK;
}

remo_status cli_shared_object_load(const char *path, void **handle, base_error *error) {
    char *explicit = base_format("%s%s", strchr(path, '/') ? "" : "./", path); /* or dlopen would search */
    *handle = dlopen(explicit, RTLD_NOW | RTLD_LOCAL);
    free(explicit);
    return *handle ? REMO_OK : base_fail(error, REMO_FAILED, "cannot load %s", dlerror());
}

static remo_status load_from(const char *folder, const char *name, bool keep, char *compiler, const char *path,
                             void **handle, base_error *error) {
    char *object = base_format("%s/%s", folder, name);
    bool failed = (access(object, R_OK) != 0 && compile(compiler, path, object, error)) ||
                  cli_shared_object_load(object, handle, error);
    if (!keep) {
        unlink(object);
        rmdir(folder);
    }
    free(object);
    return failed ? error->status : REMO_OK;
}

remo_status cli_cache_load(const char *program_path, void **handle, base_error *error) {
    char *compiler = NULL, *name = NULL, *folder = NULL, scratch[] = "/tmp/remo-XXXXXX";
    struct stat compiler_status = {0};
    remo_status status = find_compiler(&compiler, &compiler_status, error);
    if (!status) status = fingerprint(program_path, &compiler_status, &name, error);
    if (!status && !(folder = cache_folder()) && !mkdtemp(scratch))
        status = base_fail(error, REMO_FAILED, "nowhere to compile %s; set XDG_CACHE_HOME", program_path);
    if (!status) status = load_from(folder ? folder : scratch, name, folder, compiler, program_path, handle, error);
    free(compiler);
    free(name);
    free(folder);
    return status;
}
