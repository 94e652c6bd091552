#include "perf/measure/child.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/clock.h"

enum { NAP_NANOSECONDS = 10000000, GRACE_NAPS = 300, QUOTED_BYTES = 700, CANNOT_START = 127 };

static volatile sig_atomic_t interrupted;

static void note_interrupt(int number) { interrupted = number; }

void perf_catch_interrupts(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, before;
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < BASE_COUNT(numbers); i++)
        if (!sigaction(numbers[i], NULL, &before) && before.sa_handler != SIG_IGN) sigaction(numbers[i], &action, NULL);
}

bool perf_interrupted(void) { return interrupted; }

void perf_nap(void) { nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL); }

static void redirect(int descriptor, const char *path, int flags) {
    int opened = open(path, flags | O_CLOEXEC, 0600);
    if (opened < 0 || dup2(opened, descriptor) < 0) _exit(CANNOT_START);
}

static _Noreturn void become(const perf_words *command, const char *folder, const char *error_path) {
    setpgid(0, 0);
    redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
    redirect(STDOUT_FILENO, base_format("%s/stdout", folder), O_WRONLY | O_CREAT | O_TRUNC);
    redirect(STDERR_FILENO, error_path, O_WRONLY | O_CREAT | O_TRUNC);
    char **arguments = base_alloc(command->count + 1, sizeof *arguments);
    memcpy(arguments, command->items, command->count * sizeof *arguments);
    execvp(arguments[0], arguments);
    perror("cannot start it");
    _exit(CANNOT_START);
}

remo_status perf_child_start(perf_child *child, const perf_words *command, const char *folder, uint64_t timeout_seconds,
                             base_error *error) {
    /* A child's peak memory starts from this process's: the present figure with fork, the peak with posix_spawn. */
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    *child = (perf_child){.program = command->items[0],
                          .error_path = base_format("%s/stderr", folder),
                          .deadline = base_nanoseconds() + timeout_seconds * 1000000000};
    child->id = fork();
    if (!child->id) become(command, folder, child->error_path);
    if (child->id > 0) {
        setpgid(child->id, child->id);
        return REMO_OK;
    }
    base_fail(error, REMO_FAILED, "cannot start %s: %s", child->program, strerror(errno));
    free(child->error_path);
    return REMO_FAILED;
}

static bool has_ended(perf_child *child) {
    if (!child->ended) child->ended = waitpid(child->id, &child->wait_status, WNOHANG) != 0;
    return child->ended;
}

bool perf_child_running(perf_child *child) {
    return !has_ended(child) && !interrupted && base_nanoseconds() < child->deadline;
}

/* A launcher needs a moment to pass SIGTERM on to its ranks. */
static void stop(perf_child *child) {
    kill(-child->id, SIGTERM);
    for (int naps = 0; naps < GRACE_NAPS && !has_ended(child); naps++) perf_nap();
    if (child->ended) return;
    kill(-child->id, SIGKILL);
    waitpid(child->id, NULL, 0);
}

/* On one line, without the rules of dashes that mpirun draws. */
static void read_complaint(const char *path, char words[QUOTED_BYTES]) {
    size_t length = 0;
    FILE *file = fopen(path, "re");
    for (int next; file && length + 1 < QUOTED_BYTES && (next = fgetc(file)) != EOF;) {
        if (isspace(next) && (!length || words[length - 1] == ' ')) continue;
        if (next == '-' && length > 1 && !memcmp(&words[length - 2], "--", 2)) continue;
        words[length++] = (char)(isspace(next) ? ' ' : next);
    }
    if (file) fclose(file);
    words[length - (length && words[length - 1] == ' ')] = '\0';
}

static remo_status judge_exit(const perf_child *child, base_error *error) {
    int status = child->wait_status;
    if (WIFEXITED(status) && !WEXITSTATUS(status)) return REMO_OK;
    char words[QUOTED_BYTES];
    read_complaint(child->error_path, words);
    return base_fail(error, REMO_FAILED, "%s ended with %s %d%s%s", child->program,
                     WIFEXITED(status) ? "status" : "signal",
                     WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status), *words ? ": " : "", words);
}

remo_status perf_child_finish(perf_child *child, base_error *error) {
    while (perf_child_running(child)) perf_nap();
    remo_status status = REMO_FAILED;
    if (child->ended) {
        status = judge_exit(child, error);
    } else {
        stop(child);
        base_fail(error, status, "%s %s", child->program, interrupted ? "was interrupted" : "ran past --timeout");
    }
    free(child->error_path);
    return status;
}

void perf_child_abandon(perf_child *child) {
    if (!has_ended(child)) stop(child);
    free(child->error_path);
}

remo_status perf_child_run(const perf_words *command, const char *folder, uint64_t timeout_seconds, base_error *error) {
    perf_child child;
    if (perf_child_start(&child, command, folder, timeout_seconds, error)) return REMO_FAILED;
    return perf_child_finish(&child, error);
}
