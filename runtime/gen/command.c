#include "gen/command.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "gen/argument.h"
#include "gen/encode.h"
#include "gen/payments.h"

static const char HELP[] =
    "Usage: remo gen SHAPE [OPTION]...\n"
    "Write a synthetic stream of edges. The same options give the same bytes.\n"
    "\n"
    "Shapes:\n"
    "  rmat      skewed degrees, as in Graph500; has repeated edges and self-loops\n"
    "  uniform   both ends drawn evenly; has repeated edges and self-loops\n"
    "  simple    distinct pairs drawn evenly; has neither\n"
    "  grid      each vertex joined to the next across and down, like a road map\n"
    "  path      one chain\n"
    "  star      one vertex joined to all the others\n"
    "  churn     30% vertex adds, 40% edge adds, 10% vertex removals and 20% edge removals, with times\n"
    "  payments  CSV of times, named accounts, amounts and types; two payments a day for each account\n"
    "\n"
    "Size (counts may end in k, M or G):\n"
    "  --scale N             2^N vertices (default 10; a million for churn, 500k for payments)\n"
    "  --vertices N          uniform, simple, path, star, churn, payments: any number of vertices\n"
    "  --width N, --height N grid: its sides; one alone makes a square\n"
    "  --edge-factor N       rmat, uniform, simple: edges per vertex (default 16)\n"
    "  --edges N             rmat, uniform, simple: edges in all\n"
    "  --events N            churn, payments: events in all (default 10 and 8 per vertex)\n"
    "\n"
    "Content:\n"
    "  --seed N              (default 1)\n"
    "  --quadrants A,B,C     rmat: the probabilities (default 0.57,0.19,0.19)\n"
    "  --ids ORDER           rising, falling or shuffled (default: shuffled for rmat, else rising)\n"
    "  --shuffle             the edges arrive in random order\n"
    "  --weights             edge u v weighs (u + v) % 128 + 1\n"
    "  --random-weights      edges weigh 1 to 128, at random\n"
    "  --heaviest N          either kind of weight runs up to N rather than 128\n"
    "  --removals PATTERN    mixed      load 90%, then add the last tenth while removing the oldest\n"
    "                        sixteenth  load 90%, then one event in sixteen removes a recent edge\n"
    "                        tenth      load everything, then remove a random tenth\n"
    "  --changes N           simple, with weights: load everything, then make N changes, which in turn\n"
    "                        remove an edge, add a new one, and give one a new weight\n"
    "  --times               text: each line ends in a time, which is the event's number from 1\n"
    "\n"
    "Output:\n"
    "  -o, --output FILE     text, unless it ends in .bin (little-endian u64 pairs) or .wbin (u64, u64\n"
    "                        and an f64 weight, NaN to remove); default: text on standard output\n"
    "  --flagged FILE        payments: also write one account in 500 there, a name a line\n"
    "  -q, --quiet           no summary on standard error\n"
    "  -h, --help\n"
    "\n"
    "Examples:\n"
    "  remo gen rmat --scale 20 -o g.bin\n"
    "  remo gen grid --width 1000 --shuffle --random-weights --removals tenth -o roads.wbin\n"
    "  remo gen churn --events 5M -o churn.txt\n"
    "  remo gen payments -o payments.csv --flagged flagged.txt\n"
    "  remo gen path --vertices 1M --ids falling | remo run cc -\n";

enum { SCALE = 256, VERTICES, WIDTH, HEIGHT, EDGE_FACTOR, EDGES, SEED, QUADRANTS, IDS, SHUFFLE };
enum { WEIGHTS = SHUFFLE + 1, RANDOM_WEIGHTS, HEAVIEST, REMOVALS, CHANGES, EVENTS, TIMES, FLAGGED };
enum { LARGEST_SCALE = 40, DEFAULT_SCALE = 10 };

static const struct option OPTIONS[] = {{"scale", required_argument, NULL, SCALE},
                                        {"vertices", required_argument, NULL, VERTICES},
                                        {"width", required_argument, NULL, WIDTH},
                                        {"height", required_argument, NULL, HEIGHT},
                                        {"edge-factor", required_argument, NULL, EDGE_FACTOR},
                                        {"edges", required_argument, NULL, EDGES},
                                        {"seed", required_argument, NULL, SEED},
                                        {"quadrants", required_argument, NULL, QUADRANTS},
                                        {"ids", required_argument, NULL, IDS},
                                        {"shuffle", no_argument, NULL, SHUFFLE},
                                        {"weights", no_argument, NULL, WEIGHTS},
                                        {"random-weights", no_argument, NULL, RANDOM_WEIGHTS},
                                        {"heaviest", required_argument, NULL, HEAVIEST},
                                        {"removals", required_argument, NULL, REMOVALS},
                                        {"changes", required_argument, NULL, CHANGES},
                                        {"events", required_argument, NULL, EVENTS},
                                        {"times", no_argument, NULL, TIMES},
                                        {"flagged", required_argument, NULL, FLAGGED},
                                        {"output", required_argument, NULL, 'o'},
                                        {"quiet", no_argument, NULL, 'q'},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

/* In the order of their enums. Payments have a generator of their own, and follow the gen_shapes. */
enum { PAYMENTS = GEN_CHURN + 1 };
static const char *const SHAPES[] = {"rmat", "uniform", "simple", "grid", "path", "star", "churn", "payments", NULL};
static const char *const ID_ORDERS[] = {"rising", "falling", "shuffled", NULL};
static const char *const PATTERNS[] = {"none", "mixed", "sixteenth", "tenth", NULL};

/* What was typed. Zero and NULL mean not given. */
typedef struct {
    uint64_t scale, vertices, width, height, edge_factor, edges, seed, heaviest, changes, events;
    const char *shape, *quadrants, *ids, *output, *flagged;
    gen_weights weights;
    int removals;
    bool shuffle, times, quiet, help;
} request;

static remo_status take_option(request *asked, int code, char **argv, base_error *error) {
    const uint64_t most = UINT64_C(1) << LARGEST_SCALE, longest_side = UINT64_C(1) << 30;
    switch (code) {
    case SCALE: return argument_count("scale", optarg, 1, LARGEST_SCALE, &asked->scale, error);
    case VERTICES: return argument_count("vertices", optarg, 2, most, &asked->vertices, error);
    case WIDTH: return argument_count("width", optarg, 1, longest_side, &asked->width, error);
    case HEIGHT: return argument_count("height", optarg, 1, longest_side, &asked->height, error);
    case EDGE_FACTOR: return argument_count("edge-factor", optarg, 1, 1000000, &asked->edge_factor, error);
    case EDGES: return argument_count("edges", optarg, 1, most << 8, &asked->edges, error);
    case SEED: return argument_count("seed", optarg, 0, UINT64_MAX, &asked->seed, error);
    case HEAVIEST: return argument_count("heaviest", optarg, 2, most, &asked->heaviest, error);
    case CHANGES: return argument_count("changes", optarg, 1, most, &asked->changes, error);
    case EVENTS: return argument_count("events", optarg, 1, most << 8, &asked->events, error);
    case TIMES: asked->times = true; break;
    case REMOVALS: return argument_choice("--removals", optarg, PATTERNS, &asked->removals, error);
    case QUADRANTS: asked->quadrants = optarg; break;
    case FLAGGED: asked->flagged = optarg; break;
    case IDS: asked->ids = optarg; break;
    case SHUFFLE: asked->shuffle = true; break;
    case WEIGHTS: asked->weights = GEN_WEIGHTS_SUM; break;
    case RANDOM_WEIGHTS: asked->weights = GEN_WEIGHTS_RANDOM; break;
    case 'o': asked->output = strcmp(optarg, "-") ? optarg : NULL; break;
    case 'q': asked->quiet = true; break;
    case 'h': asked->help = true; break;
    default: return argument_refused(code, argv, error);
    }
    return REMO_OK;
}

static remo_status read_request(int argc, char **argv, request *asked, base_error *error) {
    optind = 0;
    for (int code; (code = getopt_long(argc, argv, ":o:qh", OPTIONS, NULL)) != -1;)
        if (take_option(asked, code, argv, error)) return REMO_WRONG_CALL;
    if (asked->help) return REMO_OK;
    if (optind == argc)
        return base_fail(error, REMO_WRONG_CALL,
                         "name a shape: rmat, uniform, simple, grid, path, star, churn or payments");
    if (optind + 1 < argc)
        return base_fail(error, REMO_WRONG_CALL, "unexpected '%s'; name the output with -o", argv[optind + 1]);
    asked->shape = argv[optind];
    return REMO_OK;
}

/* An option that would be ignored is refused, since the stream would not be the one meant. */
static const char *conflict_in(const request *asked, int shape) {
    bool sides = asked->width || asked->height, drawn = shape != PAYMENTS && gen_shape_is_drawn(shape);
    if (asked->vertices && shape == GEN_RMAT) return "rmat takes --scale, not --vertices";
    if (asked->vertices && shape == GEN_GRID) return "grid takes --width and --height, not --vertices";
    if (sides && shape != GEN_GRID) return "--width and --height are for grid only";
    if (asked->scale && (asked->vertices || sides)) return "give the size either by --scale or by a count";
    if (asked->events && shape < GEN_CHURN) return "--events is for churn and payments only";
    if (asked->flagged && shape != PAYMENTS) return "--flagged is for payments only";
    if (shape == PAYMENTS && (asked->weights || asked->removals || asked->shuffle || asked->ids || asked->times))
        return "payments has its own amounts, order, names and times, and no removals";
    if (shape == GEN_CHURN && (asked->edges || asked->edge_factor))
        return "churn takes --events, not a number of edges";
    if (shape == GEN_CHURN && (asked->removals || asked->shuffle)) return "churn has its own removals and order";
    if ((asked->edges || asked->edge_factor) && !drawn) return "only rmat, uniform and simple take a number of edges";
    if (asked->edges && asked->edge_factor) return "give either --edges or --edge-factor";
    if (asked->quadrants && shape != GEN_RMAT) return "--quadrants is for rmat only";
    if (asked->changes && shape != GEN_SIMPLE) return "--changes is for simple only";
    if (asked->changes && asked->removals) return "give either --changes or --removals";
    if ((asked->changes || asked->heaviest) && !asked->weights)
        return "--changes and --heaviest go with --weights or --random-weights";
    if (asked->output && gen_format_of(asked->output) == GEN_BIN && (asked->weights || asked->removals))
        return "a .bin file holds neither weights nor removals; use .wbin or text";
    if (asked->output && gen_format_of(asked->output) != GEN_TEXT && (asked->times || shape >= GEN_CHURN))
        return "a binary file holds no times; use text";
    const char *ending = asked->output ? strrchr(asked->output, '.') : NULL;
    if (ending && (!strcmp(ending, ".gz") || !strcmp(ending, ".zst")))
        return "the output is not compressed; pipe it through gzip or zstd";
    return NULL;
}

static remo_status read_quadrants(const char *text, double quadrants[3], base_error *error) {
    const char *at = text;
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        char *end;
        sum += quadrants[i] = strtod(at, &end);
        if (end == at || *end != (i < 2 ? ',' : '\0') || !(quadrants[i] >= 0) || sum > 1 + 1e-9)
            return base_fail(error, REMO_WRONG_CALL, "--quadrants takes three numbers that sum to at most 1, not '%s'",
                             text);
        at = end + 1;
    }
    return REMO_OK;
}

static remo_status make_spec(const request *asked, gen_shape shape, gen_spec *spec, base_error *error) {
    int ids;
    *spec = gen_spec_default(shape, asked->scale ? (unsigned)asked->scale : DEFAULT_SCALE);
    uint64_t edge_factor = asked->edge_factor ? asked->edge_factor : spec->edges / spec->vertices;
    uint64_t event_factor = spec->events / spec->vertices;
    if (shape == GEN_CHURN && !asked->scale) *spec = gen_spec_churn(0);
    if (asked->vertices) spec->vertices = asked->vertices;
    if (asked->width || asked->height) {
        spec->width = asked->width ? asked->width : asked->height;
        spec->vertices = spec->width * (asked->height ? asked->height : asked->width);
    }
    spec->edges = asked->edges ? asked->edges : spec->vertices * edge_factor;
    spec->events = asked->events ? asked->events : spec->vertices * event_factor;
    spec->timed |= asked->times;
    spec->shuffle_edges = asked->shuffle;
    spec->weights = asked->weights;
    spec->removals = asked->removals;
    spec->changes = asked->changes;
    if (asked->heaviest) spec->heaviest = asked->heaviest;
    spec->seed = asked->seed;
    const char *fault = gen_spec_fault(spec);
    if (fault) return base_fail(error, REMO_WRONG_CALL, "%s", fault);
    if (asked->ids) {
        if (argument_choice("--ids", asked->ids, ID_ORDERS, &ids, error)) return REMO_WRONG_CALL;
        spec->ids = ids;
    }
    return asked->quadrants ? read_quadrants(asked->quadrants, spec->quadrants, error) : REMO_OK;
}

static void print_summary(const gen_summary *summary) {
    fprintf(stderr, "%" PRIu64 " events", summary->events);
    if (summary->removals) fprintf(stderr, ", with %" PRIu64 " removals", summary->removals);
    if (summary->removals && summary->loaded) fprintf(stderr, " after the first %" PRIu64, summary->loaded);
    if (summary->hub_degree)
        fprintf(stderr, "; vertex %" PRIu64 " has the highest degree (%" PRIu64 ", counting repeats)", summary->hub,
                summary->hub_degree);
    fputc('\n', stderr);
}

static remo_status write_payments(const request *asked, io_outfile *file, gen_summary *summary, base_error *error) {
    gen_payments payments = {.accounts = asked->vertices ? asked->vertices : GEN_PAYMENT_ACCOUNTS, .seed = asked->seed};
    if (asked->scale) payments.accounts = UINT64_C(1) << asked->scale;
    payments.events = asked->events ? asked->events : GEN_PAYMENTS_PER_ACCOUNT * payments.accounts;
    *summary = (gen_summary){.events = payments.events};
    if (asked->flagged && gen_payments_write_flagged(&payments, asked->flagged, error)) return error->status;
    return gen_payments_write(&payments, file, error);
}

static remo_status generate(const request *asked, base_error *error) {
    int shape;
    if (argument_choice("the shape", asked->shape, SHAPES, &shape, error)) return REMO_WRONG_CALL;
    const char *conflict = conflict_in(asked, shape);
    if (conflict) return base_fail(error, REMO_WRONG_CALL, "%s", conflict);
    gen_spec spec;
    remo_status status = shape == PAYMENTS ? REMO_OK : make_spec(asked, shape, &spec, error);
    if (status) return status;
    io_outfile *file = asked->output ? NULL : io_outfile_of_descriptor(STDOUT_FILENO, "standard output");
    if (asked->output && (status = io_outfile_create(asked->output, &file, error))) return status;

    gen_summary summary;
    gen_format format = asked->output ? gen_format_of(asked->output) : GEN_TEXT;
    status = shape == PAYMENTS ? write_payments(asked, file, &summary, error)
                               : gen_write(&spec, format, file, &summary, error);
    if (status) {
        io_outfile_discard(file);
        return status;
    }
    bool cut_short = io_outfile_reader_gone(file);
    status = io_outfile_commit(file, error);
    if (!status && !asked->quiet && !cut_short) print_summary(&summary);
    return status;
}

int perf_gen_main(int argc, char **argv) {
    request asked = {.seed = 1};
    base_error error;
    remo_status status = read_request(argc, argv, &asked, &error);
    if (!status && asked.help) fputs(HELP, stdout);
    if (!status && !asked.help) status = generate(&asked, &error);
    if (status) fprintf(stderr, "remo gen: %s\n", error.message);
    if (status == REMO_WRONG_CALL) fputs("Try 'remo gen --help'.\n", stderr);
    return (int)status;
}
