#include "cli/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/bytes.h"
#include "cli/standard_input.h"
#include "cli/supervisor.h"

/* Open MPI's does up to version 4, whose forwarding of standard input can also be trusted. */
static bool mpirun_takes_quiet(void) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        posix_spawn_file_actions_addopen(&actions, descriptor, "/dev/null", O_RDWR, 0);
    pid_t child;
    int outcome = -1;
    if (posix_spawnp(&child, "mpirun", &actions, NULL, (char *[]){"mpirun", "--quiet", "--version", NULL}, environ) ==
        0)
        waitpid(child, &outcome, 0);
    posix_spawn_file_actions_destroy(&actions);
    return outcome == 0;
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

    bool takes_quiet = mpirun_takes_quiet(), forwards_input = options->reads_standard_input && takes_quiet;
    int input_listener = -1;
    if (options->reads_standard_input && !forwards_input && cli_input_offer(&input_listener, error))
        return error->status;

    BASE_VECTOR(char *) command = {0};
    char *start[] = {"mpirun", "--oversubscribe", "-n", count, "--stdin", forwards_input ? "0" : "none"};
    for (size_t i = 0; i < BASE_COUNT(start); i++) BASE_PUSH(command, start[i]);
    /* Unless its output is raw, Open MPI 5 may move the start of a line from one stream to the other. */
    BASE_PUSH(command, takes_quiet ? "--quiet" : "--output");
    if (!takes_quiet) BASE_PUSH(command, ":raw");
    if (input_listener >= 0) {
        BASE_PUSH(command, "-x");
        BASE_PUSH(command, CLI_INPUT_VARIABLE);
    }
    if (geteuid() == 0) BASE_PUSH(command, "--allow-run-as-root"); /* one rank would run as root just the same */
    BASE_PUSH(command, self);
    size_t first_argument = command.count;
    for (int i = 1; i < argc; i++) BASE_PUSH(command, as_ranks_see_it(argv[i]));
    BASE_PUSH(command, NULL);
    int status = cli_supervise(command.items, input_listener, options->config.only_descriptor, error);
    if (input_listener >= 0) close(input_listener);
    for (size_t i = first_argument; i < command.count; i++) free(command.items[i]);
    free(command.items);
    return status;
}
