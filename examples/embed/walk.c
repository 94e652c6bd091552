/* Walk the edges for a static algorithm: `walk FILE` counts the cycles of the graph that the stream leaves, by
 * union-find. It runs on one rank, which then visits every edge, and takes the ids 0 to 65535. */
#include <stdio.h>

#include <remo/job.h>

enum { IDS = 1 << 16 };

typedef struct {
    uint32_t parent[IDS];
    size_t edges, cycles, skipped;
} forest;

static uint32_t root_of(forest *trees, uint32_t vertex) {
    while (trees->parent[vertex] != vertex) vertex = trees->parent[vertex] = trees->parent[trees->parent[vertex]];
    return vertex;
}

static void unite(remo_id src, remo_id dst, double weight, void *context) {
    (void)weight;
    forest *trees = context;
    if (src.name || dst.name || src.number >= IDS || dst.number >= IDS) {
        trees->skipped++;
        return;
    }
    uint32_t first = root_of(trees, (uint32_t)src.number), second = root_of(trees, (uint32_t)dst.number);
    trees->parent[first] = second;
    trees->cycles += first == second;
    trees->edges++;
}

int main(int argc, char **argv) {
    if (argc != 2) return fputs("usage: walk FILE\n", stderr), REMO_WRONG_CALL;

    static forest trees;
    for (uint32_t vertex = 0; vertex < IDS; vertex++) trees.parent[vertex] = vertex;

    /* With no algorithm, the job only keeps the graph. */
    const char *arguments[] = {argv[1], "--ranks", "1", NULL};
    remo_job_options options = {.size = sizeof options, .arguments = arguments};

    remo_job *job;
    bool failed = remo_job_start(&options, &job) || remo_job_walk_edges(job, unite, &trees) || remo_job_finish(job);
    if (failed)
        fprintf(stderr, "walk: %s\n", remo_job_error(job));
    else
        printf("%zu edges, %zu independent cycles, %zu edges skipped\n", trees.edges, trees.cycles, trees.skipped);
    remo_job_free(job);
    return failed;
}
