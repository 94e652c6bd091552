/* Linear sums, such as PageRank: state = start + the sum of offers, each a multiple of its sender's state.
 *
 * A vertex remembers the arguments from which it last made its offers, and its neighbours' totals hold exactly those
 * offers, in fixed point. An edge that comes or goes adds or takes away one such term, so nothing drifts. What a vertex
 * would offer now, less what it has, is its residual. If no vertex passes on more than `gain` times its state, the L1
 * error is at most the sum of the residuals over 1 - gain. linear_rounds.c pushes residuals until that is small enough.
 */
#ifndef ENGINE_SOLVERS_SUMS_LINEAR_H
#define ENGINE_SOLVERS_SUMS_LINEAR_H

#include "engine/core/fixed.h"
#include "engine/solvers/sums/range.h"

typedef struct {
    double state, strength;
    uint32_t degree;
    /* No offer is larger. An edge that comes later gets an offer from a degree and strength that leave it out, which
     * may be as wrong as a division by 0, so it is cut down to the largest that was really made. */
    float limit;
} linear_arguments;

/* As of the last time that the vertex was accounted. Each is also kept as an exact sum over the rank. */
enum {
    LINEAR_RESIDUAL,
    LINEAR_SURPLUS,      /* the residual with its sign */
    LINEAR_RECEIVED,     /* its total */
    LINEAR_START_PASSED, /* what it would pass on of its start value */
    LINEAR_FIGURES
};

typedef struct {
    linear_arguments sent;
    double start;
    double figures[LINEAR_FIGURES];
} linear_vertex;

typedef enum { LINEAR_ACCOUNTING, LINEAR_PUSHING } linear_round;

typedef struct {
    engine_rank *rank;
    engine_column *column;
    bool reads_strength, normalized;
    double tolerance;
    uint32_t fixed_rounds;

    size_t capacity;
    engine_fixed *totals; /* of offers received; the lowest bit says that the slot is in `touched` */
    double *strengths;    /* NaN once an edge has changed */
    linear_vertex *vertices;
    engine_slots touched;
    engine_fixed sums[LINEAR_FIGURES], starts;
    uint64_t edges;
    double gain, loss;  /* the greatest gain, and 1 - gain, that this rank has seen in a vertex with edges */
    double start_scale; /* a normalised sum is the same for any; see linear_rounds.c */
    double whole;       /* the sum of all states on all ranks */
    double carried;     /* in fixed rounds: the share of its total that a vertex passes on in the next */
    bool unpublished;

    linear_round round;
    size_t cursor;
    double threshold, least_residual, residual_at_rescaling;
    uint32_t pushes, pushes_at_least_residual;
    bool has_pushed, stopped_short; /* a column that lags stops short after one push in a cut */
} engine_linear;

BASE_INLINE void engine_linear_touch(engine_linear *self, graph_slot slot) {
    if (self->totals[slot] & 1) return;
    self->totals[slot] |= 1;
    BASE_PUSH(self->touched, slot);
}

static inline double engine_linear_received(const engine_linear *self, graph_slot slot) {
    return engine_fixed_estimate(self->totals[slot] & ~(engine_fixed)1);
}

static inline double engine_linear_state(const engine_linear *self, graph_slot slot, double received) {
    return self->start_scale * self->vertices[slot].start + received;
}

size_t engine_linear_degree(const engine_linear *self, graph_slot slot);
/* Each returns about how many edges it went over. */
size_t engine_linear_account(engine_linear *self, graph_slot slot);
size_t engine_linear_push(engine_linear *self, graph_slot slot, double state);

bool engine_linear_next_round(void *self, const net_figures *last);
bool engine_linear_work(void *self);
bool engine_linear_report(void *self, net_figures *figures);

void engine_linear_rehome(void *solving, engine_column *column);
void engine_linear_pack(void *solving, graph_slot slot, base_bytes *out);
void engine_linear_unpack(void *solving, graph_slot slot, base_unpacker *in);
void engine_linear_drop(void *solving, graph_slot slot);
void engine_linear_pack_common(void *solving, base_bytes *out);
void engine_linear_unpack_common(void *solving, base_unpacker *in);

#endif
