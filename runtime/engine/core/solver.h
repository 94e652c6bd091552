/* Sums and tasks do not spread values as events come. Each such column has a solver, which is told of every change to
 * the graph and brings its states up to date at a cut, in rounds that each end at a quiescence.
 *
 * During its rounds the graph stands still on every rank. A job with a solver has no hubs, so each vertex has all its
 * edges on its own rank. */
#ifndef ENGINE_CORE_SOLVER_H
#define ENGINE_CORE_SOLVER_H

#include "base/pack.h"
#include "engine/core/rank.h"

typedef struct {
    graph_slot slot;
    graph_key neighbour;
    double weight;   /* 1 unless the graph has weights */
    graph_side side; /* GRAPH_OUT if the graph is undirected */
    bool added;      /* or else removed; a new weight comes as a removal and an add */
    bool is_repeat;  /* there is another edge to the neighbour on this side, before and after */
} engine_edge_change;

typedef struct engine_solver {
    bool needs_in_edges;      /* from the start, whatever the column's direction */
    bool seeds_need_in_edges; /* to learn of a graph that it is attached to */
    bool always_lags;         /* when attached, since the size of a graph says little about how long it takes */

    /* The result is passed to the rest as `self`. */
    void *(*create)(engine_rank *rank, engine_column *column);
    void (*destroy)(void *self);
    void (*grow)(void *self, size_t capacity);

    /* Its cell already holds its start state. */
    void (*vertex_added)(void *self, graph_slot slot);
    /* It was attached to a graph in which the slot has edges; it hears of no change to them before. Returns about how
     * many it went over. May be NULL. */
    size_t (*seed)(void *self, graph_slot slot);
    /* Those from here on but edge_changed may be NULL in a solver that never falls behind. */
    /* It has lost all its edges. It keeps its slot and key until the end of this cut. */
    void (*vertex_gone)(void *self, graph_slot slot);
    /* At the end of that cut, if the column lags. If true, the solver releases the slot itself. May be NULL. */
    bool (*keeps_slot)(void *self, graph_slot slot);
    /* Edges of these slots, of which some may be GRAPH_NO_SLOT, are about to change. May be NULL. */
    void (*prefetch)(const void *self, const graph_slot *slots, size_t count);
    /* At each end, just after the store has changed; for an undirected self-loop, once. */
    void (*edge_changed)(void *self, const engine_edge_change *change);
    /* A run that the same column sent on rank->work under engine_solver_tag, in any phase. */
    void (*hear)(void *self, uint32_t peer, const net_run *run);

    /* Whether this rank has anything to solve. If any rank has, for any solver, all solvers get their rounds in turn.
     */
    bool (*is_behind)(const void *self);
    /* Starts a round, or returns false, on every rank alike, when none is needed. `last` is NULL before the first, and
     * then what the ranks reported at the end of the round before. A column that lags (engine/propagate/catch_up.h) may
     * stop short of its answer, and then sets rank->has_work_left. */
    bool (*next_round)(void *self, const net_figures *last);
    /* Does a little of the round's work; false if there is none for now. Not called while rank->work is congested. */
    bool (*work)(void *self);
    /* Called when idle, perhaps often. False holds the round open, as for a read that has yet to complete. */
    bool (*report)(void *self, net_figures *figures);
    /* At a settled cut whose rows someone will look at: the cells must then hold the states, and if the column is
     * watched, those that changed must be in column->changed. May be NULL if that is always so. */
    void (*publish)(void *self);

    /* The rest is for a job that is held at a settled cut. The column has moved in memory. */
    void (*rehome)(void *self, engine_column *column);
    /* A vertex goes to another rank, with its cell and edges: there it is added and then unpacked, and here dropped. */
    void (*pack)(void *self, graph_slot slot, base_bytes *out);
    void (*unpack)(void *self, graph_slot slot, base_unpacker *in);
    /* These may be NULL. */
    void (*drop)(void *self, graph_slot slot);
    /* What belongs to no vertex, from each rank to each that may get some. */
    void (*pack_common)(void *self, base_bytes *out);
    void (*unpack_common)(void *self, base_unpacker *in);
    /* Shuts its views of other ranks, and with `regroups` expects other ranks from now on. */
    void (*let_go)(void *self, bool regroups);
} engine_solver;

#define ENGINE_EACH_SOLVED(column, rank)                                     \
    for (engine_column * (column) = (rank)->columns + (rank)->flowing_count; \
         (column) < (rank)->columns + (rank)->column_count; (column)++)

static inline bool engine_has_solvers(const engine_rank *rank) { return rank->flowing_count < rank->column_count; }

static inline void engine_solvers_edge_changed(engine_rank *rank, engine_edge_change change) {
    ENGINE_EACH_SOLVED(column, rank) {
        if (change.slot < column->seeded) column->solver->edge_changed(column->solving, &change);
    }
}

/* `kind` is the solver's own, below 16. */
static inline uint32_t engine_solver_tag(const engine_column *column, uint32_t kind) {
    return column->index << KIND_BITS | (KIND_SOLVERS + kind);
}

static inline uint32_t engine_solver_kind(const net_run *run) { return (run->tag & KIND_MASK) - KIND_SOLVERS; }

#endif
