#include "serve/launcher.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <signal.h>
#include <spawn.h>
#include <unistd.h>

#include "io/values/text.h"

#define COMMAND_MARK "{command}"
#define COUNT_MARK "{count}"

static void add_word(serve_words *words, char *word) {
    BASE_RESERVE(*words, words->count + 2);
    words->items[words->count++] = word;
    words->items[words->count] = NULL;
}

void serve_words_free(serve_words *words) {
    for (size_t i = 0; i < words->count; i++) free(words->items[i]);
    free(words->items);
    *words = (serve_words){0};
}

/* At blanks outside quotes of either kind; nothing else is special. False if a quote is left open. */
static bool split(const char *pattern, serve_words *words) {
    char quote = 0;
    for (const char *c = pattern; *(c += strspn(c, " \t"));) {
        base_bytes word = {0};
        for (; *c && (quote || !io_is_blank(*c)); c++) {
            if (*c == quote)
                quote = 0;
            else if (!quote && (*c == '\'' || *c == '"'))
                quote = *c;
            else
                BASE_PUSH(word, *c);
        }
        BASE_PUSH(word, '\0');
        add_word(words, word.items);
    }
    return !quote;
}

remo_status serve_launcher_check(const char *pattern, base_error *error) {
    serve_words words = {0};
    const char *fault = split(pattern, &words) ? NULL : "has a quote that is not closed";
    size_t whole = 0, all = 0;
    for (size_t i = 0; i < words.count; i++) {
        whole += strcmp(words.items[i], COMMAND_MARK) == 0;
        all += strstr(words.items[i], COMMAND_MARK) != NULL;
    }
    if (!fault && (whole != 1 || all != 1)) fault = "must hold " COMMAND_MARK " once, as a word of its own";
    serve_words_free(&words);
    if (!fault) return REMO_OK;
    return base_fail(error, REMO_WRONG_CALL, "--launcher `%s` %s; an example is 'mpirun -n {count} {command}'", pattern,
                     fault);
}

static char *with_count(const char *word, uint32_t count) {
    base_bytes filled = {0};
    for (const char *mark; (mark = strstr(word, COUNT_MARK)); word = mark + strlen(COUNT_MARK))
        base_bytes_printf(&filled, "%.*s%u", (int)(mark - word), word, count);
    base_bytes_printf(&filled, "%s", word);
    return filled.items;
}

static void add_newcomer(const serve_launcher *launcher, uint32_t count, serve_words *command) {
    const char *start[] = {launcher->program, "--join", launcher->address, "--group"};
    for (size_t i = 0; i < BASE_COUNT(start); i++) add_word(command, base_format("%s", start[i]));
    add_word(command, base_format("%u", count));
    if (!launcher->token_path) return;
    add_word(command, base_format("--token-file"));
    add_word(command, base_format("%s", launcher->token_path));
}

uint32_t serve_launcher_command(const serve_launcher *launcher, uint32_t count, serve_words *command) {
    serve_words words = {0};
    uint32_t runs = count;
    split(launcher->pattern ? launcher->pattern : COMMAND_MARK, &words);
    for (size_t i = 0; i < words.count; i++) {
        if (strstr(words.items[i], COUNT_MARK)) runs = 1;
        if (strcmp(words.items[i], COMMAND_MARK) == 0)
            add_newcomer(launcher, count, command);
        else
            add_word(command, with_count(words.items[i], count));
    }
    serve_words_free(&words);
    return runs;
}

static bool matches_any(const char *variable, const char *const *patterns, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (fnmatch(patterns[i], variable, 0) == 0) return true;
    return false;
}

bool serve_launcher_passes_on(const char *variable) {
    static const char *const launch_parameters[] = {
        "OMPI_MCA_ess*",
        "OMPI_MCA_pmix=*",
        "OMPI_MCA_initial_wdir=*",
        "OMPI_MCA_mpi_oversubscribe=*",
        "OMPI_MCA_num_procs=*",
        "OMPI_MCA_shmem_RUNTIME_QUERY_hint=*",
        "OMPI_MCA_orte_app_num=*",
        "OMPI_MCA_orte_bound_at_launch=*",
        "OMPI_MCA_orte_ess_*",
        "OMPI_MCA_orte_hnp_uri=*",
        "OMPI_MCA_orte_jobfam_session_dir=*",
        "OMPI_MCA_orte_launch=*",
        "OMPI_MCA_orte_local_daemon_uri=*",
        "OMPI_MCA_orte_node_regex=*",
        "OMPI_MCA_orte_num_*",
        "OMPI_MCA_orte_parent_uri=*",
        "OMPI_MCA_orte_precondition_transports=*",
        "OMPI_MCA_orte_top_session_dir=*",
    };
    static const char *const settings[] = {"OMPI_MCA_*", "PMIX_MCA_*", "PRTE_MCA_*", "OMPI_ALLOW_RUN_AS_ROOT*"};
    static const char *const launch[] = {"OMPI_*", "PMIX_*",       "PMI_*",          "ORTE_*",
                                         "PRTE_*", "SLURM_STEP_*", "SLURM_CPU_BIND*"};
    if (matches_any(variable, launch_parameters, BASE_COUNT(launch_parameters))) return false;
    return matches_any(variable, settings, BASE_COUNT(settings)) || !matches_any(variable, launch, BASE_COUNT(launch));
}

/* UCX and PMIx leave some of theirs open across exec, which would hide this rank's death from its peers. */
static void close_other_descriptors(posix_spawn_file_actions_t *actions) {
    DIR *folder = opendir("/proc/self/fd");
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        if (descriptor > STDERR_FILENO) posix_spawn_file_actions_addclose(actions, descriptor);
    }
    closedir(folder);
}

remo_status serve_launcher_spawn(const serve_words *command, pid_t *child, base_error *error) {
    BASE_VECTOR(char *) environment = {0};
    for (char **variable = environ; *variable; variable++)
        if (serve_launcher_passes_on(*variable)) BASE_PUSH(environment, *variable);
    BASE_PUSH(environment, NULL);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    close_other_descriptors(&actions);

    posix_spawnattr_t attributes;
    sigset_t none, every;
    sigemptyset(&none);
    sigfillset(&every);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &every);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSID);

    int failure = posix_spawnp(child, command->items[0], &actions, &attributes, command->items, environment.items);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(environment.items);
    return failure ? base_fail(error, REMO_FAILED, "cannot run %s: %s", command->items[0], strerror(failure)) : REMO_OK;
}
