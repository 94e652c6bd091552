/* When a lap begins, pauses and ends. Every rank decides from the same figures. */
#include "engine/catch_up.h"
#include "engine/tasks/flight.h"

enum { TOUCHED, PENDING, BACKLOG }; /* a wave's sums */
enum { LOGGED };                    /* and its maxima */
enum { RESTRAINT_PER_LAP = 2 };

bool tasks_report(void *self, net_figures *figures) {
    const tasks_solver *solver = self;
    figures->sums[TOUCHED] = (double)solver->touched.count;
    figures->sums[PENDING] = (double)solver->pending_count;
    figures->sums[BACKLOG] = (double)solver->backlog.count;
    figures->maxima[LOGGED] = (double)solver->log.count;
    if (solver->round == TASKS_PREPARING) return solver->prepared == solver->touched.count;
    return !solver->flights.count && (!solver->pending_count || solver->column->ration <= 0);
}

bool tasks_is_behind(const void *self) {
    const tasks_solver *solver = self;
    return solver->touched.count || solver->must_rebuild || solver->backlog.count ||
           (solver->defers && !solver->column->lags);
}

static bool begin_lap(tasks_solver *solver) {
    if (solver->defers) tasks_backlog_take_up(solver);
    solver->round = TASKS_PREPARING;
    solver->cut++;
    solver->sweep = 0;
    tasks_prepare_begin(solver);
    return true;
}

static bool run(tasks_solver *solver) {
    solver->round = TASKS_RUNNING;
    return true;
}

static void take_ration(tasks_solver *solver) {
    solver->column->ration = engine_catch_up_ration(solver->rank);
    solver->pause_at = net_nanoseconds(solver->rank->net) + (uint64_t)solver->column->ration * ENGINE_EDGE_NANOSECONDS;
}

/* The stream's turns shrink with each lap, so that some lap fits in one ration; and as the log grows, which the next
 * lap must take in at one go. */
static bool stop_short(const tasks_solver *solver, const net_figures *last) {
    engine_rank *rank = solver->rank;
    uint64_t rations_logged = (uint64_t)last->maxima[LOGGED] / (uint64_t)engine_catch_up_ration(rank);
    rank->has_arrears = true;
    rank->restraint = (uint32_t)(RESTRAINT_PER_LAP * (solver->cut - 1) + rations_logged);
    return false;
}

static bool end_lap(tasks_solver *solver, const net_figures *last) {
    solver->round = TASKS_RESTING;
    tasks_fetch_clear_cache(solver);
    tasks_forget_lap(solver);
    if (!solver->column->lags) return solver->defers && begin_lap(solver);
    return last->sums[BACKLOG] > 0 && stop_short(solver, last);
}

bool tasks_next_round(void *self, const net_figures *last) {
    tasks_solver *solver = self;
    if (!last) {
        if (solver->column->lags) take_ration(solver);
        return solver->round == TASKS_PAUSED ? run(solver) : begin_lap(solver);
    }
    if (solver->round == TASKS_PREPARING) {
        if (solver->board.retired) net_window_unmap(solver->rank->net, solver->board.retired);
        solver->board.retired = NULL;
        solver->log.count = solver->log_limit = 0; /* whose entries stay good until the graph changes */
        return last->sums[TOUCHED] > 0 ? run(solver) : end_lap(solver, last);
    }
    if (last->sums[PENDING] == 0) return end_lap(solver, last);
    solver->round = TASKS_PAUSED;
    return stop_short(solver, last);
}

bool tasks_work(void *self) {
    tasks_solver *solver = self;
    if (solver->round != TASKS_RUNNING) return solver->round == TASKS_PREPARING && tasks_prepare_some(solver);
    bool moved = tasks_fetch_progress(solver);
    moved |= tasks_flights_advance(solver);
    moved |= tasks_sweep(solver);
    return moved;
}
