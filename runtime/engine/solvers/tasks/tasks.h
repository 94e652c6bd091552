/* The solver of one task algorithm on one rank, shared by the files of this folder. What tasks know as a cut is a
 * *pass* here. It takes two rounds (rounds.c):
 *
 *   1  prepare.c   brings the table up to date with the changes that changes.c has logged; nobody reads it meanwhile
 *   2  sweep.c     sweeps the pending vertices in scrambled order, and flight.c takes each one's task to its commit;
 *                  calls.c serves the task, with fetch.c for the tables that no pointer reaches
 *
 * A pass ends within its cut, unless the column lags: see backlog.c. */
#ifndef ENGINE_SOLVERS_TASKS_TASKS_H
#define ENGINE_SOLVERS_TASKS_TASKS_H

#include "engine/core/solver.h"
#include "engine/solvers/tasks/sort.h"
#include "engine/solvers/tasks/table.h"

enum {
    TASKS_SPAWNS,  /* [ vertex ][ amount ] */
    TASKS_TABLE,   /* [ bits ][ card ], a whole run */
    TASKS_WARNING, /* [ message's text ][ the warning in full ], a whole run, to rank 0 */
};

enum {
    TASKS_PER_STEP = 64,
    TASKS_MOST_FLIGHTS = 256,
    TASKS_MOST_GETS = 128,
    TASKS_CACHE_BITS = 16,
    TASKS_CACHE_BYTES = 64 << 20,  /* of other ranks' edges, kept until the cut ends */
    TASKS_FLIGHT_BYTES = 32 << 20, /* fetched beyond that, before no further task starts */
};

enum {
    VERTEX_NEW = 1,
    VERTEX_GONE = 2,
    VERTEX_TOUCHED = 4, /* its first task of this cut has yet to commit */
    VERTEX_SPAWNED = 8,
    VERTEX_FLYING = 16,
    VERTEX_MOVED_IN = 32, /* new to this rank only; its shared words wait in `arrived` */
    VERTEX_SEEDED = 64,   /* new to the tasks, but in the table already */

    VERTEX_IN_BACKLOG = 128,
    VERTEX_CAME_SINCE = 256, /* the pass began */
    VERTEX_WENT_SINCE = 512
};

/* Through a log of changes. */
typedef struct {
    uint32_t last; /* an index plus 1 */
    uint32_t length;
} tasks_chain;

typedef struct {
    int64_t amount;
    uint32_t flags;
    uint32_t place;
    uint32_t degree; /* as its last task saw it */
    uint32_t room;   /* of its block */
    tasks_chain chain;
} tasks_vertex;

typedef struct {
    remo_vertex neighbour;
    uint32_t earlier;
    bool added;
} tasks_change;
typedef BASE_VECTOR(tasks_change) tasks_log;

/* Another rank's table, or this one's. */
typedef struct {
    const uint64_t *words; /* NULL if it takes gets, or the view has yet to be opened */
    uint32_t bits;         /* 0 while it has none */
    net_view *view;
    uint64_t *card;
} tasks_peer;

typedef struct {
    net_get *get;
    size_t offset;
    size_t first, end; /* the fetches of the wave that it serves */
} tasks_get;

typedef enum { TASKS_RESTING, TASKS_PREPARING, TASKS_RUNNING } tasks_round;

typedef struct tasks_fetch tasks_fetch;
typedef struct tasks_flight tasks_flight;
typedef BASE_VECTOR(tasks_fetch *) tasks_fetches;
typedef BASE_VECTOR(char *) tasks_messages;

typedef struct {
    engine_rank *rank;
    engine_column *column;
    const remo_task_rules *rules;
    tasks_shape shape;
    tasks_round round;
    uint64_t cut;

    bool defers; /* changes go to the backlog, from when it is attached until the first pass in which it does not lag */
    uint64_t pause_at; /* in nanoseconds */
    engine_slots backlog;
    tasks_log pass_log;                   /* what this pass took up */
    BASE_VECTOR(tasks_chain) pass_chains; /* in the order of `touched` */

    tasks_vertex *vertices; /* for each slot */
    size_t capacity;
    engine_slots touched, gone;
    size_t arrivals, prepared; /* how many of the touched are new, and how many are in the table */
    tasks_log log;
    size_t log_limit;
    tasks_list neighbours, added, removed; /* of the vertex at hand */
    tasks_sorter sorter;

    tasks_table table;
    tasks_peer *peers;
    bool must_rebuild;              /* the ranks have changed, and some have yet to hear of the table */
    BASE_VECTOR(remo_word) arrived; /* in the order of `touched` */

    uint64_t *pending, *pending_words; /* a bit for each place, and one for each word of those that is not 0 */
    size_t pending_count, sweep;

    BASE_VECTOR(tasks_flight *) flights, spare_flights;
    size_t flight_limit;
    BASE_VECTOR(char *) scratch; /* the last block is being used */
    size_t scratch_used, scratch_bytes;

    tasks_fetches unsent, wave;
    size_t wave_sent;
    BASE_VECTOR(tasks_get) gets;
    tasks_fetch **cache;
    BASE_VECTOR(uint32_t) cached; /* the places in use */
    size_t fetched_bytes, cached_bytes;

    tasks_messages warned, heard; /* messages that this rank has sent, and that rank 0 has */
} tasks_solver;

BASE_INLINE uint32_t tasks_owner(const tasks_solver *solver, remo_vertex vertex) {
    return graph_owner(&solver->rank->placement, graph_key_of_vertex(vertex));
}

/* The vertex's home and the entry after it, which between them hold most. */
BASE_INLINE void tasks_prefetch_entry(const tasks_solver *solver, const tasks_peer *peer, remo_vertex vertex) {
    if (!peer->words) return;
    const uint64_t *home = peer->words + tasks_home(peer->bits, vertex) * solver->shape.entry_words;
    __builtin_prefetch(home);
    __builtin_prefetch(home + 2 * solver->shape.entry_words - 1);
}

BASE_INLINE uint64_t *tasks_own_entry(const tasks_solver *solver, graph_slot slot) {
    return tasks_table_entry(&solver->table, &solver->shape, solver->vertices[slot].place);
}

BASE_INLINE bool tasks_lacks_entry(const tasks_vertex *vertex) {
    return (vertex->flags & (VERTEX_NEW | VERTEX_SEEDED)) == VERTEX_NEW;
}

/* GRAPH_NO_SLOT if the vertex is not in this rank's table. */
BASE_INLINE graph_slot tasks_slot_on_table(const tasks_solver *solver, remo_vertex vertex) {
    const tasks_table *table = &solver->table;
    if (!table->window) return GRAPH_NO_SLOT;
    return table->slots[tasks_place(&table->shape, table->window->words, table->bits, vertex)];
}

BASE_INLINE void tasks_pend(tasks_solver *solver, size_t place) {
    uint64_t bit = UINT64_C(1) << place % 64;
    solver->pending_count += !(solver->pending[place / 64] & bit);
    solver->pending[place / 64] |= bit;
    solver->pending_words[place / 4096] |= UINT64_C(1) << place / 64 % 64;
}

/* changes.c */
void tasks_note_added(void *self, graph_slot slot);
void tasks_note_gone(void *self, graph_slot slot);
void tasks_prefetch_slots(const void *self, const graph_slot *slots, size_t count);
void tasks_note_edge(void *self, const engine_edge_change *change);
void tasks_touch(tasks_solver *solver, graph_slot slot);
/* As added. */
void tasks_log_neighbours(tasks_solver *solver, graph_slot slot);
/* Into solver->neighbours, from the store. */
void tasks_list_neighbours(tasks_solver *solver, graph_slot slot);
/* Into solver->added and solver->removed, for a vertex that is not new. */
void tasks_list_changes(tasks_solver *solver, graph_slot slot, const tasks_log *log, tasks_chain chain);

/* prepare.c */
void tasks_prepare_begin(tasks_solver *solver);
bool tasks_prepare_may_go_on(const tasks_solver *solver);
bool tasks_prepare_some(tasks_solver *solver);
void tasks_hear_table(tasks_solver *solver, uint32_t peer, const net_run *run);
/* Puts a vertex of the backlog in the table ahead of the first pass, if there is room. Returns its degree. */
size_t tasks_prepare_early(tasks_solver *solver, graph_slot slot);
/* Once no task is left on any rank. */
void tasks_forget_pass(tasks_solver *solver);

/* rounds.c */
bool tasks_is_behind(const void *self);
bool tasks_next_round(void *self, const net_figures *last);
bool tasks_work(void *self);
bool tasks_report(void *self, net_figures *figures);
/* For a task, or a vertex that was prepared, while the column lags. */
void tasks_charge(const tasks_solver *solver);

/* sweep.c */
bool tasks_sweep(tasks_solver *solver);
/* For a vertex of this rank. */
void tasks_spawn_here(tasks_solver *solver, remo_vertex vertex, int64_t amount);

/* backlog.c */
void tasks_backlog_note(tasks_solver *solver, graph_slot slot, uint32_t news);
size_t tasks_seed(void *self, graph_slot slot);
bool tasks_keeps_slot(void *self, graph_slot slot);
/* Makes it the changes of the pass that begins; `touched` then starts with the arrivals. */
void tasks_backlog_take_up(tasks_solver *solver);
/* Leaves the log to the next backlog. */
void tasks_backlog_set_pass_aside(tasks_solver *solver);

/* moves.c */
void tasks_rehome(void *self, engine_column *column);
void tasks_pack(void *self, graph_slot slot, base_bytes *out);
void tasks_unpack(void *self, graph_slot slot, base_unpacker *in);
void tasks_drop(void *self, graph_slot slot);
void tasks_pack_common(void *self, base_bytes *out);
void tasks_unpack_common(void *self, base_unpacker *in);
void tasks_let_go(void *self, bool regroups);
/* Once the vertex that is so far down `touched` has its entry and block. */
void tasks_settle_in(tasks_solver *solver, size_t index);

/* complaints.c */
void tasks_complain(tasks_solver *solver, graph_slot slot, const char *message, bool fatal);
void tasks_hear_warning(tasks_solver *solver, const net_run *run);

#endif
