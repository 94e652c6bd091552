#include "cli/start.h"

#include <inttypes.h>

#include "cli/standard_input.h"
#include "net/agree.h"

remo_status cli_start_plan(net_port *net, cli_plan *plan, const remo_module *module, const char *list,
                           size_t first_input, base_error *error) {
    uint64_t wanted = plan->options.ranks;
    if (!error->status && wanted && wanted != net->ranks)
        base_fail(error, REMO_WRONG_CALL, "-n %" PRIu64 " was given, but the launcher started %u ranks", wanted,
                  net->ranks);
    if (!error->status && net->rank == 0 && !cli_plan_make(plan, module, list, first_input, error) &&
        !cli_plan_check_files(plan, error) && plan->options.reads_standard_input)
        cli_input_take(error);
    if (net_agree(net, error)) return error->status;
    if (net->rank) cli_plan_make(plan, module, list, first_input, error);
    return net_agree(net, error);
}
