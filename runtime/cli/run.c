#include "cli/run.h"

#include <fcntl.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/launch.h"
#include "cli/signals.h"
#include "cli/start.h"
#include "cli/summary.h"
#include "engine/pace.h"
#include "net/start.h"

#define PROGRESS_NANOSECONDS UINT64_C(5000000000)

static volatile sig_atomic_t interrupted;

static void note_interruption(int signal_number) {
    (void)signal_number;
    interrupted = 1;
}

/* A followed stream has no other end. Any other input, cut short, would pass for a whole graph. */
static void heed_interruption(engine_rank *engine, const engine_config *config) {
    base_error error;
    interrupted = 0;
    base_fail(&error, REMO_FAILED, "interrupted");
    if (config->reading.follow)
        engine_end_stream(engine);
    else
        engine_fail(engine, &error);
}

static const engine_outcome *drive(engine_rank *engine, const cli_options *options, bool speaks) {
    enum { STEPS_PER_LOOK = 1024 };
    uint64_t started = base_nanoseconds(), spoke_at = started, spoke_of = 0;
    engine_pace pace = {0};
    for (uint64_t steps = 1; !engine_finished(engine); steps++) {
        bool slept = engine_step_or_rest(engine, &pace);
        if (interrupted) heed_interruption(engine, &options->config);
        if (!speaks || (!slept && steps % STEPS_PER_LOOK)) continue;
        uint64_t now = base_nanoseconds(), events = engine_events_applied(engine);
        if (now - spoke_at < PROGRESS_NANOSECONDS || events == spoke_of) continue;
        cli_summary_print_progress(spoke_of = events, (double)((spoke_at = now) - started) * 1e-9);
    }
    return engine_finished(engine);
}

static void print_error(const base_error *error) {
    if (error->status) fprintf(stderr, "remo: %s\n", error->message);
}

static void run_job(net_port *net, const cli_options *options, base_error *error) {
    bool leads = net->rank == 0;
    engine_rank *engine = engine_create(net, &options->config);
    io_outfile *stats = leads ? cli_summary_open_stats(engine, options->stats_path, &options->config) : NULL;
    const engine_outcome *outcome = drive(engine, options, leads && !options->quiet);
    *error = outcome->error;
    for (size_t i = 0; i < outcome->warnings.count; i++)
        fprintf(stderr, "remo: warning: %s\n", outcome->warnings.items[i]);
    if (outcome->complete && !options->quiet) cli_summary_print(outcome, &options->config, net->ranks);
    cli_summary_write_stats(stats, outcome, net->ranks, error);
    if (!outcome->error_is_relayed) print_error(error);
    engine_destroy(engine);
}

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
    else if (options->operands.count == first_input)
        base_fail(error, REMO_WRONG_CALL, "name an input file, or - for standard input");
}

/* Every rank prints before any leaves, since the launcher kills the rest once one has failed. */
static void run_ranks(cli_plan *plan, const remo_module *module, base_error *error) {
    /* UCX logs to descriptor 1, so the results get one of their own. */
    plan->options.config.output_descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    cli_catch_endings(note_interruption, true);
    net_port *net;
    base_error failure;
    if (net_start(&net, false, &failure)) {
        print_error(&failure);
        *error = failure;
        return;
    }
    const char *list = !module && plan->options.operands.count ? plan->options.operands.items[0] : NULL;
    if (cli_start_plan(net, plan, module, list, !module, error)) {
        if (net->rank == 0) print_error(error);
    } else {
        run_job(net, &plan->options, error);
    }
    if (!net->transport->error.status) net_destroy(net); /* a lost peer would never join in */
}

int cli_run(int argc, char **argv, int first, const remo_module *module) {
    cli_plan plan = {0};
    cli_options *options = &plan.options;
    base_error error = {0};
    int status = REMO_OK;
    bool parsed = !cli_options_parse(options, (const char *const *)argv + first, (size_t)(argc - first), &error);
    if (parsed && options->help) {
        print_help(argv[0], module);
    } else if (parsed && options->version) {
        puts("remo " REMO_VERSION);
    } else {
        if (parsed) check_operands(options, !module, &error);
        if (!error.status && options->ranks > 1 && !net_launched()) {
            status = cli_launch(options, argc, argv, &error);
            print_error(&error);
        } else {
            run_ranks(&plan, module, &error);
        }
    }
    cli_plan_free(&plan);
    return error.status ? (int)error.status : status;
}

int remo_main(int argc, char **argv, const remo_module *module) { return cli_run(argc, argv, argc > 0, module); }
