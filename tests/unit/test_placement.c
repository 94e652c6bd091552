#include "unit.h"

#include "graph/placement.h"
#include "graph/sketch.h"

static void shares_are_even_and_a_newcomer_moves_only_its_own(void **state) {
    (void)state;
    const uint32_t counts[] = {1, 2, 4, 7, 100, 1023, 3071};
    graph_placement *before = base_alloc(2, sizeof *before), *after = before + 1;
    for (size_t i = 0; i < BASE_COUNT(counts); i++) {
        uint32_t ranks = counts[i] + 1, *shares = base_alloc(ranks, sizeof *shares);
        graph_placement_init(before, ranks - 1);
        graph_placement_init(after, ranks);
        for (size_t partition = 0; partition < GRAPH_PARTITIONS; partition++) {
            uint32_t owner = after->owners[partition];
            assert_true(owner == before->owners[partition] || owner == ranks - 1);
            shares[owner]++;
        }
        for (uint32_t rank = 0; rank < ranks; rank++)
            assert_in_range(shares[rank], GRAPH_PARTITIONS / ranks, GRAPH_PARTITIONS / ranks + 1);
        free(shares);
    }
    free(before);
}

static void both_spellings_of_an_edge_have_one_first_end(void **state) {
    (void)state;
    int lower_first = 0;
    for (graph_key v = 2; v < 1002; v++) {
        graph_key a = 1, b = v, c = v, d = 1;
        graph_order_ends(&a, &b);
        graph_order_ends(&c, &d);
        assert_true(a == c && b == d && a + b == v + 1);
        lower_first += a == 1;
    }
    assert_in_range(lower_first, 450, 550);
}

static void both_ends_of_a_hubs_edge_lie_on_one_rank(void **state) {
    (void)state;
    graph_placement *placement = base_alloc(1, sizeof *placement);
    graph_placement_init(placement, 4);
    graph_placement_add_hub(placement, 1);
    graph_placement_add_hub(placement, 2);
    int edges[4] = {0};
    for (graph_key v = 1; v <= 4000; v++) {
        uint32_t out = graph_edge_rank(placement, 1, v), in = graph_edge_rank(placement, v, 1);
        assert_true(graph_far_rank(placement, out, v) == out && graph_far_rank(placement, out, 1) == out);
        assert_true(graph_far_rank(placement, in, v) == in && graph_far_rank(placement, in, 1) == in);
        edges[out]++;
    }
    for (int rank = 0; rank < 4; rank++) assert_in_range(edges[rank], 900, 1100);
    graph_placement_free(placement);
    free(placement);
}

static void the_sketch_never_guesses_low_and_tells_the_common_from_the_rare(void **state) {
    (void)state;
    graph_sketch sketch;
    graph_sketch_init(&sketch, 32);
    uint32_t common = 0;
    for (graph_key rare = 2; rare < 100000; rare++) {
        uint32_t estimate = graph_sketch_add(&sketch, rare);
        assert_in_range(estimate, 1, 8 + sketch.total / 64);
        if (rare % 10) continue;
        estimate = graph_sketch_add(&sketch, 1);
        assert_true(estimate >= ++common);
    }
    graph_sketch_free(&sketch);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_are_even_and_a_newcomer_moves_only_its_own),
        cmocka_unit_test(both_spellings_of_an_edge_have_one_first_end),
        cmocka_unit_test(both_ends_of_a_hubs_edge_lie_on_one_rank),
        cmocka_unit_test(the_sketch_never_guesses_low_and_tells_the_common_from_the_rare),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
