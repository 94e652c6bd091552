#include "cli/run.h"

#include <errno.h>
#include <limits.h>

#include "cli/drive.h"
#include "cli/fingerprint.h"
#include "cli/join.h"
#include "cli/launch.h"
#include "cli/signals.h"
#include "cli/start.h"
#include "net/agree.h"
#include "net/start.h"

void cli_run_print_algorithms(const remo_module *module) {
    for (uint32_t i = 0; i < module->count; i++) {
        const remo_algorithm *algorithm = module->algorithms[i];
        printf("%-8s %s\n%8s columns:", algorithm->name, algorithm->summary, "");
        for (uint32_t field = 0; field < algorithm->field_count; field++)
            printf(" %s.%s", algorithm->name, algorithm->fields[field].name);
        for (uint32_t p = 0; p < algorithm->param_count; p++) {
            const remo_param *param = &algorithm->params[p];
            printf("%s %s (%s%s%s)", p ? "," : "; parameters:", param->name, engine_type_name(param->type),
                   !param->default_text   ? ""
                   : *param->default_text ? ", default "
                                          : ", optional",
                   param->default_text ? param->default_text : "");
        }
        putchar('\n');
    }
}

static int print_help(const char *program, const remo_module *module) {
    if (module) {
        printf("usage: %s INPUT... [options]\n\nKeeps these algorithms exact over a stream of edge events:\n", program);
        cli_run_print_algorithms(module);
    } else {
        puts("usage: remo run ALGORITHM[,ALGORITHM...] INPUT... [options]\n\n"
             "Keeps algorithms exact over a stream of edge events. An algorithm is a name from `remo list`, a .remo "
             "file,\n"
             "a shared object made by remoc, or `none` to build the graph only.\n\n"
             "  remo run cc edges.txt\n"
             "  remo run -n 4 bfs,cc edges.txt -p source=1 -o out.tsv");
    }
    cli_options_print_help(stdout);
    return REMO_OK;
}

static void check_operands(const cli_options *options, size_t first_input, base_error *error) {
    if (options->operands.count < first_input)
        base_fail(error, REMO_WRONG_CALL, "name an algorithm and an input, as in `remo run cc edges.txt`; see --help");
    else if (options->operands.count == first_input && !options->config.live && !options->config.state_folder)
        base_fail(error, REMO_WRONG_CALL, "name an input file, or - for standard input");
}

static remo_status open_server(cli_plan *plan, const cli_words *words, serve_server **server, base_error *error) {
    static char program[PATH_MAX];
    serve_options *serving = &plan->options.serving;
    if (!realpath("/proc/self/exe", program))
        return base_fail(error, REMO_FAILED, "cannot find this program: %s", strerror(errno));
    serving->program = program;
    serving->arguments = words->items;
    serving->argument_count = words->count;
    serving->fingerprint = cli_fingerprint(&plan->choice);
    serving->quiet = plan->options.quiet;
    return serve_open(serving, server, error);
}

/* Every rank prints before any leaves, since the launcher kills the rest once one has failed. */
static void run_ranks(cli_plan *plan, const remo_module *module, const cli_words *words, base_error *error) {
    engine_config *config = &plan->options.config;
    config->output_descriptor = cli_drive_prepare();
    net_port *net;
    base_error failure;
    bool is_relayed;
    if (net_start(&net, config->live ? NET_ELASTIC : NET_FIXED, &is_relayed, &failure)) {
        if (!is_relayed) cli_print_error(&failure);
        *error = failure;
        return;
    }
    const char *list = !module && plan->options.operands.count ? plan->options.operands.items[0] : NULL;
    serve_server *server = NULL;
    if (!cli_start_plan(net, plan, module, list, !module, error) && config->live) {
        if (net->rank == 0) open_server(plan, words, &server, error);
        net_agree(net, error);
    }
    if (!error->status) {
        cli_drive(net, &plan->options, server, -1, error);
        return;
    }
    if (net->rank == 0 || net->transport->error.status) cli_print_error(error);
    net_finish(net, true);
}

int cli_run(int argc, char **argv, int first, const remo_module *module) {
    cli_plan plan = {0};
    cli_options *options = &plan.options;
    base_error error = {0};
    int status = REMO_OK;
    cli_words words = {.items = (const char **)argv + first, .count = (size_t)(argc - first)};
    bool parsed = !cli_options_parse(options, words.items, words.count, &error);
    if (parsed && (options->join || options->serving.address)) cli_restore_sigint();
    if (parsed && options->help) {
        print_help(argv[0], module);
    } else if (parsed && options->version) {
        puts("remo " REMO_VERSION);
    } else if (parsed && options->join) {
        status = cli_join(options, module);
    } else {
        if (parsed) check_operands(options, !module, &error);
        if (!error.status && options->ranks > 1 && !net_launched()) {
            status = cli_launch(options, argc, argv, &error);
            cli_print_error(&error);
        } else {
            run_ranks(&plan, module, &words, &error);
        }
    }
    cli_plan_free(&plan);
    return error.status ? (int)error.status : status;
}

int remo_main(int argc, char **argv, const remo_module *module) { return cli_run(argc, argv, argc > 0, module); }
