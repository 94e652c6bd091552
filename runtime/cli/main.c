/* The `remo` command. */
#include <stdio.h>

#include "base/spelling.h"
#include "cli/choice.h"
#include "cli/run.h"
#include "gen/command.h"

static const char usage[] =
    "usage: remo COMMAND [arguments]\n\n"
    "A live graph engine: exact answers over a stream of edge events, on any number of ranks.\n\n"
    "  run    keep algorithms live over a stream:  remo run -n 4 bfs,cc edges.txt -p source=1\n"
    "  join   add this process to a running job:   remo join unix:job.sock\n"
    "  list   show the standard algorithms\n"
    "  gen    make a synthetic stream:             remo gen rmat --scale 20 -o g.bin\n\n"
    "`remo COMMAND --help` says more. remoc compiles your own algorithms; remo-perf measures.\n";

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

static int list(int argc, char **argv) {
    if (argc == 2) {
        cli_run_print_algorithms(&cli_library);
        cli_run_print_algorithms(&lib_tasks);
        return REMO_OK;
    }
    fputs("usage: remo list\n\nShows the standard algorithms, with their columns and parameters.\n",
          is_help(argv[2]) ? stdout : stderr);
    return is_help(argv[2]) ? REMO_OK : REMO_WRONG_CALL;
}

/* `remo join ADDRESS` is `remo --join ADDRESS`, as for any job. */
static int join(int argc, char **argv) {
    bool helps = argc > 2 && (is_help(argv[2]) || is_help(argv[argc - 1]));
    if (argc > 2 && argv[2][0] != '-' && !helps) {
        argv[1] = "--join";
        return cli_run(argc, argv, 1, NULL);
    }
    fputs("usage: remo join ADDRESS [options]\n\n"
          "Becomes one more rank of the job that listens at unix:PATH or HOST:PORT; under mpirun, several.\n"
          "On SIGINT or SIGTERM it hands its part back and leaves.\n\n"
          "Options:\n"
          "  --token-file FILE   the job's bearer token, if it has one\n"
          "  --group N           so many processes are joining together (default: all of this mpirun)\n"
          "  -h, --help          print this\n",
          helps ? stdout : stderr);
    return helps ? REMO_OK : REMO_WRONG_CALL;
}

static int unknown(const char *word) {
    static const char *const commands[] = {"run", "join", "list", "gen"};
    base_guess guess = base_guess_for((base_text){word, strlen(word)});
    for (size_t i = 0; i < BASE_COUNT(commands); i++) base_guess_try(&guess, commands[i]);
    base_error error;
    base_fail(&error, REMO_WRONG_CALL, "unknown command `%s`; %s%s%s", word,
              guess.best ? "did you mean " : "see remo --help", guess.best ? guess.best : "", guess.best ? "?" : "");
    fprintf(stderr, "remo: %s\n", error.message);
    return error.status;
}

int main(int argc, char **argv) {
    if (argc < 2 || is_help(argv[1])) {
        fputs(usage, argc < 2 ? stderr : stdout);
        return argc < 2 ? REMO_WRONG_CALL : REMO_OK;
    }
    if (strcmp(argv[1], "run") == 0) return cli_run(argc, argv, 2, NULL);
    if (strcmp(argv[1], "join") == 0) return join(argc, argv);
    if (strcmp(argv[1], "--join") == 0) return cli_run(argc, argv, 1, NULL);
    if (strcmp(argv[1], "list") == 0) return list(argc, argv);
    if (strcmp(argv[1], "gen") == 0) return perf_gen_main(argc - 1, argv + 1);
    if (strcmp(argv[1], "--version") != 0) return unknown(argv[1]);
    puts("remo " REMO_VERSION);
    return REMO_OK;
}
