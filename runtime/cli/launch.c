/* This process stays between the user and mpirun, which crashes when its output is closed, overlooks a full disk, and
 * answers Ctrl-C by killing the ranks within two seconds. */
#include "cli/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cli/signals.h"
#include "io/outfile.h"

enum { NOT_RUN = 127 };

static volatile sig_atomic_t launcher, interruptions;

/* First asks the ranks to stop in good order; after that, tells mpirun to end them. */
static void pass_on(int signal_number) {
    (void)signal_number;
    if (launcher) kill(launcher, interruptions++ ? SIGTERM : SIGUSR1);
}

static _Noreturn void become_launcher(char **command, int output) {
    setsid(); /* out of reach of the terminal's signals */
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    execvp(command[0], command);
    fprintf(stderr, "remo: -n needs Open MPI's mpirun, which could not be run: %s\n", strerror(errno));
    _exit(NOT_RUN);
}

static void relay(int from, base_error *error) {
    io_outfile *to = io_outfile_of_descriptor(STDOUT_FILENO, "standard output");
    char bytes[1 << 16];
    for (ssize_t got; (got = read(from, bytes, sizeof bytes)) > 0 || (got < 0 && errno == EINTR);)
        if (got > 0 && !error->status) io_outfile_write(to, bytes, (size_t)got, error);
    io_outfile_discard(to);
}

static int supervise(char **command, base_error *error) {
    int output[2], outcome = 0;
    pid_t child = pipe2(output, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) return base_fail(error, REMO_FAILED, "cannot start mpirun: %s", strerror(errno));
    if (child == 0) become_launcher(command, output[1]);
    launcher = child;
    cli_catch_endings(pass_on, false);
    close(output[1]);
    relay(output[0], error);
    close(output[0]);
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) continue;
    launcher = 0;
    int status = WIFEXITED(outcome) ? WEXITSTATUS(outcome) : NOT_RUN + 1 + WTERMSIG(outcome);
    if (status > NOT_RUN + 1) base_fail(error, REMO_FAILED, "the job was ended by signal %d", status - NOT_RUN - 1);
    return status <= REMO_WRONG_CALL ? status : REMO_FAILED;
}

int cli_launch(uint64_t ranks, int argc, char **argv, base_error *error) {
    char self[PATH_MAX], count[24];
    if (!realpath("/proc/self/exe", self))
        return base_fail(error, REMO_FAILED, "cannot find this program: %s", strerror(errno));
    for (int i = 1; i < argc; i++) /* to mpirun a lone colon starts another program */
        if (strcmp(argv[i], ":") == 0)
            return base_fail(error, REMO_WRONG_CALL,
                             "mpirun would misread the argument `:`; write ./: for a file of that name");
    snprintf(count, sizeof count, "%" PRIu64, ranks);

    BASE_VECTOR(char *) command = {0};
    char *start[] = {"mpirun", "--quiet", "--oversubscribe", "-n", count};
    for (size_t i = 0; i < BASE_COUNT(start); i++) BASE_PUSH(command, start[i]);
    if (geteuid() == 0) BASE_PUSH(command, "--allow-run-as-root"); /* one rank would run as root just the same */
    BASE_PUSH(command, self);
    for (int i = 1; i <= argc; i++) BASE_PUSH(command, argv[i]);
    int status = supervise(command.items, error);
    free(command.items);
    return status;
}
