#include "unit.h"

#include "graph/names.h"
#include "graph/placement.h"

static base_text letter(int i) { return (base_text){&"abcdefghijklmnopq"[i], 1}; }

static void names_of_equal_hash_get_their_own_keys_on_one_rank(void **state) {
    (void)state;
    graph_names names = {0};
    graph_key hash = graph_key_of_name(letter(0)), keys[GRAPH_RIVALS];
    for (int i = 0; i < GRAPH_RIVALS; i++) {
        keys[i] = graph_names_enter(&names, hash, letter(i))->key;
        assert_true(graph_key_is_named(keys[i]));
        assert_int_equal(graph_partition(keys[i]), graph_partition(hash));
        for (int earlier = 0; earlier < i; earlier++) assert_int_not_equal(keys[earlier], keys[i]);
    }
    assert_null(graph_names_enter(&names, hash, letter(GRAPH_RIVALS)));

    /* The gap must not give a later rival a second key. */
    graph_names_remove(&names, graph_names_find(&names, keys[0]));
    assert_int_equal(graph_names_enter(&names, hash, letter(5))->key, keys[5]);
    assert_null(graph_names_look_up(&names, hash, letter(0)));
    assert_int_equal(graph_names_enter(&names, hash, letter(GRAPH_RIVALS))->key, keys[0]);
    graph_names_free(&names);
}

/* Components are named after the first vertex in this order, so changing it would change users' results. */
static void the_order_of_vertices_is_fixed(void **state) {
    (void)state;
    assert_int_equal(graph_key_to_vertex(0), REMO_NO_VERTEX);
    assert_int_equal(graph_key_to_vertex(graph_key_of_number(0)), 0x4ba94303cb3d34d3);
    assert_int_equal(graph_key_of_name((base_text){"a longer name", 13}), 0x4078159a38c82053);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_of_equal_hash_get_their_own_keys_on_one_rank),
        cmocka_unit_test(the_order_of_vertices_is_fixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
