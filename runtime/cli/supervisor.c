/* mpirun is sent only signals that it forwards, since on SIGTERM it may crash: SIGUSR1 asks the ranks to stop in good
 * order, and SIGUSR2 kills them. */
#include "cli/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/diagnostics.h"
#include "cli/signals.h"
#include "cli/standard_input.h"
#include "io/output/outfile.h"

enum { NOT_RUN = 127, SIGNALLED = 128 };
enum { RESEND_MILLISECONDS = 200, KILLS_BEFORE_GIVING_UP = 25 };
enum { OUTPUT, ERRORS, INPUT_LISTENER, WATCHED };

typedef struct {
    pid_t mpirun;
    struct pollfd watched[WATCHED];
    io_outfile *output;
    bool is_only_output, output_failed;
    uint64_t signalled_at;
    unsigned kills;
    cli_diagnostics diagnostics;
} supervisor;

static volatile sig_atomic_t interruptions;

static void note_interruption(int signal_number) {
    (void)signal_number;
    if (interruptions < 2) interruptions++;
}

static _Noreturn void become_mpirun(char **command, int output, int errors) {
    setsid(); /* out of reach of the terminal's signals */
    /* mpirun goes back to these as it exits, when a signal would kill it though the job has succeeded. */
    signal(SIGUSR1, SIG_IGN);
    signal(SIGUSR2, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    dup2(output, STDOUT_FILENO);
    dup2(errors, STDERR_FILENO);
    execvp(command[0], command);
    fprintf(stderr, "remo: -n needs Open MPI's mpirun, which could not be run: %s\n", strerror(errno));
    _exit(NOT_RUN);
}

/* Again and again, since mpirun drops a signal that comes before its ranks are up. If it is stuck it is killed, and
 * the ranks end with it. */
static void send_signals(supervisor *self) {
    bool kills = interruptions > 1 || self->output_failed;
    uint64_t now = base_nanoseconds();
    if (!(interruptions || kills) || now - self->signalled_at < RESEND_MILLISECONDS * UINT64_C(1000000)) return;
    self->signalled_at = now;
    kill(self->mpirun, !kills ? SIGUSR1 : ++self->kills > KILLS_BEFORE_GIVING_UP ? SIGKILL : SIGUSR2);
}

static void relay(supervisor *self, int stream, base_error *error) {
    char bytes[1 << 16];
    ssize_t got = TEMP_FAILURE_RETRY(read(self->watched[stream].fd, bytes, sizeof bytes));
    if (got <= 0) {
        close(self->watched[stream].fd);
        self->watched[stream].fd = -1;
    } else if (stream == ERRORS) {
        cli_diagnostics_add(&self->diagnostics, bytes, (size_t)got);
    } else if (!self->output_failed) {
        self->output_failed = io_outfile_write(self->output, bytes, (size_t)got, error) ||
                              (self->is_only_output && io_outfile_reader_gone(self->output));
    }
}

/* A daemon that outlives mpirun may keep standard error open, so that is only emptied. */
static void relay_to_the_end(supervisor *self, base_error *error) {
    while (self->watched[OUTPUT].fd >= 0) {
        send_signals(self);
        if (poll(self->watched, WATCHED, RESEND_MILLISECONDS) <= 0) continue;
        if (self->watched[INPUT_LISTENER].revents) cli_input_hand_over(self->watched[INPUT_LISTENER].fd);
        if (self->watched[ERRORS].revents) relay(self, ERRORS, error);
        if (self->watched[OUTPUT].revents) relay(self, OUTPUT, error);
    }
    while (poll(&self->watched[ERRORS], 1, 0) > 0) relay(self, ERRORS, error);
    if (self->watched[ERRORS].fd >= 0) close(self->watched[ERRORS].fd);
}

/* mpirun passes on a rank's status, or 128 plus the signal that ended it. Its own failures have any status. */
static int judge(supervisor *self, int outcome, base_error *error) {
    int status = WIFEXITED(outcome) ? WEXITSTATUS(outcome) : REMO_FAILED;
    int rank_signal = status > SIGNALLED && status < SIGNALLED + NSIG ? status - SIGNALLED : 0;
    cli_diagnostics_finish(&self->diagnostics, status && !rank_signal && !self->kills);
    if (self->output_failed) return error->status;
    if (status && (self->kills || rank_signal == SIGUSR1)) return base_fail(error, REMO_FAILED, "interrupted");
    if (WIFSIGNALED(outcome)) return base_fail(error, REMO_FAILED, "mpirun was ended by signal %d", WTERMSIG(outcome));
    if (rank_signal) return base_fail(error, REMO_FAILED, "the job was ended by signal %d", rank_signal);
    if (status <= REMO_WRONG_CALL) return status;
    if (status != NOT_RUN) base_fail(error, REMO_FAILED, "mpirun failed with status %d", status);
    return REMO_FAILED;
}

int cli_supervise(char **command, int input_listener, bool is_only_output, base_error *error) {
    int output[2], errors[2], outcome = 0;
    pid_t child = pipe2(output, O_CLOEXEC) == 0 && pipe2(errors, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) return base_fail(error, REMO_FAILED, "cannot start mpirun: %s", strerror(errno));
    if (child == 0) become_mpirun(command, output[1], errors[1]);
    cli_catch_endings(note_interruption, false);
    close(output[1]);
    close(errors[1]);

    supervisor self = {.mpirun = child,
                       .watched = {{output[0], POLLIN, 0}, {errors[0], POLLIN, 0}, {input_listener, POLLIN, 0}},
                       .output = io_outfile_of_descriptor(STDOUT_FILENO, "standard output"),
                       .is_only_output = is_only_output};
    relay_to_the_end(&self, error);
    io_outfile_discard(self.output);
    TEMP_FAILURE_RETRY(waitpid(child, &outcome, 0));
    return judge(&self, outcome, error);
}
