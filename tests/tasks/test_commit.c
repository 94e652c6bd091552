/* The commit protocol on the simulated network, under tasks that all conflict with each other. */
#include "unit.h"

#include <stdio.h>
#include <unistd.h>

#include "sim/scenario.h"

enum { TIMINGS = 200, TURNS = 6 };

extern uint64_t tickets_whole_runs;

typedef struct {
    char input[32], output[32];
} files;

static int make_files(void **state) {
    files *paths = *state = base_alloc(1, sizeof *paths);
    *paths = (files){"/tmp/remo-commit-XXXXXX", "/tmp/remo-commit-XXXXXX"};
    return close(mkstemp(paths->input)) | close(mkstemp(paths->output));
}

static int remove_files(void **state) {
    files *paths = *state;
    int status = unlink(paths->input) | unlink(paths->output);
    free(paths);
    return status;
}

static base_error run_on_complete_graph(const files *paths, uint64_t seed, uint64_t vertices, const char *assignment) {
    FILE *input = fopen(paths->input, "w");
    assert_non_null(input);
    for (unsigned u = 0; u < vertices; u++)
        for (unsigned v = 0; v < u; v++) fprintf(input, "%u %u\n", u, v);
    fclose(input);

    engine_programs programs;
    base_error error = {0};
    assert_int_equal(engine_programs_bind(&programs, remo_module_entry.algorithms, 1, &assignment, 1, &error), REMO_OK);
    engine_config config = {.programs = &programs,
                            .inputs = (const char *const[]){paths->input},
                            .input_count = 1,
                            .output = ENGINE_TO_FILE,
                            .output_path = paths->output};
    sim_conditions conditions = sim_scenario_of_seed(seed).network;
    conditions.ranks = 2 + seed % 7;
    conditions.most_ticks = 100000000;
    sim_network *network = sim_network_create(&conditions, &config);
    if (sim_network_run(network, &error)) fail_msg("timing %d: %s", (int)seed, error.message);
    error = sim_network_outcome(network)->error;
    sim_network_destroy(network);
    engine_programs_free(&programs);
    return error;
}

/* Also sees that each vertex had its turns, and heard once of each of the others'. */
static uint64_t highest_ticket(const files *paths, uint64_t vertices) {
    FILE *output = fopen(paths->output, "r");
    assert_non_null(output);
    char line[256];
    assert_non_null(fgets(line, sizeof line, output));
    uint64_t highest = 0, rows = 0;
    for (; fgets(line, sizeof line, output); rows++) {
        char *field = strchr(line, '\t');
        uint64_t ticket = strtoull(field, &field, 10);
        highest = BASE_MAX(highest, ticket);
        assert_int_equal(strtoull(field, &field, 10), TURNS);
        assert_int_equal(strtoull(field, &field, 10), (vertices - 1) * TURNS);
    }
    fclose(output);
    assert_int_equal(rows, vertices);
    return highest;
}

static void committed_tasks_are_serializable(void **state) {
    uint64_t commits = 0;
    tickets_whole_runs = 0;
    for (uint64_t seed = 0; seed < TIMINGS; seed++) {
        uint64_t vertices = 2 + seed % 11;
        assert_int_equal(run_on_complete_graph(*state, seed, vertices, "turns=6").status, REMO_OK);
        assert_int_equal(highest_ticket(*state, vertices), vertices * TURNS);
        commits += vertices * TURNS;
    }
    uint64_t conflicts = tickets_whole_runs - commits;
    print_message("%d commits, %d conflicts\n", (int)commits, (int)conflicts);
    assert_true(conflicts > commits / 2);
}

static void a_task_fails_the_job_while_others_are_reading(void **state) {
    for (uint64_t seed = 0; seed < TIMINGS / 4; seed++) {
        base_error error = run_on_complete_graph(*state, seed, 9, "fail_at=13");
        assert_int_equal(error.status, REMO_FAILED);
        assert_non_null(strstr(error.message, "tickets, at vertex "));
        assert_non_null(strstr(error.message, ": the unlucky ticket was drawn"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(committed_tasks_are_serializable),
        cmocka_unit_test(a_task_fails_the_job_while_others_are_reading),
    };
    return cmocka_run_group_tests(tests, make_files, remove_files);
}
