/* Inside an MPI program: each rank feeds its part of a ring, and MPI adds up what the ranks hold.
 *
 *   mpirun -n 4 ./inside_mpi */
#include <stdio.h>

#include <mpi.h>
#include <remo/job.h>

enum { RING = 1000 };

static void check(remo_job *job, remo_status status) {
    if (!status) return;
    fprintf(stderr, "inside_mpi: %s\n", remo_job_error(job));
    MPI_Abort(MPI_COMM_WORLD, status);
}

static void count_edge(remo_id src, remo_id dst, double weight, void *count) {
    (void)src, (void)dst, (void)weight;
    ++*(long *)count;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    /* The job spans MPI_COMM_WORLD, with the same rank numbers. */
    const char *arguments[] = {"-p", "source=0", NULL};
    remo_job_options options = {.size = sizeof options, .algorithms = "bfs", .arguments = arguments};
    remo_job *job;
    remo_status started = remo_job_start(&options, &job);
    check(job, started);

    for (int vertex = rank; vertex < RING; vertex += ranks) {
        remo_event edge = {REMO_ADD_EDGE, {.number = vertex}, {.number = (vertex + 1) % RING}, 1};
        check(job, remo_job_feed(job, &edge, 1));
    }

    /* Block in MPI only after a collective call of Remo's; until then, other ranks may need this one. */
    long own = 0, all;
    check(job, remo_job_walk_edges(job, count_edge, &own));
    MPI_Reduce(&own, &all, 1, MPI_LONG, MPI_SUM, 0, MPI_COMM_WORLD);

    const remo_row *far_side;
    check(job, remo_job_read(job, &(remo_id){.number = RING / 2}, &far_side));
    if (rank == 0) printf("%d ranks hold %ld edges; the far side is %s hops away\n", ranks, all, far_side->values[0]);

    check(job, remo_job_finish(job));
    remo_job_free(job);
    MPI_Finalize();
    return 0;
}
