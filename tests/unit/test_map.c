#include "unit.h"

#include "graph/bulk.h"
#include "graph/packing.h"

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

enum { MANY = 60000 };

static size_t list_keys(const graph_map *map, graph_key *keys) {
    return graph_bulk_read(map, 0, graph_map_groups(map), keys, NULL);
}

/* Every key is found, and on average within a few groups of its home. */
static void assert_spread_out(const graph_map *map) {
    size_t passed = 0, mask = graph_map_groups(map) - 1;
    for (size_t index = 0; index <= mask && map->groups; index++)
        for (unsigned place = 0; place < GRAPH_GROUP; place++) {
            graph_key key = graph_map_key_at(map, graph_map_group(map, index), place);
            if (key) assert_non_null(graph_map_find(map, key));
            if (key) passed += (index - graph_map_home(map, key)) & mask;
        }
    assert_in_range(passed, 0, 16 * (size_t)map->count);
}

static void keys_in_the_order_of_a_map_do_not_crowd(void **state) {
    (void)state;
    static graph_key keys[MANY + GRAPH_GROUP];
    graph_arena arena = {0};
    graph_map source = {0};
    for (graph_key key = 1; key <= MANY; key++) graph_map_put_key(&source, &arena, key);
    for (int copies = 0; copies < 4; copies++) { /* the later sources have a salt themselves */
        graph_map copy = {0};
        assert_int_equal(list_keys(&source, keys), MANY);
        for (size_t i = 0; i < MANY; i++) {
            assert_true(graph_map_put_key(&copy, &arena, keys[i]));
            assert_true(graph_map_remove(&source, &arena, keys[i]));
            if (i % 4096) continue;
            assert_spread_out(&copy);
            assert_spread_out(&source);
        }
        source = copy;
    }
    graph_map_clear(&source, &arena);
    graph_arena_free(&arena);
}

static void assert_stride_spreads(uint64_t stride) {
    graph_store graph = {.weighted = true};
    graph_map edges = {0}, restored = {0};
    for (graph_key i = 0; i < MANY / 4; i++) graph_edge_put(&graph, &edges, 1 + i * stride, (double)i);
    base_bytes packed = {0};
    graph_edges_pack(&edges, &packed);
    base_unpacker in = base_unpack((base_text){packed.items, packed.count});
    graph_edges_unpack(&graph, &restored, &in);
    assert_int_equal(restored.count, MANY / 4);
    assert_spread_out(&edges);
    assert_spread_out(&restored);
    for (graph_key i = 0; i < MANY / 4; i++)
        assert_true(graph_weight_at(&restored, graph_map_find(&restored, 1 + i * stride)) == (double)i);
    free(packed.items);
    graph_map_clear(&edges, &graph.arena);
    graph_map_clear(&restored, &graph.arena);
    graph_free(&graph);
}

/* Fibonacci numbers are the worst strides for the plain hash. */
static void ids_in_any_stride_do_not_crowd(void **state) {
    (void)state;
    const uint64_t most = UINT64_C(1) << 46;
    for (uint64_t stride = 1; stride < most; stride *= 2) assert_stride_spreads(stride);
    for (uint64_t stride = 10; stride < most; stride *= 10) assert_stride_spreads(stride);
    for (uint64_t stride = 3, before = 2; stride < most; stride += before, before = stride - before)
        assert_stride_spreads(stride);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_agree_with_an_array),
        cmocka_unit_test(keys_in_the_order_of_a_map_do_not_crowd),
        cmocka_unit_test(ids_in_any_stride_do_not_crowd),
        cmocka_unit_test(vector_probes_agree_with_plain_ones),
        cmocka_unit_test(memory_of_removed_edges_and_vertices_is_reused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
