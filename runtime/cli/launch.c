/* This process stays between the user and mpirun, which crashes when its output is closed, overlooks a full disk, and
 * answers Ctrl-C by killing the ranks within two seconds. */
#include "cli/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/signals.h"
#include "io/output/outfile.h"

enum { NOT_RUN = 127 };

static volatile sig_atomic_t launcher, interruptions;

/* The first asks the ranks to stop in good order, which `relay` does; the next tells mpirun to end them. */
static void note_interruption(int signal_number) {
    (void)signal_number;
    if (interruptions++ && launcher) kill(launcher, SIGTERM);
}

static _Noreturn void become_launcher(char **command, int output) {
    setsid();                 /* out of reach of the terminal's signals */
    signal(SIGUSR1, SIG_IGN); /* mpirun goes back to this as it exits, when that would kill a job that has succeeded */
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    execvp(command[0], command);
    fprintf(stderr, "remo: -n needs Open MPI's mpirun, which could not be run: %s\n", strerror(errno));
    _exit(NOT_RUN);
}

/* False if the job was ended because nobody reads what it writes. */
static bool relay(int from, bool is_only_output, base_error *error) {
    enum { ASK_AGAIN_MILLISECONDS = 200 }; /* mpirun drops a signal that comes before its ranks are up */
    io_outfile *to = io_outfile_of_descriptor(STDOUT_FILENO, "standard output");
    char bytes[1 << 16];
    bool ended = false;
    for (uint64_t asked = 0;;) {
        if (interruptions && base_nanoseconds() - asked > ASK_AGAIN_MILLISECONDS * UINT64_C(1000000)) {
            kill(launcher, SIGUSR1);
            asked = base_nanoseconds();
        }
        if (poll(&(struct pollfd){.fd = from, .events = POLLIN}, 1, ASK_AGAIN_MILLISECONDS) <= 0) continue;
        ssize_t got = read(from, bytes, sizeof bytes);
        if (got <= 0) break;
        if (ended ||
            (!io_outfile_write(to, bytes, (size_t)got, error) && !(is_only_output && io_outfile_reader_gone(to))))
            continue;
        kill(launcher, SIGUSR2); /* which ends the ranks; on SIGTERM, mpirun may crash if input is still flowing */
        ended = true;
    }
    io_outfile_discard(to);
    return !ended;
}

static int supervise(char **command, bool is_only_output, base_error *error) {
    int output[2], outcome = 0;
    pid_t child = pipe2(output, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) return base_fail(error, REMO_FAILED, "cannot start mpirun: %s", strerror(errno));
    if (child == 0) become_launcher(command, output[1]);
    launcher = child;
    cli_catch_endings(note_interruption, false);

    close(output[1]);
    bool was_heard = relay(output[0], is_only_output, error);
    close(output[0]);
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) continue;
    launcher = 0;
    if (!was_heard) return error->status;
    int status = WIFEXITED(outcome) ? WEXITSTATUS(outcome) : NOT_RUN + 1 + WTERMSIG(outcome);
    if (status == NOT_RUN + 1 + SIGUSR1)
        base_fail(error, REMO_FAILED, "interrupted");
    else if (status > NOT_RUN + 1)
        base_fail(error, REMO_FAILED, "the job was ended by signal %d", status - NOT_RUN - 1);
    return status <= REMO_WRONG_CALL ? status : REMO_FAILED;
}

/* Ranks inherit no descriptors but the standard ones, and a shell's <(...) is another. */
static char *as_ranks_see_it(const char *argument) {
    static const char folder[] = "/dev/fd/";
    bool is_inherited =
        strncmp(argument, folder, strlen(folder)) == 0 && strtol(argument + strlen(folder), NULL, 10) > STDERR_FILENO;
    return is_inherited ? base_format("/proc/%d/fd/%s", (int)getpid(), argument + strlen(folder))
                        : base_format("%s", argument);
}

int cli_launch(const cli_options *options, int argc, char **argv, base_error *error) {
    char self[PATH_MAX], count[24];
    if (!realpath("/proc/self/exe", self))
        return base_fail(error, REMO_FAILED, "cannot find this program: %s", strerror(errno));
    for (int i = 1; i < argc; i++) /* to mpirun a lone colon starts another program */
        if (strcmp(argv[i], ":") == 0)
            return base_fail(error, REMO_WRONG_CALL,
                             "mpirun would misread the argument `:`; write ./: for a file of that name");
    snprintf(count, sizeof count, "%" PRIu64, options->ranks);

    BASE_VECTOR(char *) command = {0};
    char *start[] = {
        "mpirun", "--quiet", "--oversubscribe", "-n", count, "--stdin", options->reads_standard_input ? "0" : "none"};
    for (size_t i = 0; i < BASE_COUNT(start); i++) BASE_PUSH(command, start[i]);
    if (geteuid() == 0) BASE_PUSH(command, "--allow-run-as-root"); /* one rank would run as root just the same */
    BASE_PUSH(command, self);
    size_t first_argument = command.count;
    for (int i = 1; i < argc; i++) BASE_PUSH(command, as_ranks_see_it(argv[i]));
    BASE_PUSH(command, NULL);
    int status = supervise(command.items, options->config.only_descriptor, error);
    for (size_t i = first_argument; i < command.count; i++) free(command.items[i]);
    free(command.items);
    return status;
}
