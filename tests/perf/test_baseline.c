#include <math.h>
#include <stdio.h>

#include "base/hash.h"
#include "perf/baseline/answer.h"
#include "perf/measure/folder.h"
#include "unit.h"

enum { VERTICES = 14, EVENTS = 90, CASES = 200 };

/* The oracle: a matrix of weights, 0 where there is no edge, and Floyd and Warshall's closure over it. */
typedef struct {
    bool present[VERTICES];
    double weight[VERTICES][VERTICES];
} matrix;

static void matrix_apply(matrix *graph, bool directed, bool removes, uint64_t src, uint64_t dst, double weight) {
    if (dst == IO_NO_ID) {
        graph->present[src] = !removes;
        for (int other = 0; removes && other < VERTICES; other++)
            graph->weight[src][other] = graph->weight[other][src] = 0;
        return;
    }
    if (!removes) graph->present[src] = graph->present[dst] = true;
    graph->weight[src][dst] = removes ? 0 : weight;
    if (!directed) graph->weight[dst][src] = graph->weight[src][dst];
}

static matrix closure(const matrix *graph, const char *algorithm) {
    bool widest = !strcmp(algorithm, "widest"), sums = !strcmp(algorithm, "sssp"), weak = !strcmp(algorithm, "cc");
    matrix best = *graph;
    for (int a = 0; a < VERTICES; a++)
        for (int b = 0; b < VERTICES; b++) {
            double weight = graph->weight[a][b] + (weak ? graph->weight[b][a] : 0);
            if (widest)
                best.weight[a][b] = a == b ? INFINITY : weight;
            else
                best.weight[a][b] = a == b ? 0 : !weight ? INFINITY : sums ? weight : 1;
        }
    for (int via = 0; via < VERTICES; via++)
        for (int a = 0; a < VERTICES; a++)
            for (int b = 0; b < VERTICES; b++) {
                double *direct = &best.weight[a][b], in = best.weight[a][via], out = best.weight[via][b];
                *direct = widest ? fmax(*direct, fmin(in, out)) : fmin(*direct, in + out);
            }
    return best;
}

static void assert_solved(const char *name, const matrix *graph, const baseline_log *log, const baseline_edges *edges) {
    const baseline_algorithm *algorithm = baseline_algorithm_named(name);
    const uint32_t sources[] = {0, 1, 2};
    const uint64_t *ids = log->keys.items;
    baseline_value *values = baseline_solve(algorithm, edges, sources, BASE_COUNT(sources));
    matrix best = closure(graph, name);
    for (size_t v = 0; v < edges->vertices; v++) {
        assert_int_equal(edges->present[v], graph->present[ids[v]]);
        if (algorithm->kind == BASELINE_NUMBER) assert_true(values[v].number == best.weight[ids[0]][ids[v]]);
        for (size_t u = 0; u < edges->vertices; u++) {
            bool joined = isfinite(best.weight[ids[u]][ids[v]]);
            if (algorithm->kind == BASELINE_COMPONENT)
                assert_int_equal(values[u].component == values[v].component, joined);
            if (algorithm->kind == BASELINE_SOURCE_SET)
                assert_int_equal(values[v].sources >> u & 1, u < BASE_COUNT(sources) && joined);
        }
    }
    free(values);
}

/* Ranks are right when one more step of the random walk leaves them as they are. */
static void assert_ranked(const matrix *graph, const baseline_log *log, const baseline_edges *edges) {
    baseline_value *ranks = baseline_solve(baseline_algorithm_named("pagerank"), edges, (uint32_t[]){0}, 1);
    const uint64_t *ids = log->keys.items;
    double next[VERTICES] = {0}, present = 0, sum = 0;
    for (int a = 0; a < VERTICES; a++) present += graph->present[a];
    for (size_t v = 0; v < edges->vertices; v++) {
        double degree = 0;
        for (int b = 0; b < VERTICES; b++) degree += graph->weight[ids[v]][b] != 0;
        for (int b = 0; b < VERTICES; b++) {
            double followed = degree == 0 ? 1 / present : (graph->weight[ids[v]][b] != 0) / degree;
            if (graph->present[b]) next[b] += ranks[v].number * (0.15 / present + 0.85 * followed);
        }
        sum += ranks[v].number;
    }
    assert_true(fabs(sum - (present > 0)) < 1e-9);
    for (size_t v = 0; v < edges->vertices; v++) assert_true(fabs(next[ids[v]] - ranks[v].number) < 1e-9);
    free(ranks);
}

static void prefixes_of_random_streams_agree_with_a_matrix(void **state) {
    (void)state;
    static const char *const ALGORITHMS[] = {"bfs", "sssp", "widest", "cc", "reach"};
    for (uint64_t seed = 0; seed < CASES; seed++) {
        uint64_t random = base_mix(seed), prefix = base_random(&random) % EVENTS + 1;
        baseline_log log = {.directed = seed % 2};
        matrix graph = {0};
        for (size_t i = 0; i < EVENTS; i++) {
            bool removes = base_random(&random) % 3 == 0, on_vertex = base_random(&random) % 8 == 0;
            uint64_t src = base_random(&random) % VERTICES,
                     dst = on_vertex ? IO_NO_ID : base_random(&random) % VERTICES;
            double weight = (double)(base_random(&random) % 4 + 1);
            io_block block = {1, (uint64_t[]){src, dst}, &weight, &removes, .has_weights = true, .has_removals = true};
            baseline_log_add(&log, &block);
            if (i < prefix) matrix_apply(&graph, log.directed, removes, src, dst, weight);
        }
        baseline_edges edges = baseline_edges_at(&log, prefix);
        size_t count = 0;
        for (int a = 0; a < VERTICES; a++)
            for (int b = log.directed ? 0 : a; b < VERTICES; b++) count += graph.weight[a][b] != 0;
        assert_int_equal(edges.count, count);
        for (size_t i = 0; i < BASE_COUNT(ALGORITHMS); i++) assert_solved(ALGORITHMS[i], &graph, &log, &edges);
        assert_ranked(&graph, &log, &edges);
        baseline_edges_free(&edges);
        baseline_log_free(&log);
    }
}

/* A path 1 - b - 007 and an edge x - 9, in a folder of its own. */
typedef struct {
    char *folder;
    baseline_log log;
    baseline_edges edges;
} sample;

static char *write_file(const sample *given, const char *name, const char *text) {
    char *path = base_format("%s/%s", given->folder, name);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    fclose(file);
    return path;
}

static int sample_create(void **state) {
    sample *given = *state = base_alloc(1, sizeof *given);
    base_error error;
    assert_int_equal(perf_folder_create("/tmp", &given->folder, &error), REMO_OK);
    char *path = write_file(given, "edges.txt", "1 b 2\nb 007 0.5\nx 9 1\n");
    assert_int_equal(baseline_log_read(&given->log, path, &(io_options){.needs_weights = true}, &error), REMO_OK);
    given->edges = baseline_edges_at(&given->log, given->log.ends.count);
    free(path);
    return 0;
}

static int sample_free(void **state) {
    sample *given = *state;
    perf_folder_remove(given->folder);
    baseline_edges_free(&given->edges);
    baseline_log_free(&given->log);
    free(given->folder);
    free(given);
    return 0;
}

static void assert_check(const sample *given, const char *algorithm, const char *result, const char *complaint) {
    const uint32_t sources[] = {baseline_log_find(&given->log, "1"), baseline_log_find(&given->log, "007")};
    char *answer = base_format("%s/answer", given->folder), *path = write_file(given, "result.tsv", result);
    base_error error;
    assert_int_equal(baseline_answer_save(answer, baseline_algorithm_named(algorithm), &given->log, &given->edges,
                                          sources, BASE_COUNT(sources), &(baseline_totals){0}, &error),
                     REMO_OK);
    assert_string_equal(baseline_answer_check(answer, path, &error) ? error.message : "", complaint);
    free(answer);
    free(path);
}

static void hubs_come_highest_first(void **state) {
    const sample *given = *state;
    uint32_t hubs[8];
    assert_int_equal(baseline_hubs(&given->edges, hubs, 8), 5);
    assert_int_equal(baseline_hubs(&given->edges, hubs, 2), 2);
    assert_int_equal(hubs[0], baseline_log_find(&given->log, "b"));
    assert_int_equal(baseline_log_find(&given->log, "7"), BASELINE_NO_VERTEX);
}

static void wrong_rows_and_numbers_are_caught(void **state) {
    assert_check(*state, "sssp", "h\n1\t0\n9\tinf\n007\t2.5\nb\t2\nx\tinf\n", "");
    assert_check(*state, "sssp", "h\n007\t2.5001\n", "vertex 007 has 2.5001, but should have 2.5");
    assert_check(*state, "sssp", "h\n9\t4\n", "vertex 9 has 4, but should have inf");
    assert_check(*state, "bfs", "h\nb\tinf\n", "vertex b has inf, but should have 1");
    assert_check(*state, "bfs", "h\n1\t\n", "vertex 1 has , but should have 0");
    assert_check(*state, "bfs", "h\n1\t0\n1\t0\n", "vertex 1 is listed twice");
    assert_check(*state, "bfs", "h\n7\t2\n", "vertex 7 should not exist");
    assert_check(*state, "bfs", "h\n1\t0\n", "the result has 1 of 5 vertices");
}

static void components_may_have_any_member_as_name(void **state) {
    assert_check(*state, "cc", "h\n1\tb\n9\t9\n007\tb\nb\tb\nx\t9\n", "");
    assert_check(*state, "cc", "h\n1\t007\n9\tx\n007\t007\nb\t007\nx\tx\n", "");
    assert_check(*state, "cc", "h\n1\t1\nb\tb\n", "vertex b is in the wrong component, b");
    assert_check(*state, "cc", "h\n9\t1\n", "vertex 9 is in the wrong component, 1");
}

static void source_sets_must_be_exact(void **state) {
    assert_check(*state, "reach", "h\n1\t1,007\n9\t\n007\t007,1\nb\t1,007\nx\t\n", "");
    assert_check(*state, "reach", "h\nb\t1\n", "vertex b has the wrong sources, '1'");
    assert_check(*state, "reach", "h\nx\tx\n", "vertex x has the wrong sources, 'x'");
}

/* The true ranks are 0.154054 at the ends of the path, 0.291892 in its middle, and 0.2 on the edge. */
static void errors_in_ranks_add_up(void **state) {
    assert_check(*state, "pagerank", "h\n1\t0.154054\n007\t0.154054\nb\t0.291892\nx\t0.20008\n9\t0.2\n", "");
    assert_check(*state, "pagerank", "h\n1\t0.154054\n007\t0.154054\nb\t0.291892\nx\t0.20008\n9\t0.19992\n",
                 "the ranks are off by 0.00016 in all, but may be by 0.0001");
    assert_check(*state, "pagerank", "h\n1\t0.154054\n007\t0.154054\nb\t0.291892\nx\t\n9\t0.2\n",
                 "the ranks are off by nan in all, but may be by 0.0001");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(prefixes_of_random_streams_agree_with_a_matrix),
        cmocka_unit_test(hubs_come_highest_first),
        cmocka_unit_test(wrong_rows_and_numbers_are_caught),
        cmocka_unit_test(components_may_have_any_member_as_name),
        cmocka_unit_test(source_sets_must_be_exact),
        cmocka_unit_test(errors_in_ranks_add_up),
    };
    return cmocka_run_group_tests(tests, sample_create, sample_free);
}
