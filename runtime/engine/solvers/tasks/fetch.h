/* Reads a vertex from a table that no pointer reaches, by a chain of gets:
 *
 *   seeking its entry --> fetching its block --> done          for its edges, which tasks share through a cache
 *   seeking its entry --> done --> checking --> done           for its shared words, and then to validate them
 *
 * Fetches leave in waves, sorted by where they read, so that neighbours share a get. */
#ifndef ENGINE_SOLVERS_TASKS_FETCH_H
#define ENGINE_SOLVERS_TASKS_FETCH_H

#include "engine/solvers/tasks/tasks.h"

struct tasks_fetch {
    remo_vertex vertex;
    bool wants_edges, found;
    enum { FETCH_SEEKING, FETCH_BLOCK, FETCH_CHECKING, FETCH_DONE } stage;
    uint32_t peer, holders;
    size_t place, bytes;

    uint64_t seen, checked; /* its first piece, as read and as read again */
    uint64_t lists[ENTRY_LIST_WORDS];
    uint64_t *block;
    remo_task_edges edges;
    remo_word shared[];
};

tasks_fetch *tasks_fetch_start(tasks_solver *solver, uint32_t peer, remo_vertex vertex, bool wants_edges);
void tasks_fetch_check(tasks_solver *solver, tasks_fetch *fetch);
/* It is done, unless the solver is being destroyed. */
void tasks_fetch_release(tasks_solver *solver, tasks_fetch *fetch);

/* Starts gets, and takes in those that are done. True if there were any. */
bool tasks_fetch_progress(tasks_solver *solver);
void tasks_fetch_clear_cache(tasks_solver *solver);

#endif
