/* --verify must be able to fail. Here the engine is misled about a rule, and so keeps a value that should have gone. */
#include "unit.h"

#include <unistd.h>

#include "sim/trial.h"

static void verify_lists_the_vertices_that_differ(void **state) {
    (void)state;
    static const char stream[] = "+ s a 9\n+ a b 5\n+ b a 1\n- s a\n";
    char path[] = "/tmp/remo-verify-XXXXXX";
    int descriptor = mkstemp(path);
    assert_int_equal(write(descriptor, stream, strlen(stream)), strlen(stream));
    close(descriptor);

    for (int misled = 0; misled < 2; misled++) {
        remo_algorithm rule = *sim_find_algorithm("lightest");
        if (misled) rule.flags &= ~(uint32_t)REMO_RULE_MAY_IMPROVE;
        engine_programs programs;
        base_error error;
        assert_int_equal(engine_programs_bind(&programs, &(const remo_algorithm *){&rule}, 1,
                                              &(const char *){"source=s"}, 1, &error),
                         REMO_OK);
        engine_config config = {.programs = &programs,
                                .inputs = &(const char *){path},
                                .input_count = 1,
                                .direction = IO_DIRECTED,
                                .settle_every = 1,
                                .verify = true};
        sim_network *network =
            sim_network_create(&(sim_conditions){.ranks = 3, .batch_bytes = 1024, .most_ticks = 1000000}, &config);
        assert_int_equal(sim_network_run(network, &error), REMO_OK);
        const engine_outcome *outcome = sim_network_outcome(network);
        assert_int_equal(outcome->error.status, misled ? REMO_FAILED : REMO_OK);
        assert_int_equal(outcome->warnings.count, misled ? 2 : 0);
        if (misled) {
            assert_non_null(strstr(outcome->error.message, "2 of 3 vertices differ"));
            assert_non_null(
                strstr(outcome->warnings.items[0], "is lightest.weight=1, but from scratch lightest.weight="));
        }
        sim_network_destroy(network);
        engine_programs_free(&programs);
    }
    unlink(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(verify_lists_the_vertices_that_differ)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
