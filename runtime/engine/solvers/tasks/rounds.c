/* When a pass begins, pauses and ends. Every rank decides from the same figures. */
#include "engine/propagate/catch_up.h"
#include "engine/solvers/tasks/flight.h"

enum { TOUCHED, UNDONE, BACKLOG }; /* a wave's sums */
enum { LOGGED };                   /* a wave's maxima */
enum { THROTTLE_PER_PASS = 2 };

bool tasks_report(void *self, net_figures *figures) {
    const tasks_solver *solver = self;
    figures->sums[TOUCHED] = (double)solver->touched.count;
    figures->sums[UNDONE] =
        (double)(solver->round == TASKS_PREPARING ? solver->touched.count - solver->prepared : solver->pending_count);
    figures->sums[BACKLOG] = (double)solver->backlog.count;
    figures->maxima[LOGGED] = (double)solver->log.count;
    if (solver->round == TASKS_PREPARING) return !tasks_prepare_may_go_on(solver);
    return !solver->flights.count && (!solver->pending_count || solver->column->budget <= 0);
}

bool tasks_is_behind(const void *self) {
    const tasks_solver *solver = self;
    return solver->touched.count || solver->must_rebuild || solver->backlog.count ||
           (solver->defers && !solver->column->lags);
}

static bool begin_round(tasks_solver *solver, tasks_round round) {
    solver->round = round;
    if (!solver->column->lags) return true;
    solver->column->budget = engine_catch_up_budget(solver->rank);
    solver->pause_at = net_nanoseconds(solver->rank->net) + (uint64_t)solver->column->budget * ENGINE_EDGE_NANOSECONDS;
    return true;
}

/* What a task costs is up to its author, so the clock may end a budget before the count does. */
void tasks_charge(const tasks_solver *solver) {
    engine_column *column = solver->column;
    column->budget = net_nanoseconds(solver->rank->net) < solver->pause_at ? column->budget - 1 : 0;
}

static bool begin_pass(tasks_solver *solver) {
    solver->cut++;
    solver->sweep = 0;
    if (solver->defers) tasks_backlog_take_up(solver);
    tasks_prepare_begin(solver);
    if (solver->defers) tasks_backlog_set_pass_aside(solver);
    return begin_round(solver, TASKS_PREPARING);
}

/* The stream's turns shrink with each pass, so that some pass fits in one cut; and as the log grows, to bound memory.
 */
static bool stop_short(const tasks_solver *solver, const net_figures *last) {
    engine_rank *rank = solver->rank;
    rank->has_work_left = true;
    rank->throttle =
        (uint32_t)(THROTTLE_PER_PASS * (solver->cut - 1) + (uint64_t)last->maxima[LOGGED] / ENGINE_SLICE_ITEMS);
    return false;
}

static bool end_pass(tasks_solver *solver, const net_figures *last) {
    solver->round = TASKS_RESTING;
    tasks_fetch_clear_cache(solver);
    tasks_forget_pass(solver);
    if (!solver->column->lags) return solver->defers && begin_pass(solver);
    return last->sums[BACKLOG] > 0 && stop_short(solver, last);
}

bool tasks_next_round(void *self, const net_figures *last) {
    tasks_solver *solver = self;
    if (!last) return solver->round == TASKS_RESTING ? begin_pass(solver) : begin_round(solver, solver->round);
    if (solver->table.retired) net_window_unmap(solver->rank->net, solver->table.retired);
    solver->table.retired = NULL;
    if (last->sums[UNDONE] > 0) return stop_short(solver, last);
    if (solver->round == TASKS_PREPARING && last->sums[TOUCHED] > 0) return begin_round(solver, TASKS_RUNNING);
    return end_pass(solver, last);
}

bool tasks_work(void *self) {
    tasks_solver *solver = self;
    if (solver->round != TASKS_RUNNING) return solver->round == TASKS_PREPARING && tasks_prepare_some(solver);
    bool moved = tasks_fetch_progress(solver);
    moved |= tasks_flights_advance(solver);
    moved |= tasks_sweep(solver);
    return moved;
}
