#include "compiler/output.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

typedef BASE_VECTOR(char *) word_list;

static remo_status cannot_write(const char *path, base_error *error) {
    return base_fail(error, REMO_FAILED, "cannot write %s: %s", path, strerror(errno));
}

/* Closes the file. `name` is for messages. */
static remo_status write_all(FILE *file, const base_bytes *code, const char *name, base_error *error) {
    if (!file) return cannot_write(name, error);
    bool written = fwrite(code->items, 1, code->count, file) == code->count;
    return fclose(file) == 0 && written ? REMO_OK : cannot_write(name, error);
}

/* The folder above the one that holds this program. */
static remo_status find_prefix(char prefix[PATH_MAX], base_error *error) {
    if (!realpath("/proc/self/exe", prefix))
        return base_fail(error, REMO_FAILED, "cannot tell where remoc is installed: %s", strerror(errno));
    for (int level = 0; level < 2; level++) {
        char *slash = strrchr(prefix, '/');
        if (slash) *slash = '\0';
    }
    return REMO_OK;
}

static remo_status need_file(const char *prefix, const char *name, base_error *error) {
    char *path = base_format("%s/%s", prefix, name);
    remo_status status = REMO_OK;
    if (access(path, R_OK) != 0)
        status = base_fail(error, REMO_FAILED, "%s is missing, so Remo is not fully built or installed", path);
    free(path);
    return status;
}

/* Splits at blanks, so that CC may be `ccache gcc`. Nothing else in the text is special. */
static void add_words(word_list *words, const char *text) {
    for (size_t length; text += strspn(text, " \t"), (length = strcspn(text, " \t")); text += length)
        BASE_PUSH(*words, base_copy_text(text, length));
}

static remo_status run(char *const *command, base_error *error) {
    pid_t child;
    posix_spawnattr_t attributes;
    sigset_t no_signals;
    sigemptyset(&no_signals);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &no_signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    int ending, failure = posix_spawnp(&child, command[0], NULL, &attributes, command, environ);
    posix_spawnattr_destroy(&attributes);
    if (failure)
        return base_fail(error, REMO_FAILED, "cannot run the C compiler `%s`: %s; install one, or name it in CC",
                         command[0], strerror(failure));
    while (waitpid(child, &ending, 0) < 0)
        if (errno != EINTR) return base_fail(error, REMO_FAILED, "lost the C compiler: %s", strerror(errno));
    if (WIFEXITED(ending) && WEXITSTATUS(ending) == 0) return REMO_OK;
    return base_fail(error, REMO_FAILED, "the C compiler `%s` failed", command[0]);
}

static remo_status run_c_compiler(output_kind kind, const char *c_path, const char *made_path, base_error *error) {
    char prefix[PATH_MAX];
    if (find_prefix(prefix, error) || need_file(prefix, "include/remo/rule.h", error) ||
        (kind == OUTPUT_EXECUTABLE && need_file(prefix, "lib/libremo.so", error)))
        return error->status;

    word_list command = {0};
    const char *chosen = getenv("CC");
    if (chosen) add_words(&command, chosen);
    if (!command.count) add_words(&command, "cc");
    add_words(&command, "-std=c11 -O2 -ffp-contract=off -fvisibility=hidden");
    BASE_PUSH(command, base_format("-I%s/include", prefix));
    BASE_PUSH(command, base_format("%s", c_path));
    add_words(&command, "-o");
    BASE_PUSH(command, base_format("%s", made_path));
    if (kind == OUTPUT_SHARED) {
        add_words(&command, "-shared -fPIC");
    } else {
        BASE_PUSH(command, base_format("-L%s/lib", prefix));
        /* -Wl would split the folder's name at its commas. */
        add_words(&command, "-lremo " REMO_JOB_LINK_FLAGS " -Xlinker -rpath -Xlinker");
        BASE_PUSH(command, base_format("%s/lib", prefix));
    }
    BASE_PUSH(command, NULL);
    remo_status status = run(command.items, error);
    for (size_t i = 0; i < command.count; i++) free(command.items[i]);
    free(command.items);
    return status;
}

static remo_status build_in(const char *scratch, output_kind kind, const base_bytes *code, const char *path,
                            base_error *error) {
    char *c_path = base_format("%s/module.c", scratch), *made_path = base_format("%s/module", scratch);
    remo_status status = write_all(fopen(c_path, "w"), code, path, error);
    if (!status && kind != OUTPUT_C) status = run_c_compiler(kind, c_path, made_path, error);
    if (!status && rename(kind == OUTPUT_C ? c_path : made_path, path) != 0) status = cannot_write(path, error);
    unlink(c_path);
    unlink(made_path);
    free(c_path);
    free(made_path);
    return status;
}

/* Works in a folder beside the output, so that the last step is a rename. A signal waits until that folder is gone. */
static remo_status replace(output_kind kind, const base_bytes *code, const char *path, base_error *error) {
    sigset_t endings, earlier;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGHUP);
    sigprocmask(SIG_BLOCK, &endings, &earlier);

    const char *slash = strrchr(path, '/');
    /* The leading `./` keeps the C compiler from reading a name as an option. */
    char *scratch =
        base_format("%s%.*s.remoc-XXXXXX", *path == '/' ? "" : "./", slash ? (int)(slash + 1 - path) : 0, path);
    remo_status status;
    if (mkdtemp(scratch)) {
        status = build_in(scratch, kind, code, path, error);
        rmdir(scratch);
    } else {
        status = cannot_write(path, error);
    }
    free(scratch);
    sigprocmask(SIG_SETMASK, &earlier, NULL);
    return status;
}

remo_status output_write(output_kind kind, const base_bytes *code, const char *path, base_error *error) {
    if (!path) return write_all(stdout, code, "standard output", error);
    struct stat earlier;
    if (stat(path, &earlier) == 0 && !S_ISREG(earlier.st_mode)) {
        if (kind == OUTPUT_C) return write_all(fopen(path, "w"), code, path, error);
        return base_fail(error, REMO_FAILED, "cannot write %s: it is not a regular file", path);
    }
    char *link_target = lstat(path, &earlier) == 0 && S_ISLNK(earlier.st_mode) ? realpath(path, NULL) : NULL;
    remo_status status = replace(kind, code, link_target ? link_target : path, error);
    free(link_target);
    return status;
}
