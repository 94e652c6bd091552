#include "cli/join.h"

#include <errno.h>
#include <unistd.h>

#include "cli/drive.h"
#include "cli/fingerprint.h"
#include "cli/plan.h"
#include "net/start.h"
#include "net/tuning.h"
#include "serve/join.h"

static remo_status take_plan(const serve_join *join, const remo_module *module, cli_plan *plan, base_error *error) {
    if (chdir(serve_join_directory(join)) != 0)
        return base_fail(error, REMO_FAILED, "cannot enter the job's folder %s: %s", serve_join_directory(join),
                         strerror(errno));
    size_t count;
    const char *const *words = serve_join_arguments(join, &count);
    const cli_words *operands = &plan->options.operands;
    base_error cause;
    if (!cli_options_parse(&plan->options, words, count, &cause) &&
        !cli_plan_make(plan, module, !module && operands->count ? operands->items[0] : NULL, !module, &cause))
        return REMO_OK;
    return base_fail(error, REMO_FAILED, "this program cannot run the job: %.800s; join with the one that started it",
                     cause.message);
}

/* Ranks that one launcher starts join together. */
static uint32_t group_of(const cli_options *own) {
    const char *count = getenv("OMPI_COMM_WORLD_SIZE");
    if (!count) count = getenv("SLURM_STEP_NUM_TASKS");
    uint64_t group = own->group ? own->group : count ? strtoull(count, NULL, 10) : 1;
    return (uint32_t)BASE_MIN(BASE_MAX(group, 1), NET_MAX_RANKS);
}

static remo_status take_seat(serve_join *join, net_port *net, uint64_t fingerprint, uint32_t group, base_error *error) {
    base_bytes card = {0}, leader = {0};
    engine_invitation invitation;
    bool failed =
        net_card(net, NET_NO_SEAT, &card, error) ||
        serve_join_ask_seat(join, fingerprint, (base_text){card.items, card.count}, group, &invitation, &leader, error);
    if (!failed) net_take_seat(net, invitation.seat, invitation.seats);
    if (!failed && (failed = !net_connect(net, 0, (base_text){leader.items, leader.count})))
        base_fail(error, REMO_FAILED, "cannot reach the job's first rank (see UCX_TLS and UCX_NET_DEVICES)");
    free(card.items);
    free(leader.items);
    return failed ? error->status : REMO_OK;
}

remo_status cli_join(const cli_options *own, const remo_module *module) {
    cli_drive_prepare();
    serve_join *join = NULL;
    net_port *net = NULL;
    cli_plan plan = {0};
    base_error error = {0};
    if (serve_join_open(own->join, own->serving.token_path, &join, &error) || take_plan(join, module, &plan, &error) ||
        net_start_newcomer(&net, &error) ||
        take_seat(join, net, cli_fingerprint(&plan.choice), group_of(own), &error)) {
        cli_print_error(&error);
        net_finish(net, true);
    } else {
        plan.options.config.is_newcomer = true;
        cli_drive(net, &plan.options, NULL, serve_join_lifeline(join), &error);
    }
    cli_plan_free(&plan);
    if (join) serve_join_close(join);
    return error.status;
}
