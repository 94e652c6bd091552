#include "perf/measure/settings.h"

#include <errno.h>
#include <getopt.h>
#include <string.h>
#include <sys/stat.h>

#include "gen/argument.h"

const char *const PERF_WORKLOADS[] = {"rmat", "text",    "mixed",       "stinger",  "grid",
                                      "star", "changes", "few-changes", "payments", NULL};
const char *const PERF_LAUNCHER_PLACEHOLDERS[] = {"{ranks}", NULL};
const char *const PERF_OUTSIDE_PLACEHOLDERS[] = {"{file}",  "{algorithm}", "{source}", "{settle}",
                                                 "{first}", "{flagged}",   NULL};
const char *const PERF_RUN_PLACEHOLDERS[] = {"{source}", NULL};

enum {
    FORMAT = 256,
    COLUMNS,
    HEADER,
    NO_HEADER,
    SKIP_BAD,
    DIRECTED,
    SOURCE,
    WEAK,
    RATES,
    RATE_MS,
    SNAPSHOTS,
    NO_RECOMPUTE
};
enum { ROWS = NO_RECOMPUTE + 1, TENFOLD_REPEATS, IDLE_MS };
enum { SINGLE = IDLE_MS + 1, SETTLE, SEED, OUTSIDE, LAUNCHER, REMO, TIMEOUT, WORK };
enum { PLAIN_WORD = 1, MILLION = 1000000, BILLION = 1000000000 };

static const struct option OPTIONS[] = {{"algorithms", required_argument, NULL, 'a'},
                                        {"workloads", required_argument, NULL, 'w'},
                                        {"file", required_argument, NULL, 'f'},
                                        {"format", required_argument, NULL, FORMAT},
                                        {"columns", required_argument, NULL, COLUMNS},
                                        {"header", no_argument, NULL, HEADER},
                                        {"no-header", no_argument, NULL, NO_HEADER},
                                        {"skip-bad", no_argument, NULL, SKIP_BAD},
                                        {"directed", no_argument, NULL, DIRECTED},
                                        {"source", required_argument, NULL, SOURCE},
                                        {"ranks", required_argument, NULL, 'n'},
                                        {"scales", required_argument, NULL, 's'},
                                        {"weak", no_argument, NULL, WEAK},
                                        {"single", required_argument, NULL, SINGLE},
                                        {"rates", required_argument, NULL, RATES},
                                        {"rate-ms", required_argument, NULL, RATE_MS},
                                        {"snapshots", required_argument, NULL, SNAPSHOTS},
                                        {"no-recompute", no_argument, NULL, NO_RECOMPUTE},
                                        {"rows", required_argument, NULL, ROWS},
                                        {"tenfold-repeats", required_argument, NULL, TENFOLD_REPEATS},
                                        {"idle-ms", required_argument, NULL, IDLE_MS},
                                        {"repeats", required_argument, NULL, 'r'},
                                        {"settle", required_argument, NULL, SETTLE},
                                        {"seed", required_argument, NULL, SEED},
                                        {"outside", required_argument, NULL, OUTSIDE},
                                        {"launcher", required_argument, NULL, LAUNCHER},
                                        {"remo", required_argument, NULL, REMO},
                                        {"timeout", required_argument, NULL, TIMEOUT},
                                        {"work", required_argument, NULL, WORK},
                                        {"output", required_argument, NULL, 'o'},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char *name_of(int code) {
    const struct option *option = OPTIONS;
    while (option->name && option->val != code) option++;
    return option->name;
}

static remo_status take_count(int code, uint64_t least, uint64_t most, uint64_t *count, base_error *error) {
    return argument_count(name_of(code), optarg, least, most, count, error);
}

static remo_status take_counts(int code, uint64_t least, uint64_t most, perf_numbers *counts, base_error *error) {
    perf_words list = {0};
    perf_words_add_list(&list, optarg);
    remo_status status = REMO_OK;
    for (size_t i = 0; !status && i < list.count; i++) {
        uint64_t count = 0;
        status = argument_count(name_of(code), list.items[i], least, most, &count, error);
        BASE_PUSH(*counts, count);
    }
    perf_words_free(&list);
    return status;
}

static remo_status take_workloads(perf_numbers *workloads, base_error *error) {
    perf_words list = {0};
    perf_words_add_list(&list, optarg);
    remo_status status = REMO_OK;
    for (size_t i = 0; !status && i < list.count; i++) {
        int workload;
        status = argument_choice("a workload", list.items[i], PERF_WORKLOADS, &workload, error);
        BASE_PUSH(*workloads, (uint64_t)workload);
    }
    perf_words_free(&list);
    return status;
}

static remo_status take_file(perf_words *files, base_error *error) {
    struct stat about;
    if (stat(optarg, &about)) return base_fail(error, REMO_FAILED, "%s: %s", optarg, strerror(errno));
    if (!S_ISREG(about.st_mode))
        return base_fail(error, REMO_FAILED, "%s: not a regular file, and each repeat must read it anew", optarg);
    char *path = base_format("%s%s", *optarg == '-' ? "./" : "", optarg);
    BASE_PUSH(*files, path);
    return REMO_OK;
}

static remo_status take_outside(perf_settings *settings, base_error *error) {
    size_t length = strcspn(optarg, "=");
    if (!length || !optarg[length]) return base_fail(error, REMO_WRONG_CALL, "--outside takes NAME=COMMAND");
    BASE_PUSH(settings->outsides, (perf_outside){.name = base_copy_text(optarg, length)});
    perf_outside *added = &settings->outsides.items[settings->outsides.count - 1];
    bool taken = !strcmp(added->name, "remo") || !strcmp(added->name, "recompute");
    for (const perf_outside *other = settings->outsides.items; other < added; other++)
        taken |= !strcmp(other->name, added->name);
    if (taken) return base_fail(error, REMO_WRONG_CALL, "--outside: the name '%s' is taken", added->name);
    if (perf_template_parse(optarg + length + 1, PERF_OUTSIDE_PLACEHOLDERS, &added->command, error))
        return REMO_WRONG_CALL;
    if (perf_template_uses(&added->command, "{file}")) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "the command of --outside %s must use {file}", added->name);
}

static remo_status take_launcher(perf_settings *settings, base_error *error) {
    settings->own_launcher = true;
    perf_words_free(&settings->launcher);
    if (perf_template_parse(optarg, PERF_LAUNCHER_PLACEHOLDERS, &settings->launcher, error)) return REMO_WRONG_CALL;
    if (perf_template_uses(&settings->launcher, "{ranks}")) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "--launcher must use {ranks}");
}

static remo_status take_option(perf_settings *settings, int code, char **argv, base_error *error) {
    switch (code) {
    case 'w': return take_workloads(&settings->workloads, error);
    case 'f': return take_file(&settings->files, error);
    case 'n': return take_counts(code, 1, MILLION, &settings->ranks, error);
    case 's': return take_counts(code, 4, 30, &settings->scales, error);
    case RATES: return take_counts(code, 1, BILLION, &settings->rates, error);
    case 'r': return take_count(code, 1, 1000, &settings->repeats, error);
    case TENFOLD_REPEATS: return take_count(code, 1, 1000, &settings->tenfold_repeats, error);
    case IDLE_MS: return take_count(code, 1, BILLION, &settings->idle_milliseconds, error);
    case SINGLE: return take_count(code, 1, BILLION, &settings->single_events, error);
    case RATE_MS: return take_count(code, 1, BILLION, &settings->rate_milliseconds, error);
    case SNAPSHOTS: return take_count(code, 1, 1000, &settings->snapshots, error);
    case SETTLE: return take_count(code, 1, UINT32_MAX, &settings->settle, error);
    case SEED: return take_count(code, 0, UINT64_MAX, &settings->seed, error);
    case TIMEOUT: return take_count(code, 1, BILLION, &settings->timeout_seconds, error);
    case OUTSIDE: return take_outside(settings, error);
    case LAUNCHER: return take_launcher(settings, error);
    case 'a': perf_words_add_list(&settings->algorithms, optarg); break;
    case ROWS: perf_words_add_list(&settings->rows, optarg); break;
    case FORMAT: settings->reading.format = optarg; break;
    case COLUMNS: settings->reading.columns = optarg; break;
    case HEADER: settings->reading.header = IO_HEADER_PRESENT; break;
    case NO_HEADER: settings->reading.header = IO_HEADER_ABSENT; break;
    case SKIP_BAD: settings->reading.skip_bad = true; break;
    case DIRECTED: settings->directed = true; break;
    case SOURCE: settings->source = optarg; break;
    case WEAK: settings->weak = true; break;
    case NO_RECOMPUTE: settings->recompute = false; break;
    case REMO:
        free(settings->remo);
        settings->remo = base_format("%s", optarg);
        break;
    case WORK: settings->work = optarg; break;
    case 'o': settings->output = optarg; break;
    case 'q': settings->quiet = true; break;
    case 'h': settings->help = true; break;
    case PLAIN_WORD:
        if (strcmp(optarg, "targets") != 0)
            return base_fail(error, REMO_WRONG_CALL, "unexpected '%s'; name a stream of your own with --file", optarg);
        settings->targets = true;
        break;
    default: return argument_refused(code, argv, error);
    }
    return REMO_OK;
}

/* An option that would be ignored is refused, since the figures would not be the ones meant. */
static const char *conflict_in(const perf_settings *settings) {
    const io_options *reading = &settings->reading;
    bool how_to_read = reading->format || reading->columns || reading->header || reading->skip_bad;
    if (!settings->files.count && (how_to_read || settings->directed || settings->source))
        return "--source, --directed and the options on how to read go with --file";
    if (perf_words_hold(&settings->algorithms, "")) return "--algorithms holds an empty name";
    if (settings->rate_milliseconds && !settings->rates.count) return "--rate-ms goes with --rates";
    if (!settings->targets)
        return settings->rows.count || settings->tenfold_repeats || settings->idle_milliseconds
                   ? "--rows, --tenfold-repeats and --idle-ms go with `targets`"
                   : NULL;
    if (settings->algorithms.count || settings->workloads.count || settings->files.count || settings->rates.count ||
        settings->weak || settings->snapshots || !settings->recompute)
        return "`targets` fixes what is measured; choose among it with --rows";
    return settings->ranks.count > 1 || settings->scales.count > 1 ? "`targets` takes one rank count and one scale"
                                                                   : NULL;
}

static remo_status find_remo(perf_settings *settings, base_error *error) {
    char *self = realpath("/proc/self/exe", NULL);
    if (!self) return base_fail(error, REMO_FAILED, "cannot tell where remo is; name it with --remo");
    settings->remo = base_format("%.*s/remo", (int)(strrchr(self, '/') - self), self);
    free(self);
    return REMO_OK;
}

static void fill_defaults(perf_settings *settings) {
    if (!settings->algorithms.count) perf_words_add_list(&settings->algorithms, "none,bfs,sssp,cc");
    if (!settings->workloads.count && !settings->files.count) {
        BASE_PUSH(settings->workloads, PERF_RMAT);
        BASE_PUSH(settings->workloads, PERF_MIXED);
    }
    if (!settings->ranks.count) {
        if (!settings->targets) BASE_PUSH(settings->ranks, 1);
        BASE_PUSH(settings->ranks, 2);
    }
    if (!settings->scales.count) BASE_PUSH(settings->scales, settings->targets ? PERF_STANDARD_SCALE : 18);
    if (!settings->single_events && settings->targets) settings->single_events = 500000;
    if (settings->targets) settings->snapshots = 10;
    if (!settings->tenfold_repeats) settings->tenfold_repeats = 1;
    if (!settings->idle_milliseconds) settings->idle_milliseconds = 5000;
    if (!settings->rate_milliseconds) settings->rate_milliseconds = 2000;
    if (!settings->own_launcher) perf_words_add_list(&settings->launcher, "mpirun,-n,{ranks}");
    if (!settings->work) settings->work = getenv("TMPDIR");
    if (!settings->work || !*settings->work) settings->work = "/tmp";
}

remo_status perf_settings_read(int argc, char **argv, perf_settings *settings, base_error *error) {
    *settings = (perf_settings){.recompute = true,
                                .repeats = 3,
                                .settle = 100000,
                                .seed = 1,
                                .timeout_seconds = 3600,
                                .output = "perf-results"};
    for (int i = 1; i < argc; i++) perf_words_add(&settings->typed, argv[i]);
    for (int code; (code = getopt_long(argc, argv, "-:a:w:f:n:s:r:o:qh", OPTIONS, NULL)) != -1;) {
        remo_status status = take_option(settings, code, argv, error);
        if (status) return status;
    }
    for (int i = optind; i < argc; i++) perf_words_add(&settings->run_options, argv[i]);
    const char *conflict = conflict_in(settings);
    if (conflict) return base_fail(error, REMO_WRONG_CALL, "%s", conflict);
    if (io_options_check(&settings->reading, error)) return REMO_WRONG_CALL;
    fill_defaults(settings);
    return settings->remo ? REMO_OK : find_remo(settings, error);
}

void perf_settings_free(perf_settings *settings) {
    perf_words *lists[] = {&settings->rows,     &settings->algorithms,  &settings->files,
                           &settings->launcher, &settings->run_options, &settings->typed};
    for (size_t i = 0; i < BASE_COUNT(lists); i++) perf_words_free(lists[i]);
    for (size_t i = 0; i < settings->outsides.count; i++) {
        free(settings->outsides.items[i].name);
        perf_words_free(&settings->outsides.items[i].command);
    }
    free(settings->outsides.items);
    free(settings->workloads.items);
    free(settings->ranks.items);
    free(settings->scales.items);
    free(settings->rates.items);
    free(settings->remo);
}
