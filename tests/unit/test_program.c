/* Parameters and --when conditions. */
#include "unit.h"

#include <math.h>

#include "sim/trial.h"

static remo_status bind(engine_programs *programs, const char *assignment, base_error *error) {
    const remo_algorithm *algorithms[] = {sim_find_algorithm("bfs"), sim_find_algorithm("widest"),
                                          sim_find_algorithm("reach"), sim_find_algorithm("paths")};
    const char *assignments[] = {assignment, "source=1", "sources=b, 7,a,7"};
    return engine_programs_bind(programs, algorithms, BASE_COUNT(algorithms), assignments, BASE_COUNT(assignments),
                                error);
}

static void a_qualified_parameter_beats_a_plain_one(void **state) {
    (void)state;
    engine_programs programs;
    base_error error;
    assert_int_equal(bind(&programs, "widest.source=2", &error), REMO_OK);
    assert_int_equal(graph_key_number(graph_key_of_vertex(programs.items[0].params[0].vertex)), 1);
    assert_int_equal(graph_key_number(graph_key_of_vertex(programs.items[1].params[0].vertex)), 2);
    assert_int_equal(programs.items[2].params[0].set.count, 3);
    engine_programs_free(&programs);
}

static void numbers_are_whole_and_in_range(void **state) {
    (void)state;
    const struct {
        remo_type type;
        const char *text;
        bool valid;
    } cases[] = {{REMO_U32, "4294967295", true}, {REMO_U32, "4294967296", false},
                 {REMO_U64, "-1", false},        {REMO_U32, "1.5", false},
                 {REMO_I64, "-5", true},         {REMO_I64, "inf", true},
                 {REMO_I64, "-inf", true},       {REMO_I64, "9223372036854775808", false},
                 {REMO_F64, "1e-3", true},       {REMO_F64, "nan", false},
                 {REMO_F64, "1e999", false},     {REMO_F64, "1,5", false},
                 {REMO_F64, "", false},          {REMO_BOOL, "yes", false}};
    for (size_t i = 0; i < BASE_COUNT(cases); i++) {
        remo_value value;
        assert_int_equal(
            engine_programs_parse(NULL, cases[i].type, (base_text){cases[i].text, strlen(cases[i].text)}, &value),
            cases[i].valid);
    }
}

/* For a vertex at level 3 and width 2.5 that `a` and 7 reach: 1 or 0, or -1 with the error if the text is refused. */
static int holds(const char *text, base_error *error) {
    engine_programs programs;
    engine_condition condition;
    assert_int_equal(bind(&programs, "source=1", error), REMO_OK);
    const engine_member *members = programs.items[2].members; /* 7, a, b */
    remo_word row[] = {
        3, ~remo_word_of_f64(2.5), 1U << members[0].bit | 1U << members[1].bit, remo_word_of_f64(INFINITY), 0, 0};
    int result =
        engine_condition_parse(&condition, &programs, text, error) ? -1 : engine_condition_holds(&condition, 1, row);
    engine_condition_free(&condition);
    engine_programs_free(&programs);
    return result;
}

static void conditions_mean_what_they_say(void **state) {
    (void)state;
    const char *const met[] = {"bfs.level <= 3",
                               "level<4",
                               "bfs.level != inf",
                               "widest.width >= 2.5",
                               "a in reach.sources",
                               "count(reach.sources) >= 2",
                               "level < 3 or width > 2 and 7 in sources",
                               "level <= 3 or width > 9 and b in sources"};
    const char *const unmet[] = {"bfs.level < 3",
                                 "bfs.level == 0",
                                 "widest.width > 2.5",
                                 "b in reach.sources",
                                 "count(sources) > 2",
                                 "paths.dist < inf",
                                 "level <= 3 and width > 9",
                                 "level < 3 and width > 2 or b in sources"};
    base_error error;
    for (size_t i = 0; i < BASE_COUNT(met); i++) assert_int_equal(holds(met[i], &error), 1);
    for (size_t i = 0; i < BASE_COUNT(unmet); i++) assert_int_equal(holds(unmet[i], &error), 0);
}

static void a_condition_that_could_turn_false_or_makes_no_sense_is_refused(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"bfs.level >= 3", "only falls"},           {"bfs.level == 3", "only falls"},
        {"widest.width < 1", "only rises"},         {"paths.hops <= 2", "either way"},
        {"count(reach.sources) < 2", "only grows"}, {"bfs.depth <= 3", "bfs.level, widest.width"},
        {"bfs.level <= 2.5", "whole number"},       {"c in reach.sources", "set can hold"},
        {"bfs.level <= 3 4", "`and` or `or`"},      {"bfs.level", "a comparison"},
        {"level < 3 and", "not the end"},           {"a in bfs.level", "column of sets"},
    };
    for (size_t i = 0; i < BASE_COUNT(cases); i++) {
        base_error error;
        assert_int_equal(holds(cases[i][0], &error), -1);
        if (!strstr(error.message, cases[i][1])) fail_msg("%s", error.message);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_qualified_parameter_beats_a_plain_one),
        cmocka_unit_test(numbers_are_whole_and_in_range),
        cmocka_unit_test(conditions_mean_what_they_say),
        cmocka_unit_test(a_condition_that_could_turn_false_or_makes_no_sense_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
