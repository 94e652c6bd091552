/* A task from its first run to its commit.
 *
 *   run --> mark own entry --> read the first piece of all that was read, again --> commit
 *    ^ |                          |  changed, or marked by an earlier vertex: unmark, and pend the vertex anew
 *    +-+ fetches have come        |  marked by a later vertex: keep the mark, and look again
 *
 * A mark is visible before the second reads start, so of two tasks that read each other at least one sees the other's.
 * A task that passes had read what was true at the moment of its mark, and that is its place in the serial order. Only
 * earlier vertices wait for later ones, so waits form no cycle; and a task that has seen an earlier vertex's mark does
 * not set its own, so it cannot keep that one waiting. A task that leaves its shared words alone needs no mark. */
#ifndef ENGINE_SOLVERS_TASKS_FLIGHT_H
#define ENGINE_SOLVERS_TASKS_FLIGHT_H

#include "engine/solvers/tasks/fetch.h"

typedef struct {
    const uint64_t *piece;
    uint64_t seen;
    remo_vertex vertex;
} tasks_read;

typedef struct {
    remo_vertex vertex;
    int64_t amount;
} tasks_spawn;

struct tasks_flight {
    remo_task task; /* first, so that the calls find the flight */
    tasks_solver *solver;
    graph_slot slot;
    bool is_spawned;
    int64_t amount;
    size_t degree;

    bool has_neighbours; /* in solver->neighbours, during this run */
    bool lacks_reads, conflicts, validating, marked;
    BASE_VECTOR(tasks_read) reads; /* through pointers */
    tasks_fetches fetches;         /* in the order asked, so that the next run finds each at `asked` */
    size_t asked, arrived;

    BASE_VECTOR(tasks_spawn) spawns;
    char *complaint;
    bool fatal;
    remo_word words[]; /* state, shared, and shared as it was */
};

void tasks_flight_start(tasks_solver *solver, graph_slot slot);
/* Takes each waiting flight as far as it can go. False if there is nothing to do until a get is done. */
bool tasks_flights_advance(tasks_solver *solver);
void tasks_flight_drop_fetches(tasks_flight *flight, size_t kept);
void tasks_flights_free(tasks_solver *solver);

/* calls.c */
extern const struct remo_task_calls tasks_calls;
void tasks_scratch_reset(tasks_solver *solver);

#endif
