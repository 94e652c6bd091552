/* What the parts of a rank share: the graph, the algorithms' states, and where the stream stands. */
#ifndef ENGINE_CORE_RANK_H
#define ENGINE_CORE_RANK_H

#include "engine/core/column.h"
#include "engine/core/part.h"
#include "engine/core/protocol.h"
#include "engine/core/tuning.h"
#include "graph/bulk.h"
#include "graph/parallel.h"
#include "graph/placement.h"
#include "net/quiet.h"

/* engine/cut.c has the table that says what each does. */
typedef enum {
    PHASE_FLOWING,
    PHASE_CLOSING,
    PHASE_INDEXING,
    PHASE_CATCHING_UP,
    PHASE_UNLINKING,
    PHASE_REVISING,
    PHASE_RELINKING,
    PHASE_WITHDRAWING,
    PHASE_REFILLING,
    PHASE_SOLVING,
    PHASE_SETTLED,
    PHASE_DELIVERING,
    PHASE_HELD,
    PHASE_OVER,
    ENGINE_PHASES
} engine_phase;

/* What a rank has left to do. A quiescence tells every rank the union. */
enum {
    NEEDS_INDEXING = 1,
    NEEDS_SEEDING = 2,
    NEEDS_SPREADING = 4,
    NEEDS_UNLINKING = 8,
    NEEDS_RELINKING = 16,
    NEEDS_WITHDRAWING = 32,
    NEEDS_REFILLING = 64,
    NEEDS_SOLVING = 128
};

typedef struct {
    graph_key first, second;
    double weight;
} engine_edge;

/* Working arrays for one chunk of records. */
typedef struct {
    graph_slot slots[ENGINE_CHUNK];
    double weights[ENGINE_CHUNK];
    const remo_word *states[ENGINE_CHUNK];
    remo_vertex selves[ENGINE_CHUNK];
    remo_word *offers, *back_offers; /* a state for each */
} engine_chunk;

struct engine_rank {
    net_port *net;
    uint32_t number;             /* this rank's seat */
    const engine_config *config; /* with the algorithms of now */
    const engine_config *given;  /* as the job started */
    engine_parts parts;

    graph_store graph;
    graph_placement placement;
    struct engine_naming *naming;
    const engine_edge_values *values; /* NULL while an edge's number is simply its weight */
    bool knows_direction, directed, timed;
    size_t event_words, half_words, timed_words;

    engine_column *columns;
    size_t column_count, flowing_count; /* those with a solver come last */
    bool bare;                          /* there are no algorithms yet */
    bool watched;                       /* columns list the slots that change */
    bool has_work_left;                 /* a column that lags would gain from another CUT_CATCH_UP */
    uint32_t throttle;                  /* times that the stream's turns are halved, for a column that lags */

    engine_chunk chunk;
    net_outbox work, service;

    engine_phase phase;
    uint64_t generation; /* quiescences so far */
    uint64_t turn;       /* being applied */
    uint64_t position;   /* events applied at the last cut or turn's end */
    engine_cut_record cut;
    engine_horizon horizon;
    BASE_VECTOR(graph_key) doomed; /* vertices to remove at the next cut */
    const engine_sink *saving;     /* a checkpoint that is being written */

    engine_totals totals;
    engine_outcome outcome;
    uint64_t started, idle_since, idle_nanoseconds;
    bool halted, finished;
    bool may_unmap; /* no peer has a view of what a solver shows */
};

static inline bool engine_cut_is_for(const engine_rank *rank, const engine_part *asker) {
    return rank->cut.flags & CUT_ASKED && rank->parts.kinds[rank->cut.asker] == asker;
}

/* False at a cut whose answers nobody will see, which a solver may therefore leave inexact. */
static inline bool engine_cut_is_wanted(const engine_rank *rank) {
    return rank->watched || (rank->cut.flags != CUT_FENCE && !(rank->cut.flags & CUT_FAILED));
}

static inline bool engine_owns(const engine_rank *rank, graph_key key) {
    return graph_owner(&rank->placement, key) == rank->number;
}

static inline double engine_edge_weight(const engine_rank *rank, double number) {
    return rank->values ? *rank->values->look_up(rank->values->self, number) : number;
}

static inline double engine_seconds_since(const engine_rank *rank, uint64_t then) {
    return (double)(net_nanoseconds(rank->net) - then) * 1e-9;
}

/* True for a slot that holds a vertex proper: not free, and not a copy of another rank's hub. */
static inline bool engine_has_row(const engine_rank *rank, graph_slot slot) {
    graph_key key = rank->graph.keys[slot];
    return key && (!rank->placement.hubs.count || engine_owns(rank, key));
}

static inline void engine_copy_row(const engine_rank *rank, graph_slot slot, remo_word *row) {
    for (const engine_column *column = rank->columns; column < rank->columns + rank->column_count; column++)
        if (!column->lags)
            engine_words_copy(row + column->program->offset, engine_cell(column, slot) + 1, column->words);
}

/* This rank's figures as of now. */
engine_totals engine_totals_now(const engine_rank *rank);
void engine_totals_add(engine_totals *sum, const engine_totals *more);

/* As engine_fail, with REMO_FAILED. */
void engine_fail_with(engine_rank *rank, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
