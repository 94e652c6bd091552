#include "unit.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/bytes.h"
#include "serve/launcher.h"

static void expect_command(const char *pattern, const char *token_path, uint32_t runs, const char *words) {
    base_error error;
    if (pattern) assert_int_equal(serve_launcher_check(pattern, &error), REMO_OK);
    serve_words command = {0};
    serve_launcher launcher = {pattern, "/my {count}/remo", "unix:s", token_path};
    assert_int_equal(serve_launcher_command(&launcher, 3, &command), runs);
    base_bytes joined = {0};
    for (char **word = command.items; *word; word++) base_bytes_printf(&joined, "%s|", *word);
    assert_string_equal(joined.items, words);
    free(joined.items);
    serve_words_free(&command);
}

#define NEWCOMER "/my {count}/remo|--join|unix:s|--group|3|"

static void a_pattern_is_split_and_filled(void **state) {
    (void)state;
    expect_command(NULL, NULL, 3, NEWCOMER);
    expect_command("ssh spare {command}", "/t", 3, "ssh|spare|" NEWCOMER "--token-file|/t|");
    expect_command(" srun\t--ntasks={count}  {command} ", NULL, 1, "srun|--ntasks=3|" NEWCOMER);
    expect_command("a 'b \"c' d\" \"e '' $HOME;* {command}", NULL, 3, "a|b \"c|d e||$HOME;*|" NEWCOMER);
}

static void a_pattern_that_could_start_nothing_is_a_wrong_call(void **state) {
    (void)state;
    const char *patterns[] = {"", "mpirun -n {count}", "{command} {command}", "sh -c 'exec {command}'", "' {command}"};
    base_error error;
    for (size_t i = 0; i < BASE_COUNT(patterns); i++)
        assert_int_equal(serve_launcher_check(patterns[i], &error), REMO_WRONG_CALL);
}

static void settings_are_passed_on_but_not_the_launch(void **state) {
    (void)state;
    const char *kept[] = {
        "PATH=/bin",      "UCX_TLS=sm",       "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_MCA_oob_tcp_if_include=lo",
        "SLURM_JOB_ID=7", "PMIX_MCA_gds=hash"};
    const char *dropped[] = {"PMIX_RANK=0",
                             "PMI_SIZE=2",
                             "OMPI_COMM_WORLD_SIZE=2",
                             "OMPI_MCA_ess=^singleton",
                             "OMPI_MCA_orte_hnp_uri=1",
                             "SLURM_STEP_NUM_TASKS=2"};
    for (size_t i = 0; i < BASE_COUNT(kept); i++) assert_true(serve_launcher_passes_on(kept[i]));
    for (size_t i = 0; i < BASE_COUNT(dropped); i++) assert_false(serve_launcher_passes_on(dropped[i]));
}

static void a_child_inherits_no_descriptor_launch_or_signal_setting(void **state) {
    (void)state;
    enum { STRAY = 57 };
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    signal(SIGTERM, SIG_IGN);
    setenv("PMIX_RANK", "0", 1);
    assert_int_equal(dup2(STDERR_FILENO, STRAY), STRAY);
    char *words[] = {"sh", "-c", "test ! -e /proc/$$/fd/57 && test -z \"$PMIX_RANK\" && ! read x && kill $$", NULL};
    pid_t child;
    base_error error;
    int outcome;
    assert_int_equal(serve_launcher_spawn(&(serve_words){.items = words}, &child, &error), REMO_OK);
    assert_int_equal(waitpid(child, &outcome, 0), child);
    assert_true(WIFSIGNALED(outcome) && WTERMSIG(outcome) == SIGTERM);

    words[0] = "/no/such/launcher";
    assert_int_equal(serve_launcher_spawn(&(serve_words){.items = words}, &child, &error), REMO_FAILED);
    assert_string_equal(error.message, "cannot run /no/such/launcher: No such file or directory");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_pattern_is_split_and_filled),
                                       cmocka_unit_test(a_pattern_that_could_start_nothing_is_a_wrong_call),
                                       cmocka_unit_test(settings_are_passed_on_but_not_the_launch),
                                       cmocka_unit_test(a_child_inherits_no_descriptor_launch_or_signal_setting)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
