/* The ranges that the proofs find for inputs and for the state. */
#include "unit.h"

#include "compiler/check.h"
#include "compiler/states.h"

/* Checks what is known of the parameter `k`, or of the state's last field once it has been offered. */
static void assert_range(const char *statements, bool of_state, const char *expected) {
    char *text = base_format("algorithm a { param s: vertex  %s }", statements);
    dsl_source source;
    dsl_report report = {0};
    base_error error;
    assert_int_equal(dsl_source_of_bytes(&source, "test", text, strlen(text), &error), REMO_OK);
    const program *algorithm = check_algorithm(&source, dsl_parse(&source, &report), &report);
    assert_int_equal(report.errors, 0);

    facts known;
    facts_init(&known, algorithm);
    facts_assume_required(&known, INPUT_PARAMS | INPUT_EDGE);
    uint32_t last = algorithm->field_count - 1;
    const term *subject = of_state ? algorithm->fields[last].term : algorithm->params[1].term;
    range found = of_state ? states_find(&known, &known).from[ORIGIN_OFFER].fields[last] : facts_range(&known, subject);
    char *spelt =
        base_format("%s..%s", value_spell(subject->type, found.low).text, value_spell(subject->type, found.high).text);
    assert_string_equal(known.impossible ? "impossible" : spelt, expected);
    free(spelt);
    free(text);
    dsl_source_free(&source);
}

#define REQUIRING(type, condition) "param k: " type "  require " condition "  state x: u32 = 0  merge min  propagate x"

static void requirements_narrow_their_inputs(void **state) {
    (void)state;
    assert_range(REQUIRING("u32", "k > 2 and not k >= 9"), false, "3..8");
    assert_range(REQUIRING("u32", "k == 2 or k == 5"), false, "2..5");
    assert_range(REQUIRING("u32", "k != 0 and k != inf"), false, "1..4294967294");
    assert_range(REQUIRING("u32", "k + 1 <= 2.5"), false, "0..1");
    assert_range(REQUIRING("i64", "k <= edge.weight and edge.weight <= 7 and min(k, 0) >= -2"), false, "-2..7");
    assert_range(REQUIRING("i64", "k >= 0 and k <= edge.fee and edge.fee <= 7 and edge.toll <= 3"), false, "0..7");
    assert_range(REQUIRING("f64", "k < 0"), false, "-inf..-5e-324");
    assert_range(REQUIRING("f64", "k > 1 and k < 0 or k == 3"), false, "3..3");
    assert_range(REQUIRING("u32", "k < 0"), false, "impossible");
}

static void offers_are_followed_to_their_limits(void **state) {
    (void)state;
    assert_range("state x: u32 = inf  merge min  seed s = 0  propagate x + 1", true, "1..inf");
    assert_range("state x: u32 = inf  merge min  seed s = 0  propagate x + 1 if x < 5", true, "1..5");
    assert_range("state x: f64 = 0  merge max  seed s = 8  propagate x / 2", true, "0..4");
    assert_range("state x: f64 = inf  merge min  seed s = 0  propagate x - 1", true, "-inf..-1");
    assert_range("state (x: f64, n: u32) = (inf, inf)  merge min  seed s = (0, 0)  propagate (x, n + 2)", true,
                 "2..2000000002");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requirements_narrow_their_inputs),
        cmocka_unit_test(offers_are_followed_to_their_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
