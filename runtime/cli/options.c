#include "cli/options.h"

#include <stddef.h>

#include "base/spelling.h"
#include "cli/values.h"
#include "net/tuning.h"

typedef enum { HEADING, FLAG, TEXT, LIST, COUNT, INTERVAL, DURATION, SIZE, RANGE, CHOICE } option_kind;

typedef struct {
    const char *name, *short_name, *operand;
    option_kind kind;
    size_t offset; /* in cli_options */
    int choice;
    const char *help;
} option;

#define AT(member) offsetof(cli_options, member)

static const option known[] = {
    {.help = "Job"},
    {"--ranks", "-n", "N", COUNT, AT(ranks), 0, "start N ranks through mpirun"},
    {"--param", "-p", "NAME=VALUE", LIST, AT(assignments), 0,
     "set a parameter, or with ALGORITHM.NAME that of one algorithm"},
    {.help = "Input"},
    {"--directed", NULL, NULL, CHOICE, AT(config.direction), IO_DIRECTED, "edges lead from src to dst"},
    {"--undirected", NULL, NULL, CHOICE, AT(config.direction), IO_UNDIRECTED,
     "edges lead both ways, whatever the format says"},
    {"--columns", NULL, "LIST", TEXT, AT(config.reading.columns), 0,
     "roles by position (src,dst,_,weight) or by header (src=From,dst=To)"},
    {"--format", NULL, "NAME", TEXT, AT(config.reading.format), 0, IO_FORMAT_NAMES},
    {"--header", NULL, NULL, CHOICE, AT(config.reading.header), IO_HEADER_PRESENT, "the first row names the columns"},
    {"--no-header", NULL, NULL, CHOICE, AT(config.reading.header), IO_HEADER_ABSENT, "the first row is data"},
    {"--skip-bad", NULL, NULL, FLAG, AT(config.reading.skip_bad), 0, "count bad lines and go on"},
    {"--follow", NULL, NULL, FLAG, AT(config.reading.follow), 0,
     "keep reading the last file as it grows, until SIGINT or SIGTERM"},
    {"--concurrent", NULL, NULL, FLAG, AT(config.concurrent), 0,
     "the inputs are independent streams; read them side by side"},
    {"--repeats", NULL, "RULE", TEXT, AT(repeats), 0,
     "what adds of the same pair mean: last (default), each, sum, min, max, count"},
    {.help = "Time"},
    {"--at", NULL, "TIME", TEXT, AT(time.at), 0, "the graph as of that time"},
    {"--window", NULL, "SPAN", TEXT, AT(time.window), 0, "only what was added in the last 10, 90s, 1h or 7d"},
    {"--step", NULL, "SPAN", TEXT, AT(time.step), 0, "write the answer at each multiple of that, as DIR/<time>.tsv"},
    {"--series", NULL, "FILE", TEXT, AT(config.time.series_path), 0,
     "the aggregates of each step (default: DIR/aggregates.csv)"},
    {"--max-lateness", NULL, "SPAN", TEXT, AT(time.lateness), 0,
     "leave out and report events that are later than that; saves memory"},
    {"--time-unit", NULL, "UNIT", TEXT, AT(time.unit), 0,
     "what numeric times count: ns, us, ms, s (default), m, h or d"},
    {"--time-format", NULL, "FORMAT", TEXT, AT(config.reading.time.format), 0,
     "how dates are written, such as %d/%m/%Y"},
    {"--history", NULL, NULL, FLAG, AT(config.time.history), 0, "keep every event, with its properties"},
    {"--no-history", NULL, NULL, FLAG, AT(time.no_history), 0, "keep none, even under --listen or --state"},

    {.help = "Staying up"},
    {"--listen", NULL, "ADDRESS", TEXT, AT(serving.address), 0,
     "serve HTTP at unix:PATH or HOST:PORT until told to stop"},
    {"--token-file", NULL, "FILE", TEXT, AT(serving.token_path), 0, "the bearer token; HOST:PORT needs one"},
    {"--offer", NULL, "LIST", LIST, AT(offers), 0, "more algorithms that may be attached later"},
    {"--state", NULL, "DIR", TEXT, AT(config.state_folder), 0, "log and checkpoint there, and resume from it"},
    {"--checkpoint-every", NULL, "N", COUNT, AT(config.checkpoint_every), 0,
     "events between checkpoints (default: as the graph grows)"},
    {"--memory-limit", NULL, "SIZE", SIZE, AT(config.memory_limit), 0,
     "for each rank, such as 8G; edges and history then go to --state"},
    {"--autoscale", NULL, "MIN:MAX", RANGE, 0, 0, "follow the load with the number of ranks"},
    {"--launcher", NULL, "TEMPLATE", TEXT, AT(serving.launcher), 0,
     "how to start ranks, such as 'mpirun -n {count} {command}'"},
    {"--peer-timeout", NULL, "30s", DURATION, AT(config.patience_nanoseconds), 0,
     "end the job if a rank is silent for so long"},
    {"--join", NULL, "ADDRESS", TEXT, AT(join), 0, "become one more rank of the job that listens there"},
    {"--group", NULL, "N", COUNT, AT(group), 0, "with --join: so many processes are joining together"},

    {.help = "While the stream runs"},
    {"--settle-every", NULL, "N", COUNT, AT(config.settle_every), 0, "make every answer exact after each N events"},
    {"--settle-from", NULL, "N", COUNT, AT(config.settle_from), 0, "start doing so at event N"},
    {"--snapshot-every", NULL, "N|5s", INTERVAL, 0, 0,
     "write the exact answer after each N events, or by the clock (ms, s, m, h)"},
    {"--snapshot-dir", NULL, "DIR", TEXT, AT(config.snapshot_folder), 0, "where snapshots go, as DIR/<events>.tsv"},
    {"--when", NULL, "CONDITION", LIST, AT(conditions), 0,
     "raise an alert for each vertex that meets it, such as 'ALGORITHM.FIELD <= 3'"},
    {"--alerts", NULL, "FILE", TEXT, AT(config.alerts_path), 0, "alerts as JSON Lines (default: standard error)"},
    {"--changes", NULL, "FILE", TEXT, AT(config.changes_path), 0, "the rows that changed or went, as JSON Lines"},
    {.help = "Results"},
    {"--output", "-o", "FILE|DIR/", TEXT, AT(config.output_path), 0,
     ".tsv, .csv or .jsonl, or a part per rank (default: standard output)"},
    {"--no-output", NULL, NULL, CHOICE, AT(config.output), ENGINE_NO_OUTPUT, "write no results"},
    {"--verify", NULL, NULL, FLAG, AT(config.verify), 0,
     "recompute from scratch on one rank, and fail if the answers differ"},
    {"--stats", NULL, "FILE", TEXT, AT(stats_path), 0, "counts, time and memory as JSON"},
    {"--timeline", NULL, "FILE", TEXT, AT(config.timeline_path), 0,
     "when the answers were exact for how many events, as TSV"},
    {"--quiet", "-q", NULL, FLAG, AT(quiet), 0, "no progress or summary"},
    {"--help", "-h", NULL, FLAG, AT(help), 0, "print this"},
    {"--version", NULL, NULL, FLAG, AT(version), 0, "print the version"},
};

void cli_options_print_help(FILE *out) {
    for (const option *o = known; o < known + BASE_COUNT(known); o++) {
        if (o->kind == HEADING) {
            fprintf(out, "\n%s:\n", o->help);
            continue;
        }
        int width = fprintf(out, "  %s%s%s %s", o->short_name ? o->short_name : "", o->short_name ? ", " : "", o->name,
                            o->operand ? o->operand : "");
        fprintf(out, "%*s%s\n", BASE_MAX(28 - width, 1), "", o->help);
    }
    fputs("\nAn input may be compressed, a FIFO, or - for standard input. Several form one stream, in order.\n"
          "Exit status: 0 done, 1 bad input or a failed run, 2 a wrong call.\n",
          out);
}

static remo_status apply(cli_options *options, const option *o, const char *value, base_error *error) {
    void *place = (char *)options + o->offset;
    if (value && !*value)
        return base_fail(error, REMO_WRONG_CALL, "%s needs %s, but its value is empty", o->name, o->operand);
    switch (o->kind) {
    case TEXT: *(const char **)place = value; break;
    case LIST: BASE_PUSH(*(cli_words *)place, value); break;
    case CHOICE: memcpy(place, &o->choice, sizeof o->choice); break;
    case COUNT:
        if (!value || !cli_parse_count(value, place))
            return base_fail(error, REMO_WRONG_CALL, "%s %s: expected a whole number from 1", o->name, value);
        break;
    case INTERVAL:
        if (!value || (!cli_parse_count(value, &options->config.snapshot_every) &&
                       !cli_parse_duration(value, &options->config.snapshot_nanoseconds)))
            return base_fail(error, REMO_WRONG_CALL,
                             "%s %s: expected a number of events, or a time such as 500ms, 5s, 2m or 1h", o->name,
                             value);
        break;
    case DURATION:
        if (value && cli_parse_duration(value, place)) break;
        return base_fail(error, REMO_WRONG_CALL, "%s %s: expected a time such as 500ms, 5s, 2m or 1h", o->name, value);
    case SIZE:
        if (value && cli_parse_size(value, place)) break;
        return base_fail(error, REMO_WRONG_CALL, "%s %s: expected a size such as 512M or 8G", o->name, value);
    case RANGE:
        if (value && cli_parse_range(value, &options->serving.least_ranks, &options->serving.most_ranks)) break;
        return base_fail(error, REMO_WRONG_CALL, "%s %s: expected two numbers of ranks from 1, such as 2:8", o->name,
                         value);
    default: *(bool *)place = true;
    }
    return REMO_OK;
}

/* `*attached` is the value in `--name=VALUE` or `-nVALUE`, or NULL. */
static const option *find(const char *word, const char **attached) {
    for (const option *o = known; o < known + BASE_COUNT(known); o++) {
        if (o->kind == HEADING) continue;
        size_t length = strlen(o->name);
        if (strncmp(word, o->name, length) == 0 && (!word[length] || word[length] == '=')) {
            *attached = word[length] ? word + length + 1 : NULL;
            return o;
        }
        if (o->short_name && strncmp(word, o->short_name, 2) == 0 && (!word[2] || o->operand)) {
            *attached = word[2] ? word + 2 : NULL;
            return o;
        }
    }
    return NULL;
}

static remo_status unknown(const char *word, base_error *error) {
    base_guess guess = base_guess_for((base_text){word, strcspn(word, "=")});
    for (const option *o = known; o < known + BASE_COUNT(known); o++)
        if (o->kind != HEADING) base_guess_try(&guess, o->name);
    if (guess.best) return base_fail(error, REMO_WRONG_CALL, "unknown option %s; did you mean %s?", word, guess.best);
    return base_fail(error, REMO_WRONG_CALL, "unknown option %s; see --help", word);
}

static bool is_among(const char *word, const char *const *known_words) {
    while (*known_words && strcmp(word, *known_words) != 0) known_words++;
    return *known_words;
}

/* By its other names standard output would be opened anew, after descriptor 1 has been given to UCX's logs. */
static void sort_out_streams(cli_options *options) {
    engine_config *config = &options->config;
    const char **outputs[] = {&config->output_path,   &config->alerts_path, &config->changes_path,
                              &config->timeline_path, &options->stats_path, &config->time.series_path};
    config->only_descriptor = !config->snapshot_folder && !config->verify && !config->live && !config->state_folder;
    for (size_t i = 0; i < BASE_COUNT(outputs); i++) {
        if (*outputs[i] &&
            is_among(*outputs[i], (const char *[]){"-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", NULL}))
            *outputs[i] = "-";
        else if (*outputs[i])
            config->only_descriptor = false;
    }
    for (size_t i = 0; i < options->operands.count; i++)
        options->reads_standard_input |= is_among(
            options->operands.items[i], (const char *[]){"-", "/dev/stdin", "/dev/fd/0", "/proc/self/fd/0", NULL});
}

static remo_status reconcile_staying_up(cli_options *options, base_error *error) {
    enum { PEER_TIMEOUT_SECONDS = 30 };
    engine_config *config = &options->config;
    config->live = options->serving.address;
    config->keeps_weights = config->live || config->state_folder;
    config->settles_as_needed = config->live && !config->settle_every;
    const char *stray = options->group                                      ? "--group needs --join"
                        : options->offers.count && !config->keeps_weights   ? "--offer needs --listen"
                        : config->patience_nanoseconds && !config->live     ? "--peer-timeout needs --listen"
                        : config->checkpoint_every && !config->state_folder ? "--checkpoint-every needs --state"
                        : config->verify && config->state_folder
                            ? "--verify needs every event, which --state does not keep"
                            : NULL;
    if (!config->patience_nanoseconds) config->patience_nanoseconds = PEER_TIMEOUT_SECONDS * UINT64_C(1000000000);
    return stray ? base_fail(error, REMO_WRONG_CALL, "%s", stray) : serve_options_check(&options->serving, error);
}

static remo_status reconcile(cli_options *options, base_error *error) {
    engine_config *config = &options->config;
    if (reconcile_staying_up(options, error) || cli_time_options_apply(&options->time, config, error))
        return error->status;
    sort_out_streams(options);
    const char *path = config->output_path, *block_bytes = getenv("REMO_BLOCK_BYTES");
    bool snapshots = config->snapshot_every || config->snapshot_nanoseconds;
    if (snapshots != (config->snapshot_folder != NULL) && !config->time.step)
        return base_fail(error, REMO_WRONG_CALL, "--snapshot-every and --snapshot-dir go together");
    if (config->settle_from && !config->settle_every)
        return base_fail(error, REMO_WRONG_CALL, "--settle-from needs --settle-every");
    if (path && config->output == ENGINE_NO_OUTPUT)
        return base_fail(error, REMO_WRONG_CALL, "-o and --no-output contradict each other");
    if (path && strrchr(path, '.') &&
        is_among(strrchr(path, '.'), (const char *[]){".gz", ".zst", ".zstd", ".bz2", ".xz", NULL}))
        return base_fail(error, REMO_WRONG_CALL,
                         "-o %s: results are not compressed; pipe standard output into a compressor", path);
    if (options->ranks > NET_MAX_RANKS)
        return base_fail(error, REMO_WRONG_CALL, "-n: the limit is %d ranks", NET_MAX_RANKS);
    if (path && strcmp(path, "-") != 0)
        config->output = path[strlen(path) - 1] == '/' ? ENGINE_TO_PARTS : ENGINE_TO_FILE;

    uint64_t bytes = 0;
    if (block_bytes && (!cli_parse_count(block_bytes, &bytes) || bytes > 1 << 30))
        return base_fail(error, REMO_WRONG_CALL, "REMO_BLOCK_BYTES=%s: expected a number of bytes from 1 to 2^30",
                         block_bytes);
    config->reading.block_bytes = bytes;
    return io_options_check(&config->reading, error);
}

static bool suits_joining(const option *o) {
    return is_among(o->name, (const char *[]){"--join", "--token-file", "--group", NULL});
}

static remo_status refuse_to_join_with(const char *word, base_error *error) {
    return base_fail(error, REMO_WRONG_CALL,
                     "%s: a process that joins takes the job's options; give it only --token-file, and start several "
                     "with mpirun",
                     word);
}

remo_status cli_options_parse(cli_options *options, const char *const *words, size_t count, base_error *error) {
    *options = (cli_options){.config.output = ENGINE_TO_DESCRIPTOR};
    bool operands_only = false;
    const char *unfit_for_joining = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i], *value;
        if (operands_only || word[0] != '-' || !word[1]) {
            BASE_PUSH(options->operands, unfit_for_joining = word);
            continue;
        }
        if ((operands_only = strcmp(word, "--") == 0)) continue;
        const option *o = find(word, &value);
        if (!o) return unknown(word, error);
        if (!suits_joining(o)) unfit_for_joining = o->name;
        if (value && !o->operand) return base_fail(error, REMO_WRONG_CALL, "%s takes no value", o->name);
        if (!value && o->operand && ++i == count)
            return base_fail(error, REMO_WRONG_CALL, "%s needs %s", word, o->operand);
        if (apply(options, o, o->operand && !value ? words[i] : value, error)) return error->status;
    }
    if (options->help || options->version) return REMO_OK;
    if (options->join) return unfit_for_joining ? refuse_to_join_with(unfit_for_joining, error) : REMO_OK;
    return reconcile(options, error);
}

void cli_options_free(cli_options *options) {
    free(options->operands.items);
    free(options->assignments.items);
    free(options->conditions.items);
    free(options->offers.items);
}
