#include "unit.h"

#include "graph/bulk.h"

enum { KEYS = 3000, ABSENT = -1 };

/* Against a plain array, through growth, shrinking, and the widening of keys and weights part of the way through. */
static void edges_agree_with_an_array(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        uint64_t random = seed;
        size_t keys = seed % 3 ? KEYS : 20, count = 0;
        graph_store graph = {.weighted = seed % 4};
        graph_map edges = {0};
        double weights[KEYS];
        for (size_t i = 0; i < keys; i++) weights[i] = ABSENT;
        for (size_t step = 0; step < 12 * keys; step++) {
            bool late = step > 5 * keys, emptying = step / (3 * keys) % 2;
            size_t i = base_random(&random) % (late ? keys : keys / 2);
            graph_key key = i >= keys / 2 && seed % 2 ? (i << 32) + 1 : i + 1; /* wide keys alike in their low half */
            if (base_random(&random) % 10 < (emptying ? 9 : 2)) {
                assert_int_equal(graph_map_remove(&edges, &graph.arena, key), weights[i] != ABSENT);
                count -= weights[i] != ABSENT;
                weights[i] = ABSENT;
            } else {
                double weight =
                    graph.weighted ? (double)(base_random(&random) % 3) / (late && seed % 4 == 3 ? 10 : 2) : 1;
                assert_int_equal(graph_edge_put(&graph, &edges, key, weight), weights[i] == ABSENT ? GRAPH_EDGE_NEW
                                                                              : weights[i] == weight
                                                                                  ? GRAPH_EDGE_SAME
                                                                                  : GRAPH_EDGE_REWEIGHED);
                count += weights[i] == ABSENT;
                weights[i] = weight;
            }
            assert_int_equal(edges.count, count);
        }
        for (size_t index = 0; index < graph_map_groups(&edges); index++) {
            graph_key found[GRAPH_GROUP];
            double found_weights[GRAPH_GROUP];
            for (size_t i = graph_bulk_read(&edges, index, index + 1, found, found_weights); i--; count--) {
                assert_true(weights[found[i] > UINT32_MAX ? found[i] >> 32 : found[i] - 1] == found_weights[i]);
                assert_non_null(graph_map_find(&edges, found[i]));
            }
        }
        assert_int_equal(count, 0);
        graph_map_clear(&edges, &graph.arena);
        graph_free(&graph);
    }
}

static void vector_probes_agree_with_plain_ones(void **state) {
    (void)state;
    uint64_t random = 5;
    for (int round = 0; round < 2000; round++) {
        _Alignas(32) uint64_t wide[GRAPH_GROUP];
        _Alignas(32) uint32_t narrow[GRAPH_GROUP];
        for (int i = 0; i < GRAPH_GROUP; i++)
            narrow[i] = (uint32_t)(wide[i] = base_random(&random) & 0x8000000180000001);
        uint64_t key = base_random(&random) & 0x8000000180000001;
        assert_int_equal(graph_probe_wide(wide, key), graph_probe_wide_plainly(wide, key));
        assert_int_equal(graph_probe_narrow(narrow, (uint32_t)key), graph_probe_narrow_plainly(narrow, (uint32_t)key));
        assert_int_equal(graph_probe_bytes(narrow, (uint8_t)key), graph_probe_bytes_plainly(narrow, (uint8_t)key));
    }
}

static void memory_of_removed_edges_and_vertices_is_reused(void **state) {
    (void)state;
    graph_store graph = {0};
    graph_grow(&graph, 64);
    size_t bytes_after_first = 0;
    for (graph_key round = 0; round < 200; round++) {
        for (graph_key v = 1; v <= 50; v++) {
            graph_slot slot = graph_vertex_add(&graph, round * 50 + v);
            for (graph_key w = 1; w <= v * v; w++) graph_edge_put(&graph, &graph.edges[GRAPH_OUT][slot], w, 1);
        }
        for (graph_key v = 1; v <= 50; v++) {
            graph_slot slot = graph_vertex_find(&graph, round * 50 + v);
            graph_vertex_vacate(&graph, slot);
            graph_slot_release(&graph, slot);
        }
        if (round == 0) bytes_after_first = graph.arena.bytes;
    }
    assert_int_equal(graph.slots, 50);
    assert_in_range(graph.arena.bytes, 1, 2 * bytes_after_first + 1);
    graph_free(&graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_agree_with_an_array),
        cmocka_unit_test(vector_probes_agree_with_plain_ones),
        cmocka_unit_test(memory_of_removed_edges_and_vertices_is_reused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
