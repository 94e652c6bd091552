/* When a linear sum pushes, and when it has pushed enough. Rounds of accounting and of pushing take turns. */
#include "engine/solvers/sums/linear.h"

enum { RESIDUAL, SURPLUS, WHOLE, STARTS, STARTS_PASSED, SLOTS }; /* a wave's sums */
enum { GAIN, LOSS };                                             /* a wave's maxima */
enum { MOST_PUSHES_WITHOUT_PROGRESS = 1000, MOST_LAGGING_PUSHES_WITHOUT_PROGRESS = 10 };

#define FINEST_TOLERANCE 1e-14    /* of the whole; rounding would never let the residual fall further */
#define LEAST_START_SCALE 0x1p-12 /* keeps the terms well within the resolution and range of the totals */
#define SHARE_WORTH_PUSHING 0.5   /* of the mean residual per edge; so at least half of all of it is pushed each time */

bool engine_linear_report(void *solving, net_figures *figures) {
    const engine_linear *self = solving;
    figures->sums[RESIDUAL] = engine_fixed_value(self->sums[LINEAR_RESIDUAL]);
    figures->sums[SURPLUS] = engine_fixed_value(self->sums[LINEAR_SURPLUS]);
    figures->sums[WHOLE] =
        self->start_scale * engine_fixed_value(self->starts) + engine_fixed_value(self->sums[LINEAR_RECEIVED]);
    figures->sums[STARTS] = engine_fixed_value(self->starts);
    figures->sums[STARTS_PASSED] = engine_fixed_value(self->sums[LINEAR_START_PASSED]);
    figures->sums[SLOTS] = (double)self->rank->graph.slots;
    figures->maxima[GAIN] = self->gain;
    figures->maxima[LOSS] = self->rank->directed ? 1 : self->loss; /* an offer can reach a dead end only if directed */
    return true;
}

static bool begin(engine_linear *self, linear_round round) {
    self->round = round;
    self->cursor = 0;
    self->pushes += round == LINEAR_PUSHING;
    self->has_pushed |= round == LINEAR_PUSHING;
    self->threshold =
        SHARE_WORTH_PUSHING * engine_fixed_value(self->sums[LINEAR_RESIDUAL]) / (double)BASE_MAX(self->edges, 1);
    return true;
}

static bool rescale(engine_linear *self, double start_scale) {
    self->start_scale = start_scale;
    for (graph_slot slot = 0; slot < self->rank->graph.slots; slot++)
        if (self->vertices[slot].start != 0) engine_linear_touch(self, slot);
    return begin(self, LINEAR_ACCOUNTING);
}

/* Each round pushes the states that the one before left. A normalised sum in which no vertex passes on more than it has
 * gets back what it lost through the starts. Any other is scaled as a whole, which only keeps it in range. */
static bool next_fixed_round(engine_linear *self, const net_figures *last) {
    if (!last) {
        self->start_scale = 1;
        self->carried = self->gain = 0; /* every vertex is about to be accounted again */
        return begin(self, LINEAR_PUSHING);
    }
    double starts = last->sums[STARTS];
    bool goes_on = self->pushes < self->fixed_rounds;
    self->whole = last->sums[WHOLE];
    self->carried = 1;
    if (self->normalized && starts > 0 && last->maxima[GAIN] <= ENGINE_LOSSLESS_GAIN) {
        self->start_scale += (starts - self->whole) / starts;
        self->whole = starts;
    } else if (self->normalized && self->whole > 0 && goes_on) {
        self->start_scale *= self->carried = starts / self->whole;
    }
    return goes_on && begin(self, LINEAR_PUSHING);
}

static bool is_close_enough(const engine_linear *self, const net_figures *last) {
    double whole = fabs(last->sums[WHOLE]), residual = last->sums[RESIDUAL], surplus = fabs(last->sums[SURPLUS]);
    if (residual <= FINEST_TOLERANCE * whole) return true;
    double least_loss = 1 - last->maxima[GAIN];
    if (least_loss <= 0) return false; /* there is no bound, so it must come to rest */
    double error = residual / least_loss;
    if (!self->normalized) return error <= self->tolerance;
    /* Dividing by a total that is off adds as much again as it is off. Each unit of residual will bring it between
     * 1 / loss and 1 / least_loss, so at worst the larger sign brings the most and the other the least. */
    double total_error =
        (residual + surplus) / 2 / least_loss - (residual - surplus) / 2 / BASE_MAX(last->maxima[LOSS], least_loss);
    return error + total_error <= self->tolerance * (whole - total_error);
}

/* A residual that neither falls nor grows may be travelling down a long path, which has at most one step per vertex. */
static bool is_stuck(const engine_linear *self, const net_figures *last) {
    bool has_grown = last->sums[RESIDUAL] > 2 * self->least_residual;
    return self->pushes - self->pushes_at_least_residual >
           MOST_PUSHES_WITHOUT_PROGRESS + (has_grown ? 0 : last->sums[SLOTS]);
}

/* Its budget is one push. Each that only keeps up with the stream halves the stream's turns, until they can shrink no
 * further and there is nothing to gain from more. */
static bool stop_short(engine_linear *self) {
    self->stopped_short = true;
    self->rank->throttle += self->pushes != self->pushes_at_least_residual;
    self->rank->has_work_left = self->rank->throttle < MOST_LAGGING_PUSHES_WITHOUT_PROGRESS;
    return false;
}

static bool next_converging_round(engine_linear *self, const net_figures *last) {
    if (!last)
        return self->start_scale < LEAST_START_SCALE || self->start_scale > 1 / LEAST_START_SCALE
                   ? rescale(self, 1)
                   : begin(self, LINEAR_ACCOUNTING);
    double residual = last->sums[RESIDUAL], surplus = last->sums[SURPLUS];
    self->whole = last->sums[WHOLE];
    if (self->normalized && last->sums[STARTS] == 0) {
        self->whole = 0; /* what is left is residue, which dividing would blow up */
        return false;
    }
    if (is_close_enough(self, last)) return false;
    if (residual < self->least_residual) {
        self->least_residual = residual;
        self->pushes_at_least_residual = self->pushes;
    } else if (is_stuck(self, last)) {
        engine_fail_with(
            self->rank,
            "the sum in %s diverges: %u rounds have brought it no closer; some vertex passes on %.3g times its value",
            self->column->program->algorithm->name, self->pushes - self->pushes_at_least_residual, last->maxima[GAIN]);
    }
    if (self->column->lags && self->has_pushed) return stop_short(self);
    /* Residuals of both signs cancel as they spread, but a surplus of one sign fades only by the gain. Scaling the
     * start values cancels it and leaves a normalised answer as it is. That may add to the residual, so it is done
     * again only once the residual has fallen. */
    if (self->normalized && self->pushes && last->sums[STARTS_PASSED] > 0 && fabs(surplus) > 0.3 * residual &&
        residual < 0.7 * self->residual_at_rescaling) {
        double change =
            BASE_MIN(BASE_MAX(-surplus / last->sums[STARTS_PASSED], -0.8 * self->start_scale), self->start_scale);
        self->residual_at_rescaling = residual;
        return rescale(self, self->start_scale + change);
    }
    return begin(self, LINEAR_PUSHING);
}

bool engine_linear_next_round(void *solving, const net_figures *last) {
    engine_linear *self = solving;
    if (!last) {
        if (!engine_cut_is_wanted(self->rank) || (self->column->lags && self->fixed_rounds)) return false;
        if (!self->column->lags || !self->stopped_short) {
            self->pushes = self->pushes_at_least_residual = 0;
            self->least_residual = self->residual_at_rescaling = INFINITY;
        }
        self->has_pushed = self->stopped_short = false;
        self->unpublished = true; /* the whole may change though nothing here has */
    } else if (self->round == LINEAR_PUSHING) {
        return begin(self, LINEAR_ACCOUNTING);
    }
    return (self->fixed_rounds ? next_fixed_round : next_converging_round)(self, last);
}

static bool is_due(const engine_linear *self, graph_slot slot) {
    double residual = self->vertices[slot].figures[LINEAR_RESIDUAL];
    return self->fixed_rounds ||
           ((residual != 0) & (residual >= self->threshold * (double)engine_linear_degree(self, slot)));
}

static double state_to_push(const engine_linear *self, graph_slot slot) {
    if (!self->fixed_rounds) return engine_linear_state(self, slot, engine_linear_received(self, slot));
    return engine_linear_state(self, slot, self->carried * self->vertices[slot].figures[LINEAR_RECEIVED]);
}

static bool push_some(engine_linear *self) {
    enum { AT_ONCE = 64, LOOKED_AT = 4096 };
    const graph_store *graph = &self->rank->graph;
    graph_slot due[AT_ONCE] = {0};
    size_t count = 0, from = self->cursor, end = BASE_MIN(graph->slots, from + LOOKED_AT), done = 0;
    for (; count < AT_ONCE && self->cursor < end; self->cursor++)
        count += is_due(self, due[count] = (graph_slot)self->cursor);
    for (size_t i = 0; i < count; i++) {
        const graph_map *edges = &graph->edges[GRAPH_OUT][due[i]];
        for (size_t at = 0; at < BASE_MIN(graph_map_bytes(edges), 1024); at += 64) base_prefetch(edges->groups + at);
    }
    for (size_t i = 0; i < count; i++) {
        if (done >= ENGINE_REPAIR_EDGES) return (self->cursor = due[i]), true;
        done += engine_linear_push(self, due[i], state_to_push(self, due[i]));
    }
    return from < end;
}

bool engine_linear_work(void *solving) {
    engine_linear *self = solving;
    if (self->round == LINEAR_PUSHING) return push_some(self);
    size_t done = 0, slots = self->rank->graph.slots;
    /* When many are touched, going through them in the order of slots saves a cache miss for each. */
    bool in_order = self->cursor || self->touched.count > slots / 16;
    while (done < ENGINE_REPAIR_EDGES && self->touched.count) {
        graph_slot slot = in_order ? (graph_slot)self->cursor++ : self->touched.items[self->touched.count - 1];
        if (!(self->totals[slot] & 1)) continue;
        self->touched.count--;
        self->totals[slot] &= ~(engine_fixed)1;
        done += engine_linear_account(self, slot);
    }
    return done;
}
