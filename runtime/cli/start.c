#include "cli/start.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <unistd.h>

#include "net/agree.h"

remo_status cli_start_plan(net_port *net, cli_plan *plan, const remo_module *module, const char *list,
                           size_t first_input, base_error *error) {
    uint64_t wanted = plan->options.ranks;
    if (!error->status && wanted && wanted != net->ranks)
        base_fail(error, REMO_WRONG_CALL, "-n %" PRIu64 " was given, but the launcher started %u ranks", wanted,
                  net->ranks);
    if (!error->status && net->rank == 0 && !cli_plan_make(plan, module, list, first_input, error))
        cli_plan_check_files(plan, error);
    if (net_agree(net, error)) return error->status;
    if (net->rank) cli_plan_make(plan, module, list, first_input, error);
    return net_agree(net, error);
}

remo_status cli_start_ranks(uint64_t ranks, int argc, char **argv, base_error *error) {
    char self[PATH_MAX], count[24];
    if (!realpath("/proc/self/exe", self))
        return base_fail(error, REMO_FAILED, "cannot find this program: %s", strerror(errno));
    snprintf(count, sizeof count, "%" PRIu64, ranks);
    BASE_VECTOR(char *) command = {0};
    char *launcher[] = {"mpirun", "--quiet", "--oversubscribe", "-n", count};
    for (size_t i = 0; i < BASE_COUNT(launcher); i++) BASE_PUSH(command, launcher[i]);
    if (geteuid() == 0) BASE_PUSH(command, "--allow-run-as-root"); /* one rank would run as root just the same */
    BASE_PUSH(command, self);
    /* To mpirun a lone colon starts another program, which a user's file name must not do. */
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], ":") == 0) {
            free(command.items);
            return base_fail(error, REMO_WRONG_CALL,
                             "mpirun would misread the argument `:`; write ./: for a file of that name");
        }
        BASE_PUSH(command, argv[i]);
    }
    BASE_PUSH(command, NULL);
    execvp(command.items[0], command.items);
    base_fail(error, REMO_FAILED, "-n needs Open MPI's mpirun, which could not be run: %s", strerror(errno));
    free(command.items);
    return error->status;
}
