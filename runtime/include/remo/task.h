/* Algorithms whose vertices read their neighbours, written in C as transactional tasks. docs/tasks.md is the guide.
 *
 * At each cut, a vertex that is new, is gone or has other neighbours than before gets a task, and tasks spawn more
 * until none is left. A task reads any vertices but changes only its own. Committed tasks are serializable: the outcome
 * is that of running them one at a time, in some order. They see the graph without direction, weights or self-loops.
 * While an attached algorithm catches up, several cuts count as one, in which a vertex that went and came back has only
 * changed neighbours.
 *
 * `run` may be called several times for one task, so it must have no effect but through its remo_task. Each call starts
 * afresh, and only the last one counts. Every pointer that a task is given is valid until `run` returns. */
#ifndef REMO_TASK_H
#define REMO_TASK_H

#include <remo/word.h>

#ifdef __cplusplus
extern "C" {
#endif

#define REMO_EMPTY UINT64_MAX /* a field without a value */

/* Each in rising order, and of any size. `added` and `removed` are the net changes of this cut. */
typedef struct {
    remo_vertex_set neighbours, added, removed;
} remo_task_edges;

/* Later versions only append members. */
typedef struct remo_task {
    uint32_t size; /* sizeof(remo_task) in the runtime */
    const struct remo_task_calls *calls;
    const remo_value *params;
    uint64_t cut; /* above 0, and rises from one cut to the next */

    remo_vertex self;
    size_t degree;
    bool is_gone; /* it has no neighbours, and will have no row */
    /* Only in the vertex's first task of a cut; false and empty in the others. */
    bool is_new;
    remo_vertex_set added, removed;
    /* Spawns that wait for the same vertex become one task, with the sum of their amounts. */
    bool is_spawned;
    int64_t amount;

    /* Copies, which replace the vertex's own if the task commits. */
    size_t words;
    remo_word *state;  /* its row, coded as remo/algorithm.h says */
    remo_word *shared; /* what other tasks can read; zeros in a new vertex */
} remo_task;

/* The whole graph, for --verify. A vertex is its index in `vertices`. */
typedef struct {
    const remo_value *params;
    size_t count, words;
    const remo_vertex *vertices; /* rising */
    const size_t *starts;        /* v's neighbours, rising, are neighbours[starts[v]] up to neighbours[starts[v + 1]] */
    const size_t *neighbours;
} remo_task_graph;

typedef struct remo_task_rules {
    uint32_t size; /* sizeof(remo_task_rules) where it was compiled */
    uint32_t shared_words;
    bool reads_edges; /* of other vertices; costs a sorted copy of every list of neighbours */
    void (*run)(remo_task *task);
    /* May be NULL. Turns graph->count start states, of graph->words each, into the answer. False if it cannot. */
    bool (*reference)(const remo_task_graph *graph, remo_word *states);
} remo_task_rules;

/* Reached through the functions below, so that an algorithm links with nothing. */
struct remo_task_calls {
    remo_vertex_set (*neighbours)(remo_task *task);
    const remo_word *(*read_shared)(remo_task *task, remo_vertex_set vertices);
    const remo_task_edges *(*read_edges)(remo_task *task, remo_vertex_set vertices);
    void (*spawn)(remo_task *task, remo_vertex vertex, int64_t amount);
    void *(*scratch)(remo_task *task, size_t bytes);
    void (*complain)(remo_task *task, const char *message, bool fatal);
};

/* Of the task's own vertex, in rising order. */
static inline remo_vertex_set remo_task_neighbours(remo_task *task) { return task->calls->neighbours(task); }

/* Both reads take vertices in any order, and give NULL if something has yet to arrive. Then return from `run`, which is
 * called again later; so ask for many vertices at once. An absent vertex has zeros and no edges. */

/* `shared_words` for each vertex. Each vertex's words belong together, but those of two vertices may be of different
 * moments, in a call that will not commit. */
static inline const remo_word *remo_task_read_shared(remo_task *task, remo_vertex_set vertices) {
    return task->calls->read_shared(task, vertices);
}

/* Needs `reads_edges`. Edges stand still while tasks run, so this never causes a conflict. */
static inline const remo_task_edges *remo_task_read_edges(remo_task *task, remo_vertex_set vertices) {
    return task->calls->read_edges(task, vertices);
}

/* Never NULL, aligned for any type, and not cleared. */
static inline void *remo_task_scratch(remo_task *task, size_t bytes) { return task->calls->scratch(task, bytes); }

/* The last three take effect when the task commits. */

/* Does nothing if the vertex is absent. */
static inline void remo_task_spawn(remo_task *task, remo_vertex vertex, int64_t amount) {
    task->calls->spawn(task, vertex, amount);
}

/* The run ends with each distinct message once, and the name of a vertex that gave it. The message is copied. */
static inline void remo_task_warn(remo_task *task, const char *message) { task->calls->complain(task, message, false); }

/* Ends the job with status 1. */
static inline void remo_task_fail(remo_task *task, const char *message) { task->calls->complain(task, message, true); }

/* The members that come before a vertex in the scrambled order, and those after it. */
static inline remo_vertex_set remo_set_before(remo_vertex_set set, remo_vertex vertex) {
    size_t low = 0;
    for (size_t left = set.count; left; left /= 2) low += set.members[low + left / 2] < vertex ? left - left / 2 : 0;
    set.count = low;
    return set;
}

static inline remo_vertex_set remo_set_after(remo_vertex_set set, remo_vertex vertex) {
    size_t skipped = remo_set_before(set, vertex + 1).count;
    if (skipped) set.members += skipped;
    set.count -= skipped;
    return set;
}

static inline bool remo_set_has(remo_vertex_set set, remo_vertex vertex) {
    size_t place = remo_set_before(set, vertex).count;
    return place < set.count && set.members[place] == vertex;
}

#ifdef __cplusplus
}
#endif

#endif
